import { ProblemError } from "../../errors.js";
import { brief, describeAxes } from "../../wording.js";
import type { Domain, FineZone } from "../model.js";
import type { ShapedProblem, ShapedRegion } from "../schema.js";
import { PLACE_KEYS } from "../schema.js";
import type { Scope } from "../scope.js";
import type { Constant } from "../types.js";
import { roundingOf } from "./bricks.js";

/** Reads where layers, regions, patches and zones are. */

type ShapedPlace = Pick<ShapedRegion, (typeof PLACE_KEYS)[number]>;
type ShapedLayers = NonNullable<ShapedProblem["layers"]>;

function axisOf(key: string, path: string, scope: Scope): number {
  const axis = scope.axes.indexOf(key);
  if (axis < 0)
    throw new ProblemError(
      path,
      `${describeAxes(scope.axes)}, so it has no ${key} axis. Use ${scope.axes.join(" or ")}.`,
    );
  return axis;
}

function demandInside([min, max]: readonly number[], bounds: Domain[number], path: string): void {
  if (min >= bounds[0] - roundingOf(bounds) && max <= bounds[1] + roundingOf(bounds)) return;
  const what = min < max ? `[${min}, ${max}] reaches` : `${min} is`;
  throw new ProblemError(path, `${what} outside the domain. Keep it in [${bounds.join(", ")}], and check the units.`);
}

function readRange(given: readonly Constant[], bounds: Domain[number], path: string, scope: Scope): Domain[number] {
  const [min, max] = given.map((bound, side) => scope.constant(bound, `${path}[${side}]`));
  if (!(min < max)) throw new ProblemError(path, `[${min}, ${max}] is empty. Put the lower bound first.`);
  demandInside([min, max], bounds, path);
  demandThickness(max - min, bounds, path);
  return [min, max];
}

function demandThickness(thickness: number, bounds: Domain[number], path: string): void {
  if (thickness > 2 * roundingOf(bounds)) return;
  const reason = `is ${brief(thickness)} thick, and edges closer than ${brief(2 * roundingOf(bounds), 1)} are one edge in this domain.`;
  throw new ProblemError(path, `${reason} Give a film as the resistance of a contact.`);
}

/** The box of a region or a patch. */
export function readPlace(given: ShapedPlace, path: string, domain: Domain, scope: Scope): Domain {
  const box = [...domain];
  for (const key of PLACE_KEYS) {
    if (!given[key]) continue;
    const axis = axisOf(key, `${path}.${key}`, scope);
    box[axis] = readRange(given[key], domain[axis], `${path}.${key}`, scope);
  }
  return box;
}

/** Where each entry of `layers` ends. A contact has no thickness. */
export function layerTops(layers: ShapedLayers, from: number, scope: Scope): number[] {
  let top = from;
  return layers.map((layer, i) => {
    const path = `layers[${i}]`;
    if (layer.resistance === undefined) {
      if (layer.thickness === undefined)
        throw new ProblemError(`${path}.thickness`, "is missing. Give one, or a resistance alone for a contact.");
      top += scope.positive(layer.thickness, `${path}.thickness`);
      return top;
    }
    const other = Object.entries(layer).find(([key, value]) => key !== "resistance" && value !== undefined);
    if (other)
      throw new ProblemError(
        `${path}.${other[0]}`,
        "stands beside resistance. Make the contact an entry of its own, between two layers.",
      );
    if (i === 0 || i === layers.length - 1)
      throw new ProblemError(
        `${path}.resistance`,
        "must stand between two layers. For a surface, use convection with the coefficient 1/resistance.",
      );
    return top;
  });
}

/** The box of each entry of `layers` that is not a contact. */
export function layerBoxes(layers: ShapedLayers, domain: Domain, scope: Scope): (Domain | undefined)[] {
  const [min, max] = domain[0];
  const tops = layerTops(layers, min, scope);
  if (Math.abs((tops.at(-1) ?? max) - max) > roundingOf(domain[0])) {
    const reason = `their thicknesses add up to ${brief(tops[tops.length - 1] - min, 12)}, but the domain is ${brief(max - min, 12)} along ${scope.axes[0]}.`;
    throw new ProblemError("layers", `${reason} Make the two agree.`);
  }
  return tops.map((top, i) => {
    if (layers[i].resistance !== undefined) return undefined;
    demandThickness(top - (tops[i - 1] ?? min), domain[0], `layers[${i}].thickness`);
    return domain.with(0, [tops[i - 1] ?? min, top]);
  });
}

export function readZones(given: ShapedProblem["grading"], domain: Domain, scope: Scope): FineZone[] {
  return (Array.isArray(given) ? given : []).flatMap((zone, i) => {
    const cell = scope.positive(zone.cell, `grading[${i}].cell`);
    const zones = PLACE_KEYS.flatMap((key) => {
      const [stated, path] = [zone[key], `grading[${i}].${key}`];
      if (stated === undefined) return [];
      const axis = axisOf(key, path, scope);
      const [from, to = from] = Array.isArray(stated)
        ? readRange(stated, domain[axis], path, scope)
        : [scope.constant(stated, path)];
      demandInside([from, to], domain[axis], path);
      if (cell < roundingOf(domain[axis]))
        throw new ProblemError(
          `grading[${i}].cell`,
          `${cell} is lost in rounding. Give ${brief(2 * roundingOf(domain[axis]), 1)} or more.`,
        );
      return { axis, from, to, cell };
    });
    if (zones.length === 0)
      throw new ProblemError(
        `grading[${i}]`,
        `says nowhere. Give a coordinate, as in { ${scope.axes[0]}: ${domain[0][0]}, cell: ${cell} }.`,
      );
    return zones;
  });
}

/** For each axis: the domain's bounds, and between them each end of a box or a zone that is more than rounding from the last. */
export const edgesOf = (boxes: readonly Domain[], domain: Domain, zones: readonly FineZone[] = []) =>
  domain.map((bounds, axis) => {
    const [edges, slack] = [[bounds[0]], roundingOf(bounds)];
    const ends = [
      ...boxes.map((box) => box[axis]),
      ...zones.map((zone) => (zone.axis === axis ? [zone.from, zone.to] : [])),
    ];
    for (const at of ends.flat().sort((a, b) => a - b))
      if (at > edges[edges.length - 1] + slack && at < bounds[1] - slack) edges.push(at);
    return [...edges, bounds[1]];
  });

/** The edge that a coordinate was merged into. */
export function edgeIndex(edges: readonly number[], coordinate: number): number {
  const last = edges.length - 1;
  if (coordinate >= edges[last] - roundingOf([edges[0], edges[last]])) return last;
  return Math.max(
    0,
    edges.findLastIndex((edge) => edge <= coordinate),
  );
}

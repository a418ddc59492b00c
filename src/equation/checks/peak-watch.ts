import { extentOver, slabOf } from "../../engine/partition.js";
import type { Expression } from "../../formula/expression.js";
import { FIELD_BIT } from "../../formula/expression.js";
import { expandPowers } from "../../formula/program.js";
import { fieldsIn } from "../../formula/scalar.js";
import { latticeOf } from "../../mesh/grid.js";
import { copied, extent } from "../../numerics/vectors.js";
import { pointAt } from "../../problem/datum.js";
import { hasNode, POLYNOMIAL } from "../../problem/formula-traits.js";
import type { Blocks } from "../body/blocks.js";
import type { Conduction } from "../changing/conduction.js";
import type { Port } from "../changing/ports.js";
import type { FieldEquation } from "../field-equation.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Searched, Viewpoints } from "./property-peaks.js";
import { PropertyPeaks } from "./property-peaks.js";

interface Watched {
  readonly peaks: PropertyPeaks;
  /** Absent for the whole grid. */
  readonly points?: Uint32Array;
  /** If they are the points beside a wall. */
  readonly port?: Port;
}

/** A polynomial in the fields has no narrow peak. */
const mayHavePeaks = (expression: Expression) =>
  hasNode(
    expandPowers(expression),
    ({ kind, uses, args }) =>
      uses & FIELD_BIT && !POLYNOMIAL.has(kind) && (kind !== "divide" || args[1].uses & FIELD_BIT),
  );

const pointsIn = (blocks: Blocks, part: number) =>
  Uint32Array.from(blocks.solid.flatMap((block) => (block.part === part ? [...blocks.pointsOf(block)] : [])));

/**
 * A step can carry a field right across a narrow peak in a reaction, in a wall's law, or in a ρc that has no stored heat,
 * with no stage on it and so no sign of error. This finds such a step.
 */
export class PeakWatch {
  readonly #conduction: Conduction | undefined;
  readonly #space: FieldSpace;
  readonly #watched: Watched[] = [];

  /** `startsOf` gives each field's range at the start. */
  constructor(
    fields: readonly FieldEquation[],
    conduction: Conduction | undefined,
    startsOf: () => Viewpoints["starts"],
  ) {
    const [{ space, start: first }] = fields;
    const { start, end, steady } = space.model.time;
    const watch = (
      formula: Partial<Searched> | undefined,
      pointsOf?: () => Uint32Array,
      ports: readonly Port[] = [],
    ) => {
      const { expression, knots } = formula ?? {};
      if (!expression || !(knots || mayHavePeaks(expression))) return [];
      const points = pointsOf?.();
      const last = (points ?? first.values).length - 1;
      const some = [0, last >> 1, last].map((i, k) => {
        const place = pointAt(latticeOf(space.grid), points?.[i] ?? i);
        const axis = space.grid[space.grid.length - 1];
        if (!slabOf(axis)) return place;
        // Of the processes' first, middle and last points, those nearest the start, the middle and the end of the last axis.
        const distance = Math.abs(place[place.length - 1] - axis.min - (k * (axis.max - axis.min)) / 2);
        return space.partition.best(last < 0 ? -Infinity : -distance, place);
      });
      const viewpoints = { points: some, times: steady ? [0] : [start, end], starts: startsOf() };
      return (space.partition.max(last) < 0 ? [] : [...new Set(fieldsIn(expression))]).map((field) => {
        const peaks = new PropertyPeaks({ expression, knots }, field, viewpoints);
        this.#watched.push({ peaks, points, port: ports.find((port) => port.field === field) });
        return peaks;
      });
    };
    this.#conduction = conduction;
    this.#space = space;
    for (const {
      space: { model },
      body,
    } of fields) {
      if (!body) watch(model.field.reaction);
      for (const [part, filling] of model.field.body?.fillings.entries() ?? [])
        for (const formula of body ? [filling?.reaction, filling?.changes?.storageFactor] : [])
          watch(formula, () => pointsIn(body?.ends.blocks as Blocks, part));
    }
    for (const wall of conduction?.junctions.walls ?? [])
      wall.peaks = wall.sides.flatMap(({ law, port }) =>
        law.values.flatMap(({ property }) => watch(property, () => port.end.nearest, wall.ports)),
      );
  }

  #valuesOf(state: State, field: number): Float64Array {
    const unknowns = this.#conduction?.unknowns[field];
    if (!unknowns || unknowns.areValues) return state[field];
    unknowns.readValues(state[field]);
    return copied(unknowns.values);
  }

  /** Whether the step between two states passes over a peak. It follows the step's last rate of change. */
  isSkipped(from: State, to: State): boolean {
    if (this.#watched.length === 0) return false;
    const { partition } = this.#space;
    const isSkipped = this.#watched.map(({ peaks, points, port }) => {
      const [before, after] = [from, to].map((state) => this.#valuesOf(state, peaks.field));
      const onWall = port ? extent(port.values) : [];
      const [low, high] = extent([...extentOver(partition, before), ...extentOver(partition, after), ...onWall]);
      return peaks.around(low, high).some((peak) => {
        const count = peak.to > low && peak.from < high ? (points ?? before).length : 0;
        for (let i = 0; i < count; i++) {
          // A wall's value can jump, so it is taken to move as the point beside it does.
          const offset = port ? port.values[i] - port.besides[i] : 0;
          const one = before[points ? points[i] : i] + offset;
          const other = after[points ? points[i] : i] + offset;
          const overlap = Math.min(peak.to, Math.max(one, other)) - Math.max(peak.from, Math.min(one, other));
          if (overlap >= 0.9 * peak.width) return true;
        }
        return false;
      });
    });
    return partition.max(+isSkipped.includes(true)) > 0;
  }
}

import type { Arena } from "../../engine/arena.js";
import { widthOf } from "../../formula/enclose.js";
import { latticeOf } from "../../mesh/grid.js";
import { extent, range } from "../../numerics/vectors.js";
import { type Datum, isZeroDatum, sampleInput } from "../../problem/datum.js";
import type { Drive } from "../forcing/drives.js";
import { memoryOf } from "../forcing/drives.js";
import type { Start } from "../start.js";
import { checkOnCrossings, checkOnPart, latticeOfCrossings, onCrossings, onPart } from "./data.js";
import type { CurvedField } from "./field.js";

/** A curved wall has no face, but the checks of wall data know it by one, with its number. */
export const CURVED_FACE = { axis: 0, side: 0 };

/** Whatever is not in the body gets a value from it, which widens no range. */
function fillOutside({ embedding, medium }: CurvedField, values: Float64Array): void {
  const filler = values[embedding.owners.findIndex((owner) => owner >= 0)];
  for (let i = 0; i < values.length; i++) if (!medium.solid[i]) values[i] = filler;
}

/** For samples over the whole grid of what a reaction reads. */
export function confineToBody(field: CurvedField, datum: Datum, values: Float64Array): void {
  fillOutside(field, values);
  for (const part of field.solidParts) checkOnPart(field.space, field.embedding, field.runs, datum, part, values);
}

/** Sets u at the start. `asGiven` asks for plain samples. */
export function fillCurvedStart(field: CurvedField, out: Float64Array, asGiven = false): Start["datum"] {
  const { space, embedding, runs, body } = field;
  const { initial } = space.model.field;
  const { start, steady } = space.model.time;
  const samples = new Float64Array(out.length);
  let rough: Start["datum"];
  if (initial instanceof Float64Array) out.set(initial);
  for (const part of field.solidParts) {
    const given = body.fillingOf(part).initial;
    if (!given) continue;
    const datum = onPart(space, embedding, given, part, asGiven || steady ? undefined : { start, end: start });
    sampleInput(datum, latticeOf(space.grid), start, samples);
    if (!asGiven && !steady) checkOnPart(space, embedding, runs, datum, part, samples);
    if (datum.edges) rough = datum;
    for (let i = 0; i < out.length; i++) if (embedding.parts[i] === part) out[i] = samples[i];
  }
  fillOutside(field, out);
  return rough;
}

/** A wall's drive has the number of its condition as its site. The sources come after those, part by part. */
function curvedDrives({ space, embedding, runs, body, forms, solidParts }: CurvedField): Drive[] {
  const { model, grid } = space;
  const memory = memoryOf(model, grid);
  const shared = { grid, lift: [0, 0] as const, noise: 0 };
  const sources = solidParts.map((part): Drive => {
    const { source, capacity } = body.fillingOf(part);
    return {
      ...shared,
      datum: source,
      site: body.surfaces.length + part,
      lattice: latticeOf(grid),
      onGrid: (datum) => onPart(space, embedding, datum, part, model.time),
      check: (datum, values) => checkOnPart(space, embedding, runs, datum, part, values),
      gain: (duration) => Math.min(duration, memory) / capacity,
    };
  });
  const walls = body.surfaces.flatMap(({ a, b, conducted, data }, site): Drive[] => {
    const numbers = range(forms.surfaces.length).filter((crossing) => forms.surfaces[crossing] === site);
    if (numbers.length === 0) return [];
    const {
      conductivity: [k],
      capacity,
    } = body.fillingOf(embedding.crossings[numbers[0]].part);
    const [spacing, length] = [Math.min(...embedding.map.spacings), Math.max(...model.domain.map(widthOf))];
    const lattice = latticeOfCrossings(numbers);
    const gain = (duration: number) => {
      const spread = (k / capacity) * Math.min(duration, memory);
      const rise = Math.min(spread / spacing, Math.sqrt(spread)) + spread / length;
      return rise / ((conducted ? b * k : b) + spacing / 4 + a * rise);
    };
    const check: Drive["check"] = (datum, values) => checkOnCrossings(space, embedding, datum, lattice[0], values);
    return [
      {
        ...shared,
        datum: data,
        site,
        face: CURVED_FACE,
        lattice,
        onGrid: (datum) => onCrossings(space, embedding, datum),
        check,
        gain,
      },
    ];
  });
  return [...sources, ...walls].filter(({ datum }) => !isZeroDatum(datum));
}

export function curvedStart(field: CurvedField, arena: Arena): Start {
  const values = arena.allocate(field.embedding.parts.length);
  const datum = fillCurvedStart(field, values);
  field.toUnknowns(values);
  return {
    datum,
    values,
    level: 0,
    range: field.space.model.time.steady ? 0 : widthOf(extent(values)),
    drives: curvedDrives(field),
  };
}

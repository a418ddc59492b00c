import type { Lattice } from "../../formula/compile.js";
import { SPACE_BITS, TIME_BIT } from "../../formula/expression.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { Datum } from "../../problem/datum.js";
import { formulaDatum, latticeSize } from "../../problem/datum.js";
import { hasEdges } from "./edges.js";
import type { NarrowTerm, RunSpan } from "./narrow.js";
import { hasNarrowPeak, latticeUsedBy, splitNarrow } from "./narrow.js";
import type { Setting } from "./projection.js";
import { Projection } from "./projection.js";

/** A datum as the grid should hold it. One that is integrated can be sampled only on its own whole lattice. */
export interface GridDatum extends Datum {
  /** Present if any part of it is integrated, and not sampled. */
  readonly edges?: { readonly move: boolean; readonly overwhelmed: boolean };
  /** Whether it has a peak narrower than the grid. Absent if that has not been looked for. */
  readonly narrow?: boolean;
  /** Whether it is so sharp beside r = 0 that its heat is kept, but its spread only to second order. */
  readonly isCrowded?: boolean;
  /** Whether its samples are some function of its formula. Its edges are then the formula's, but not its terms. */
  readonly isMapped?: boolean;
}

/** A product of factors with no axis in common is integrated factor by factor, each on its own axes. */
function productSampler(term: NarrowTerm, path: string, setting: Setting, lattice: Lattice) {
  const shape = lattice.map(({ length }) => length);
  const factors = term.map(({ factor, sharpness }) => {
    const own = latticeUsedBy(factor, lattice);
    const strides = stridesOf(own.map(({ length }) => length)).map((stride, i) => (own[i].length > 1 ? stride : 0));
    return {
      projection: new Projection(formulaDatum(factor, path), factor, setting, own, sharpness),
      values: new Float64Array(latticeSize(own)),
      strides,
    };
  });
  return (time: number, out: Float64Array) => {
    for (const { projection, values } of factors) projection.sample(time, values);
    for (let k = 0, point = 0; k < (shape[2] ?? 1); k++) {
      for (let j = 0; j < (shape[1] ?? 1); j++) {
        const starts = factors.map(({ strides }) => j * (strides[1] ?? 0) + k * (strides[2] ?? 0));
        for (let i = 0; i < shape[0]; i++, point++) {
          let product = 1;
          for (let f = 0; f < factors.length; f++) product *= factors[f].values[starts[f] + i * factors[f].strides[0]];
          out[point] += product;
        }
      }
    }
  };
}

function withEdgesIntegrated(datum: Datum, setting: Setting, lattice: Lattice): GridDatum {
  if (!datum.expression || !hasEdges(datum, lattice)) return datum;
  const projection = new Projection(datum, datum.expression, setting, lattice);
  return { ...datum, edges: projection.edges, sample: (_, time, out) => projection.sample(time, out) };
}

/** Integrates a formula's edges and narrow peaks onto the grid, so that it holds the right heat. The rest is sampled. */
export function projected(datum: GridDatum, setting: Setting, lattice: Lattice, span: RunSpan): GridDatum {
  if (!datum.expression) return datum;
  if (datum.isMapped) return withEdgesIntegrated(datum, setting, lattice);
  const { narrow, rest } = splitNarrow(datum.expression, setting.grid, lattice, span);
  if (narrow.length === 0) return { ...withEdgesIntegrated(datum, setting, lattice), narrow: false };
  const wide = withEdgesIntegrated(formulaDatum(rest, datum.path), setting, lattice);
  const samplers = narrow.map((term) => productSampler(term, datum.path, setting, lattice));
  const move = narrow.flat().some(({ factor }) => factor.uses & TIME_BIT && factor.uses & SPACE_BITS);
  return {
    ...datum,
    narrow: hasNarrowPeak(narrow),
    edges: { move: move || !!wide.edges?.move, overwhelmed: false },
    sample(_, time, out) {
      wide.sample(lattice, time, out);
      for (const add of samplers) add(time, out);
    },
  };
}

import type { Lattice, Sampler } from "../../formula/compile.js";
import { largestIn } from "../../formula/enclose.js";
import { type Expression, SPACE_BITS, TIME_BIT } from "../../formula/expression.js";
import { type AxisProduct, axisProducts, productOf } from "../../formula/products.js";
import type { Grid } from "../../mesh/grid.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { Datum } from "../../problem/datum.js";
import { formulaDatum, samplesOf, usesOf, zerosOn } from "../../problem/datum.js";
import { boundsOf } from "../../problem/formula-traits.js";
import type { RunSpan } from "./boxes.js";
import { boxOf, latticeUsedBy } from "./boxes.js";
import { hasEdges } from "./edges.js";
import type { NarrowTerm } from "./narrow.js";
import { hasNarrowPeak, splitNarrow } from "./narrow.js";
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
  /** Where its samples lie, if its lattice does not say. */
  readonly reach?: Lattice;
  /** If it is a sum of products of one factor for each axis: those products. */
  readonly terms?: readonly GridProduct[];
}

export interface GridProduct extends GridDatum {
  /** Each on the line of its own axis. */
  readonly factors: readonly GridDatum[];
}

/** A lattice cut down to one point along all axes but this. */
export const lineOf = (lattice: Lattice, axis: number) => latticeUsedBy({ uses: 1 << axis }, lattice);

/** The products of a formula that moves over several axes of a lattice. Apart, two exponentials can overflow where their product does not. */
export function movingProducts(
  expression: Expression,
  grid: Grid,
  lattice: Lattice,
  { start, end }: RunSpan,
): AxisProduct[] | undefined {
  const varying = lattice.filter(({ length }, axis) => length !== 1 && expression.uses & (1 << axis));
  if (varying.length < 2 || !(expression.uses & TIME_BIT && end > start && end < Infinity)) return undefined;
  const products = axisProducts(expression);
  const box = boxOf(grid, lattice, [start, end]);
  const isBounded = (factor: Expression) => largestIn(boundsOf(factor, box)) < 1e60;
  return products?.length && products.flat().every(isBounded) ? products : undefined;
}

/** A datum made of these parts has whatever they have. */
function traitsOf(parts: readonly GridDatum[]): Pick<GridDatum, "edges" | "narrow"> {
  const edges = parts.flatMap((part) => part.edges ?? []);
  return {
    narrow: parts.some(({ narrow }) => narrow),
    edges:
      edges.length > 0
        ? {
            move: edges.some(({ move }) => move),
            get overwhelmed() {
              return edges.some(({ overwhelmed }) => overwhelmed);
            },
          }
        : undefined,
  };
}

/** It is integrated once, if it does not move. */
function keptOn(datum: GridDatum): GridDatum {
  if (!datum.edges || usesOf(datum) & TIME_BIT) return datum;
  let values: Float64Array | undefined;
  return {
    ...datum,
    sample(lattice, time, out) {
      values ??= samplesOf(datum, lattice, time);
      out.set(values);
    },
  };
}

/** Each factor goes on the grid by itself, in 1D. */
function factored(
  datum: GridDatum,
  products: readonly AxisProduct[],
  setting: Setting,
  whole: Lattice,
  span: RunSpan,
): GridDatum {
  const lines = [0, 1, 2].map((axis) => new Float64Array(whole[axis]?.length ?? 1).fill(1));
  const sampler =
    (some: readonly (readonly GridDatum[])[]): Sampler =>
    (lattice, time, out) => {
      const [nx, ny = 1, nz = 1] = lattice.map(({ length }) => length);
      const [x, y, z] = lines;
      out.fill(0, 0, nx * ny * nz);
      for (const factors of some) {
        for (const [axis, factor] of factors.entries()) factor.sample(lineOf(lattice, axis), time, lines[axis]);
        for (let line = 0, at = 0; line < ny * nz; line++) {
          const across = y[line % ny] * z[Math.floor(line / ny)];
          for (let i = 0; i < nx; i++) out[at++] += across * x[i];
        }
      }
    };
  const terms = products.map((product): GridProduct => {
    const factors = whole.map((_, axis) =>
      keptOn(
        projected({ ...formulaDatum(product[axis], datum.path), axes: datum.axes }, setting, lineOf(whole, axis), span),
      ),
    );
    return { ...datum, ...traitsOf(factors), expression: productOf(product), factors, sample: sampler([factors]) };
  });
  return { ...datum, ...traitsOf(terms), terms, sample: sampler(terms.map(({ factors }) => factors)) };
}

/** A product of factors with no axis in common is integrated factor by factor, each on its own axes. */
function productSampler(term: NarrowTerm, path: string, setting: Setting, lattice: Lattice) {
  const shape = lattice.map(({ length }) => length);
  const factors = term.map(({ factor, sharpness }) => {
    const own = latticeUsedBy(factor, lattice);
    const strides = stridesOf(own.map(({ length }) => length)).map((stride, i) => (own[i].length > 1 ? stride : 0));
    return {
      projection: new Projection(formulaDatum(factor, path), factor, setting, own, sharpness),
      values: zerosOn(own),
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
  const products = movingProducts(datum.expression, setting.grid, lattice, span);
  if (products) return factored(datum, products, setting, lattice, span);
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

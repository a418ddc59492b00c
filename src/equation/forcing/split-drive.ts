import type { Arena } from "../../engine/arena.js";
import { largestOver } from "../../engine/partition.js";
import { ProblemError } from "../../errors.js";
import type { Lattice } from "../../formula/compile.js";
import { constantValue, type Expression, ONE, plus, TIME_BIT } from "../../formula/expression.js";
import { axisProducts, productOf } from "../../formula/products.js";
import { separate } from "../../formula/separate.js";
import { wholeLattice } from "../../mesh/grid.js";
import { largestMagnitude } from "../../numerics/vectors.js";
import { keptIn } from "../../problem/collections.js";
import {
  type Datum,
  formulaDatum,
  isZeroDatum,
  latticeSize,
  moves,
  pointAt,
  sampleInput,
  usesOf,
} from "../../problem/datum.js";
import type { FieldModel, Model } from "../../problem/model.js";
import { sourcesOf } from "../../problem/model.js";
import { warnOfMisreadData } from "../checks/misread-data.js";
import { movingProducts } from "../edges/project.js";
import type { FieldSpace } from "../space.js";
import { spreads } from "../space.js";
import type { Drive } from "./drives.js";
import type { TimedLoad } from "./moving-drive.js";
import { fixedLoad, MovingDrive } from "./moving-drive.js";
import { ProductFit } from "./product-fit.js";
import { type DataForm, SeriesFit } from "./series-fit.js";
import { TableDrive } from "./table-drive.js";

/** Splits each drive into steady loads, sampled once, and moving drives, fitted window by window. */

export interface SplitDrive {
  readonly steady: TimedLoad[];
  readonly movers: MovingDrive[];
  readonly tables: TableDrive[];
  /** How far the steady loads can move the solution. */
  readonly reach: number;
  /** Whether any of it has edges or peaks that are integrated. */
  readonly integrated: boolean;
}

const separated = new WeakMap<Expression, ReturnType<typeof separate>>();

/** A datum as fixed shapes times signals in time, where its form allows. */
function productsOf(datum: Datum, { time }: Model): { shape: Datum; signal: Datum }[] | undefined {
  const { expression, path } = datum;
  if (!expression) {
    const one = formulaDatum(ONE, path);
    if (time.steady || !moves(datum)) return [{ shape: datum, signal: one }];
    return usesOf(datum) === TIME_BIT ? [{ shape: one, signal: datum }] : undefined;
  }
  return keptIn(separated, expression, () => separate(expression))?.map(({ shape, signal }) => ({
    shape: formulaDatum(shape, path),
    signal: formulaDatum(signal, path),
  }));
}

/** How many arrays the size of the grid the source takes. */
export function sourceArrays(model: FieldModel, nodes: number): number {
  return Math.max(...sourcesOf(model.field).map((source) => productsOf(source, model)?.length ?? nodes));
}

/** Whether a box's source moves as products of one factor for each axis. */
export const hasFactoredSource = ({ field: { source, body, curved }, cells }: FieldModel) =>
  !body && !curved && cells.length > 1 && !!source.expression && !!axisProducts(source.expression);

export function splitDrive(
  drive: Drive,
  space: FieldSpace,
  arena: Arena,
  { nodes, keepsFactors }: DataForm,
): SplitDrive {
  const { model, partition } = space;
  const { datum, lattice, face, derived, onGrid } = drive;
  const { start, end } = model.time;
  const size = latticeSize(lattice);

  if (isZeroDatum(datum)) return { steady: [], movers: [], tables: [], reach: 0, integrated: false };
  const origin =
    lattice.length < model.axes.length
      ? model.domain.map(([min]) => [min])
      : wholeLattice(lattice).map((axis) => [axis[0]]);

  /** A signal is read where its shape is largest, so that a fault in it is reported there. */
  function placeOf(shape: Float64Array): Lattice {
    if (lattice.length < model.axes.length) return origin;
    const size = largestMagnitude(shape);
    const point = shape.findIndex((value) => Math.abs(value) === size);
    return partition.best(size, pointAt(lattice, point)).map((at) => [at]);
  }

  function fromProducts(products: readonly { shape: Datum; signal: Datum }[]): SplitDrive {
    const [steady, movers, tables]: [TimedLoad[], MovingDrive[], TableDrive[]] = [[], [], []];
    let [reach, integrated] = [0, false];
    for (const product of products) {
      const shape = onGrid(product.shape);
      integrated ||= !!shape.edges;
      const values = partition.together(() => sampleInput(shape, lattice, start, arena.allocate(size)));
      const { signal } = product;
      sampleInput(signal, origin, start);
      if (drive.check) drive.check(shape, values);
      else if (!derived && spreads(space))
        warnOfMisreadData({ ...space, grid: drive.grid }, shape, lattice, start, values);
      const [amplitude, constant] = [
        largestOver(partition, values),
        signal.expression && constantValue(signal.expression),
      ];
      if (amplitude === 0) continue;
      if (signal.sample.signal && signal.table?.times)
        tables.push(new TableDrive(drive, signal.sample.signal, signal.table.times, values, amplitude));
      else if (constant === undefined)
        movers.push(new MovingDrive(drive, new SeriesFit(signal, placeOf(values), nodes, arena), values));
      else steady.push(fixedLoad(drive, values, [constant]));
      reach = Math.max(reach, Math.abs(constant ?? 0) * amplitude * drive.gain(end - start));
    }
    return { steady, movers, tables, reach, integrated };
  }

  const products = productsOf(datum, model);
  try {
    if (products) return fromProducts(products);
  } catch (error) {
    // A part can be infinite where the whole is guarded. The whole decides.
    if (!(error instanceof ProblemError) || model.time.steady) throw error;
  }
  // Written as products, a formula takes its exponentials along lines, and not at every point.
  const factored = datum.expression && movingProducts(datum.expression, drive.grid, lattice, model.time);
  const whole = onGrid(
    factored ? { ...datum, ...formulaDatum(factored.map(productOf).reduce(plus), datum.path) } : datum,
  );
  const fits =
    keepsFactors && !face && whole.terms
      ? whole.terms.map((term) => new ProductFit(term, lattice, nodes, arena))
      : [new SeriesFit(whole, lattice, nodes, arena)];
  for (const part of fits.flatMap(({ parts }) => parts)) sampleInput(part.datum, part.lattice, start, part.series[0]);
  return {
    steady: [],
    movers: fits.map((fit) => new MovingDrive(drive, fit)),
    tables: [],
    reach: 0,
    integrated: !!whole.edges,
  };
}

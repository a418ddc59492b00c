import type { Arena } from "../../engine/arena.js";
import { largestOver } from "../../engine/partition.js";
import { ProblemError } from "../../errors.js";
import { constantValue, ONE, TIME_BIT } from "../../formula/expression.js";
import { separate } from "../../formula/separate.js";
import { range } from "../../numerics/vectors.js";
import { type Datum, formulaDatum, latticeSize, moves, sampleInput, usesOf } from "../../problem/datum.js";
import type { FieldModel, Model } from "../../problem/model.js";
import { sourcesOf } from "../../problem/model.js";
import { warnOfMisreadData } from "../checks/misread-data.js";
import type { FieldSpace } from "../space.js";
import { spreads } from "../space.js";
import type { Drive } from "./drives.js";
import type { TimedLoad } from "./moving-drive.js";
import { MovingDrive } from "./moving-drive.js";
import { SeriesFit } from "./series-fit.js";

/** Splits each drive into steady loads, sampled once, and moving drives, fitted window by window. */

export interface SplitDrive {
  readonly steady: TimedLoad[];
  readonly movers: MovingDrive[];
  /** How far the steady loads can move the solution. */
  readonly reach: number;
  /** Whether any of it has edges or peaks that are integrated. */
  readonly integrated: boolean;
}

/** A datum as fixed shapes times signals in time, where its form allows. */
function productsOf(datum: Datum, { time }: Model): { shape: Datum; signal: Datum }[] | undefined {
  const { expression, path } = datum;
  if (!expression) {
    const one = formulaDatum(ONE, path);
    if (time.steady || !moves(datum)) return [{ shape: datum, signal: one }];
    return usesOf(datum) === TIME_BIT ? [{ shape: one, signal: datum }] : undefined;
  }
  return separate(expression)?.map(({ shape, signal }) => ({
    shape: formulaDatum(shape, path),
    signal: formulaDatum(signal, path),
  }));
}

/** How many arrays the size of the grid the source takes. */
export function sourceArrays(model: FieldModel, nodes: number): number {
  return Math.max(...sourcesOf(model.field).map((source) => productsOf(source, model)?.length ?? nodes));
}

export function splitDrive(drive: Drive, space: FieldSpace, arena: Arena, nodes: number): SplitDrive {
  const { model, partition } = space;
  const { datum, lattice, face, site, lift, derived, onGrid } = drive;
  const { start, end } = model.time;
  const size = latticeSize(lattice);

  const origin = lattice.map((axis) => [axis[0]]);

  function fromProducts(products: readonly { shape: Datum; signal: Datum }[]): SplitDrive {
    const [steady, movers]: [TimedLoad[], MovingDrive[]] = [[], []];
    let [reach, integrated] = [0, false];
    for (const product of products) {
      const shape = onGrid(product.shape);
      integrated ||= !!shape.edges;
      const values = sampleInput(shape, lattice, start, arena.allocate(size));
      const fit = new SeriesFit(
        product.signal,
        origin,
        range(nodes).map(() => new Float64Array(1)),
        partition,
      );
      sampleInput(fit.datum, origin, start, fit.series[0]);
      if (!derived && spreads(space)) warnOfMisreadData({ ...space, grid: drive.grid }, shape, lattice, start, values);
      const [amplitude, constant] = [
        largestOver(partition, values),
        fit.datum.expression && constantValue(fit.datum.expression),
      ];
      if (amplitude === 0) continue;
      if (constant === undefined) movers.push(new MovingDrive(drive, fit, values));
      else steady.push({ face, site, lift, derived, values, series: [constant], fixed: true });
      reach = Math.max(reach, Math.abs(constant ?? 0) * amplitude * drive.gain(end - start));
    }
    return { steady, movers, reach, integrated };
  }

  const products = productsOf(datum, model);
  try {
    if (products) return fromProducts(products);
  } catch (error) {
    // A part can be infinite where the whole is guarded. The whole decides.
    if (!(error instanceof ProblemError) || model.time.steady) throw error;
  }
  const whole = onGrid(datum);
  const series = range(nodes).map(() => arena.allocate(size));
  sampleInput(whole, lattice, start, series[0]);
  return {
    steady: [],
    movers: [new MovingDrive(drive, new SeriesFit(whole, lattice, series, partition))],
    reach: 0,
    integrated: !!whole.edges,
  };
}

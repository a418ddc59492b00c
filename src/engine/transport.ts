import type { Axis } from "../mesh/grid.js";
import { withExactSum } from "../numerics/exact-sum.js";
import type { Closure } from "../scheme/closure.js";
import { CENTRAL_SLOPE, wallSlopes } from "../scheme/slopes.js";
import { stencilWeights } from "../scheme/stencil.js";
import type { Arena } from "./arena.js";
import { Lanes } from "./lanes.js";

/** α Q u + β u_x along one axis, with coefficients that vary from point to point. */
export class AxisTransport {
  /** The data on the low and on the high wall, to be filled before each call that has α. */
  readonly wallData: Float64Array[];
  readonly #record: number;
  readonly #lanes: Lanes;
  readonly #lines: number;

  /** `closures` has, for each wall, one closure or one for each line. `inner` is the axis's stride. */
  constructor(
    arena: Arena,
    { points, spacing, periodic }: Axis,
    inner: number,
    size: number,
    c: number,
    closures: readonly (readonly Closure[])[],
  ) {
    const lines = size / points;
    const stencil = withExactSum(
      stencilWeights(c).map((weight) => weight / (12 * spacing ** 2)),
      0,
    );
    const weights = arena.copy([...stencil, ...CENTRAL_SLOPE.map((weight) => weight / spacing)]);
    const slopes = periodic
      ? 0
      : arena.copy(
          wallSlopes()
            .flat()
            .map((weight) => weight / spacing),
        ).byteOffset;
    const tables = [0, 1].flatMap((side) => {
      const rows = (closures[side] ?? []).map(({ ghosts: [near, far] }) => [
        ...near.points.flatMap((weight, i) => [weight, far.points[i]]),
        near.data[0],
        far.data[0],
      ]);
      return [arena.copy(rows.flat()).byteOffset, rows.length > 1 ? 8 * rows[0].length : 0];
    });
    const data = arena.allocate(2 * lines);
    this.wallData = [data.subarray(0, lines), data.subarray(lines)];
    this.#record = arena.records();
    this.#lanes = new Lanes(arena, 3 * points + 8);
    this.#lines = lines;
    arena.kernels.describeTransport(
      this.#record,
      points,
      inner,
      lines,
      weights.byteOffset,
      slopes,
      ...tables,
      data.byteOffset,
    );
  }

  add(alpha: Float64Array | undefined, beta: Float64Array | undefined, input: Float64Array, out: Float64Array): void {
    if (!alpha && !beta) return;
    const split = { parts: Math.ceil(this.#lines / 16), work: 2 * input.length };
    this.#lanes.run(
      "addTransport",
      split,
      this.#record,
      alpha?.byteOffset ?? 0,
      beta?.byteOffset ?? 0,
      input.byteOffset,
      out.byteOffset,
    );
  }
}

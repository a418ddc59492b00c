import { extrapolationWeights } from "./ghosts.js";

export type ReferenceFunction = (point: readonly number[], time: number) => number;

export type ReferenceWall =
  /** a u + b ∂u/∂n = value, by the extrapolated closure. */
  | { a: number; b: number; value: ReferenceFunction }
  /** The paper's closure, from u, u_nn and u_nnnn on the wall. */
  | { value: ReferenceFunction; second: ReferenceFunction; fourth: ReferenceFunction };

export interface ReferenceAxis {
  min: number;
  max: number;
  cells: number;
  /** Default 1. */
  diffusivity?: number;
  /** Low and high. Without them the axis is periodic. */
  walls?: readonly ReferenceWall[];
}

/** Gives the near and the far ghost of a line, whose points `inward` counts from the wall. */
type Ghosts = (inward: (i: number) => number, foot: readonly number[], time: number) => number[];

function ghostsOf(wall: ReferenceWall, c: number, spacing: number): Ghosts {
  if ("second" in wall) {
    return (inward, foot, time) =>
      [0, 1].map((i) => {
        const s = (i + 0.5) * spacing;
        return (
          -inward(i) +
          2 * wall.value(foot, time) +
          s ** 2 * wall.second(foot, time) +
          (s ** 4 * wall.fourth(foot, time)) / 12
        );
      });
  }
  const weights = extrapolationWeights(c, wall.a, wall.b, spacing);
  return (inward, foot, time) =>
    weights.map((row) =>
      row.reduce((sum, weight, i) => sum + weight * (i ? inward(i - 1) : wall.value(foot, time)), 0),
    );
}

/** The coordinates of the point with this index, x fastest. */
export function referencePoint(axes: readonly ReferenceAxis[], index: number): number[] {
  let rest = index;
  return axes.map(({ min, max, cells }) => {
    const i = rest % (2 * cells);
    rest = (rest - i) / (2 * cells);
    return min + ((i + 0.5) * (max - min)) / (2 * cells);
  });
}

/** Returns the diffusion operator, wall data included, as the paper writes it: one line of points at a time. */
export function referenceOperator(
  axes: readonly ReferenceAxis[],
  c = -4 / 13,
): (values: Float64Array, time: number) => Float64Array {
  const ghosts = axes.map(({ min, max, cells, walls }) =>
    walls?.map((wall) => ghostsOf(wall, c, (max - min) / (2 * cells))),
  );
  return (values, time) => {
    const out = new Float64Array(values.length);
    let stride = 1;
    axes.forEach(({ min, max, cells, diffusivity = 1 }, axis) => {
      const n = 2 * cells;
      const factor = diffusivity / (12 * ((max - min) / n) ** 2);
      const u = new Float64Array(n + 4);
      const walls = ghosts[axis];
      for (let line = 0; line < values.length / n; line++) {
        const start = (line % stride) + Math.floor(line / stride) * stride * n;
        for (let i = 0; i < n; i++) u[i + 2] = values[start + i * stride];
        if (walls) {
          const point = referencePoint(axes, start);
          [u[1], u[0]] = walls[0]((i) => u[2 + i], point.with(axis, min), time);
          [u[n + 2], u[n + 3]] = walls[1]((i) => u[n + 1 - i], point.with(axis, max), time);
        } else {
          u.copyWithin(0, n, n + 2).copyWithin(n + 2, 2, 4);
        }
        for (let i = 0; i < n; i += 2) {
          const fifth = u[i] - 5 * u[i + 1] + 10 * u[i + 2] - 10 * u[i + 3] + 5 * u[i + 4] - u[i + 5];
          const first = -u[i] + 16 * u[i + 1] - 30 * u[i + 2] + 16 * u[i + 3] - u[i + 4];
          const second = -u[i + 1] + 16 * u[i + 2] - 30 * u[i + 3] + 16 * u[i + 4] - u[i + 5];
          out[start + i * stride] += factor * (first + c * fifth);
          out[start + (i + 1) * stride] += factor * (second - c * fifth);
        }
      }
      stride *= n;
    });
    return out;
  };
}

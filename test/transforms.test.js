import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.js";
import { makeSpaces } from "../src/equation/space.js";
import { applyFilter, solve } from "../src/index.ts";
import { ModalSpace } from "../src/linear/modal/modal-space.js";
import { finish } from "../src/numerics/task.js";
import { range } from "../src/numerics/vectors.js";
import { checkProblem } from "../src/problem/check.js";
import { denseMatrix } from "../src/scheme/operator.js";
import { distance, largest, noise, real, SEED, unitBox } from "./support.js";

function withModes(problem, use) {
  const [space] = makeSpaces(checkProblem({ domain: unitBox(problem.cells.length), initial: 0, time: 1, ...problem }));
  const arena = Arena.acquire();
  try {
    const modes = finish(ModalSpace.build(space, arena, { longAxis: undefined, mostLoads: 1, mostDegrees: 1 }));
    use(modes, (values) => arena.copy(values), space);
  } finally {
    arena.release();
  }
}

/** (1 - L) x, by the operator's own matrices. */
function shifted(x, { operators }) {
  const out = x.slice();
  let stride = 1;
  for (const operator of operators) {
    const matrix = denseMatrix(operator);
    for (let point = 0; point < x.length; point++) {
      const row = Math.floor(point / stride) % operator.points;
      for (const [column, weight] of matrix[row].entries())
        out[point] -= operator.rate * weight * x[point + (column - row) * stride];
    }
    stride *= operator.points;
  }
  return out;
}

function expectInverse(problem) {
  withModes(problem, (modes, copy, space) => {
    const x = noise(problem.cells.reduce((size, cells) => 2 * cells * size, 1));
    const values = copy(shifted(x, space));
    modes.solveShifted({ re: 1, im: 0 }, values);
    expect(distance(values, x), JSON.stringify(problem)).toBeLessThan(1e-15 * (1e3 + space.radius));
  });
}

const wall = (biot) =>
  biot > 1e5 ? { value: 0 } : biot < 1e-5 ? "insulated" : { convection: { coefficient: biot, ambient: 0 } };

describe("the modes invert the operator", () => {
  test("on a ring of any length", () => {
    for (const cells of [...range(66).map((i) => i + 5), 97, 121, 143, 256])
      expectInverse({ cells: [cells], boundary: "periodic" });
  });

  test("between like and unlike walls, in up to three dimensions", () => {
    const biot = real(-6, 6).map((power) => 10 ** power);
    const axis = fc.record({
      cells: fc.integer({ min: 5, max: 13 }),
      low: biot,
      high: fc.option(biot, { freq: 2 }),
      isRing: fc.boolean(),
    });
    const check = (axes) => {
      const faces = axes.flatMap(({ low, high, isRing }, i) =>
        isRing
          ? [["xyz"[i], "periodic"]]
          : [
              [`${"xyz"[i]}-`, wall(low)],
              [`${"xyz"[i]}+`, wall(high ?? low)],
            ],
      );
      expectInverse({ cells: axes.map(({ cells }) => cells), boundary: Object.fromEntries(faces) });
    };
    fc.assert(fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), check), SEED);
  });
});

test("a uniform field has the modes of one that is all but uniform", () => {
  const boundary = { x: "periodic", "y-": { value: 0 }, "*": wall(3) };
  withModes({ cells: [5, 6, 7], boundary }, (modes, copy) => {
    const [uniform, nearly] = [0, 1].map(() => copy(new Float64Array(8 * 5 * 6 * 7).fill(3)));
    nearly[1] += 1e-15;
    for (const values of [uniform, nearly]) modes.toModes(values);
    expect(distance(uniform, nearly)).toBeLessThan(1e-13 * largest(nearly));
  });
});

test("a field that is uniform but for one point, or a NaN, is not taken for uniform", () => {
  withModes({ cells: [5, 6], boundary: "insulated" }, (modes, copy) => {
    for (const odd of [4, Number.NaN]) {
      const values = copy(new Float64Array(120).fill(3).with(77, odd));
      modes.toModes(values);
      modes.toPoints(values);
      expect(Number(values[77].toFixed(10))).toBe(odd);
    }
  });
});

test.each([[[9]], [[7, 6]], [[5, 7, 6]]])("the SIMD filter is the plain one, on %j cells", (cells) => {
  for (const boundary of ["periodic", { value: 0 }]) {
    const initial = [..."xyz".slice(0, cells.length)].map((name) => `sin(2pi ${name})`).join("*");
    const { raw, values, shape } = solve({ domain: unitBox(cells.length), cells, initial, boundary, time: 0.01 });
    expect(values).toEqual(applyFilter(raw, { shape, periodic: boundary === "periodic" }));
  }
});

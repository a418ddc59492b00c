import fc from "fast-check";
import Fraction from "fraction.js";
import { describe, expect, test } from "vitest";
import * as analysis from "../src/analysis/index.ts";
import { solve } from "../src/index.ts";
import { expectNear, expectRefusal, noise, SEED, unitBox } from "./support.js";

const texts = (value) => {
  if (value instanceof Fraction) return value.toFraction();
  return Array.isArray(value)
    ? value.map(texts)
    : Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, texts(entry)]));
};
function expectExactly(found, printed) {
  expect(texts(found)).toEqual(texts(printed));
}
const zero = new Fraction(0);

/** Every entry is at most cubic in c, so these values prove an identity. */
describe.each(["-4/13", "0", "1", "-1", "7/5"])("the paper's printed algebra at c = %s", (given) => {
  const c = new Fraction(given);
  /** (a + b c) / over. */
  const linear = (a, b = 0, over = 1) => c.mul(b).add(a).div(over);
  const matrix = (over, ...rows) => rows.map((row) => row.map((entry) => linear(entry[0], entry[1], over)));
  const C = matrix(
    3,
    [
      [-1, 5],
      [0, -1],
    ],
    [
      [16, -5],
      [-1, 1],
    ],
  );
  const M = matrix(
    36,
    [
      [-57, 24],
      [71, -40],
      [-15, 24],
      [1, -8],
    ],
    [
      [71, -40],
      [-169, 56],
      [113, -40],
      [-15, 24],
    ],
    [
      [-15, 24],
      [113, -40],
      [-169, 56],
      [71, -40],
    ],
    [
      [1, -8],
      [-15, 24],
      [71, -40],
      [-57, 24],
    ],
  );
  const shared = { C1: linear(7, 0, 3), E1: linear(-5, -8, 18), E2: linear(-1, -1, 18) };

  test("blocks", () => {
    const A = matrix(
      3,
      [
        [-1, 1],
        [16, -5],
      ],
      [
        [0, -1],
        [-1, 5],
      ],
    );
    expectExactly(analysis.schemeBlocks(given), {
      A,
      B: matrix(
        3,
        [
          [-30, 10],
          [16, -10],
        ],
        [
          [16, -10],
          [-30, 10],
        ],
      ),
      C,
    });
  });

  test("wall cells", () => {
    const B = matrix(
      3,
      [
        [-46, 15],
        [17, -11],
      ],
      [
        [17, -15],
        [-30, 11],
      ],
    );
    const data = [
      [linear(30, -8, 3), linear(7, 4, 3 * 16), linear(-65, 76, 36 * 256)],
      [linear(-2, 8, 3), linear(-1, -4, 3 * 16), linear(-1, -76, 36 * 256)],
    ];
    expectExactly(analysis.wallBlocks(c), { A: matrix(1, [[0], [0]], [[0], [0]]), B, C, data });
    const high = analysis.wallBlocks(c, "high");
    expectExactly([high.B, high.data], [B.map((row) => row.toReversed()).toReversed(), data.toReversed()]);
  });

  test("penalties", () => {
    const inside = {
      ...shared,
      C2: new Fraction("1/4"),
      D1: shared.C1,
      D2: new Fraction("-5/2"),
      F1: linear(5, 8, 18),
      F2: shared.E2,
    };
    expectExactly(analysis.penalties(c, { alpha: "3/4", beta: -2 }), inside);
    const first = { ...shared, C2: new Fraction("1/2"), D1: linear(14, 0, 3), D2: zero, F1: linear(5, 8, 9), F2: zero };
    expectExactly(analysis.penalties(c, { firstCell: true }), first);
    expectExactly(analysis.blocksFromPenalties(first, { firstCell: true }).B, analysis.wallBlocks(c).B);
  });

  test("Θ, whatever α and β, and its congruence", () => {
    expectExactly(analysis.interfaceForm(c), M);
    expectExactly(analysis.interfaceForm(c, { alpha: 3, beta: "1/7" }), M);
    const first = linear(-19, 8);
    const second = linear(49, 8).mul(c).mul(2).sub(287);
    const third = linear(-7, 2).mul(linear(7, 2).mul(c).mul(2).sub(35));
    const D = [first, first.mul(second).mul(-16, 9), first.pow(4).mul(third).mul(second).mul(16384, 243), zero];
    const { diagonal, inertia } = analysis.congruence(M.map((row) => row.map((entry) => entry.mul(12))));
    expectExactly(diagonal, D);
    expect(inertia).toEqual({ negative: 3, zero: 1, positive: 0 });
  });

  test("the wall form, and Θ₃/₂ as printed", () => {
    expectExactly(
      analysis.wallForm(c),
      matrix(
        36,
        [
          [-282, 96],
          [86, -64],
        ],
        [
          [86, -64],
          [-58, 32],
        ],
      ),
    );
    const printed = matrix(
      72,
      [
        [-114, 48],
        [142, -80],
        [-7, 8],
        [1, -8],
      ],
      [
        [142, -80],
        [-338, 112],
        [113, -40],
        [-23, 40],
      ],
      [
        [-7, 8],
        [113, -40],
        [-338, 112],
        [142, -80],
      ],
      [
        [1, -8],
        [-23, 40],
        [142, -80],
        [-114, 48],
      ],
    );
    expectExactly(analysis.printedBoundaryForm(c), printed);
    if (c.abs().lte(1)) expect(analysis.congruence(printed).inertia.negative).toBe(4);
  });

  test("truncation errors", () => {
    const terms = (sign, constant, slope) => [
      zero,
      zero,
      zero,
      zero,
      zero,
      linear(0, sign, 96),
      linear(-constant, -4 * slope, 4423680),
    ];
    expectExactly(analysis.truncationError(c, { wall: "low" }), [terms(-1, 2359, 3061), terms(1, 3071, 2699)]);
    expectExactly(analysis.truncationError(c, { wall: "high" }), [terms(-1, 3071, 2699), terms(1, 2359, 3061)]);
    expectExactly(analysis.truncationError(c), [terms(-1, 3072, 2880), terms(1, 3072, 2880)]);
  });

  test("the expansions of the symbols", () => {
    const { slow, fast, sawtooth } = analysis.expandSymbols(c);
    const gap = linear(2, -1);
    const eighth = linear(38, 1).mul(c).add(4).div(gap.pow(2).mul(-64512));
    expectExactly(slow, [zero, zero, linear(-1), zero, zero, zero, linear(4, 13, 2880).div(gap), zero, eighth]);
    expectExactly(fast.slice(0, 5), [gap.mul(-32, 3), zero, linear(5, -6, 3), zero, linear(-1, 3, 18)]);
    expectExactly(sawtooth.slice(0, 6), [zero, zero, zero, zero, zero, c.div(gap).div(1024)]);
  });
});

test("the Baumann-Oden blocks come from its weak form", () => {
  expect(texts(analysis.baumannOdenBlocks())).toEqual({
    A: [
      ["7/4", "-1/4"],
      ["1/4", "-7/4"],
    ],
    B: [
      ["-6", "6"],
      ["6", "-6"],
    ],
    C: [
      ["-7/4", "1/4"],
      ["-1/4", "7/4"],
    ],
  });
});

test("the optimal c, and the range of the energy argument", () => {
  expect(analysis.optimalC().toFraction()).toBe("-4/13");
  const { low, high, minors } = analysis.energyRange();
  expectNear(low, (-7 - Math.sqrt(189)) / 4, 1e-14);
  expectNear(high, (-7 + Math.sqrt(189)) / 4, 1e-14);
  expect(minors.wall[1].map((coefficient) => coefficient.mul(36 ** 2, -256).valueOf())).toEqual([-35, 14, 4]);
  expect(minors.interface[1].map((coefficient) => coefficient.mul(36 ** 2, -16).valueOf())).toEqual([-287, 98, 16]);
  expect([-5.187, -5.186, 1.686, 1.687].map(analysis.energyDecays)).toEqual([false, true, true, false]);
});

describe("any DG method", () => {
  const fraction = fc
    .tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: 1, max: 9 }))
    .map(([n, d]) => new Fraction(n, d));
  const penalties = fc.record(Object.fromEntries("C1 C2 D1 D2 E1 E2 F1 F2".split(" ").map((name) => [name, fraction])));

  test("goes to a stencil and back", () => {
    const holds = (values, alpha, beta) =>
      expectExactly(analysis.penalties(analysis.blocksFromPenalties(values, { alpha, beta }), { alpha, beta }), values);
    fc.assert(fc.property(penalties, fraction, fraction, holds), SEED);
  });

  test("has forms that add up to the symmetric part of mass × Q", () => {
    const holds = (scheme, ends) => {
      const [Q, mass] = [analysis.assemble(scheme, 4, ends), analysis.massMatrix()];
      const massQ = (i, j) => mass[i % 2][0].mul(Q[i & ~1][j]).add(mass[i % 2][1].mul(Q[i | 1][j]));
      const total = Q.map((row) => row.map(() => zero));
      const place = (form, points) => {
        for (const [i, p] of points.entries())
          for (const [j, q] of points.entries()) total[p][q] = total[p][q].add(form[i][j]);
      };
      for (const first of ends === "periodic" ? [0, 2, 4, 6] : [0, 2, 4])
        place(
          analysis.interfaceForm(scheme),
          [0, 1, 2, 3].map((k) => (first + k) % 8),
        );
      if (ends === "dirichlet") {
        place(analysis.wallForm(scheme), [0, 1]);
        place(analysis.wallForm(scheme, "high"), [7, 6]);
      }
      expectExactly(
        total,
        Q.map((row, i) => row.map((_, j) => massQ(i, j).add(massQ(j, i)).div(2))),
      );
    };
    const scheme = fc.oneof(
      fraction,
      penalties.map((values) => analysis.blocksFromPenalties(values)),
    );
    fc.assert(fc.property(scheme, fc.constantFrom("periodic", "dirichlet"), holds), { ...SEED, numRuns: 20 });
  });
});

test("a stencil with no DG form is named so", () => {
  expectRefusal(
    () => analysis.penalties(analysis.stencilBlocks([0, 4, -7, 4, 0, 0])),
    "scheme",
    /no DG form.*constants/,
  );
  expectRefusal(
    () => analysis.penalties(analysis.stencilBlocks([0, 3, -8, 5, 0, 0])),
    "scheme",
    /no DG form.*straight lines/,
  );
});

test("a congruence gets past zero pivots", () => {
  expect(
    analysis.congruence([
      [0, 1, 0],
      [1, -2, 0],
      [0, 0, 0],
    ]).inertia,
  ).toEqual({ negative: 1, zero: 1, positive: 1 });
});

test.each([
  [2, "periodic", 1.6],
  [2, { value: 0 }, -5],
  [3, "periodic", -1],
  [3, { value: 0 }, "-4/13"],
])("energy decays in %dD, with %j and c = %s", (dimensions, boundary, c) => {
  const problem = {
    domain: unitBox(dimensions),
    cells: 5,
    boundary,
    initial: noise(10 ** dimensions),
    time: { end: 0.005, every: 1e-4 },
  };
  const energies = solve({ ...problem, method: { c, closure: "taylor" } }).snapshots.map(({ raw }) => {
    const weighted = [1, 10, 100]
      .slice(0, dimensions)
      .reduce(
        (u, stride) => u.map((value, i) => 7 * value - u[Math.floor(i / stride) % 2 ? i - stride : i + stride]),
        raw,
      );
    return raw.reduce((sum, value, i) => sum + value * weighted[i], 0);
  });
  expect(energies.slice(1).every((energy, i) => energy < energies[i])).toBe(true);
});

describe("analyze", () => {
  test.each([
    ["-4/13", { c: "-4/13", stable: true, growth: null, order: 5, filteredOrder: 6 }],
    [-4 / 13, { c: "-4/13", order: 5 }],
    [0, { stable: true, order: 4, filteredOrder: 4 }],
    ["sqrt(2)", { stable: true, order: 4 }],
    [1.7, { stable: false, modesGrow: false, growth: { on: "inner face" } }],
    [2, { stable: false, order: null }],
    [3, { stable: false, modesGrow: true, stableStep: null, growth: { on: "periodic grid" } }],
    [analysis.baumannOdenBlocks(), { c: null, stable: true, filteredOrder: 2 }],
  ])("%#", (scheme, expected) => expect(analysis.analyze(scheme)).toMatchObject(expected));

  test.each([1.9, 3, -6, -20])("at c = %d the vector's energy does grow", (c) => {
    const u = analysis.growingVector(c).vector.map(Number);
    const rates = analysis.assemble(c, u.length / 2).map((row) => row.reduce((sum, entry, j) => sum + entry * u[j], 0));
    expect(u.reduce((sum, value, i) => sum + value * (7 * rates[i] - rates[i ^ 1]), 0)).toBeGreaterThan(0);
  });

  test("refuses what is no scheme", () => {
    expectRefusal(() => analysis.analyze("1/0"), "c", /finite/);
    expectRefusal(() => analysis.analyze(1e200), "c", /too large/);
    expectRefusal(() => analysis.analyze({ A: [[1]] }), "A", /2 rows/);
    expectRefusal(() => analysis.stencilBlocks([1, 2]), "stencil", /six/);
  });
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile } from "../src/formula/compile.ts";
import { differentiate } from "../src/formula/differentiate.ts";
import { enclose } from "../src/formula/enclose.ts";
import { FUNCTIONS } from "../src/formula/functions.ts";
import { flatten } from "../src/formula/program.ts";
import { separate } from "../src/formula/separate.ts";
import { Scope } from "../src/problem/scope.ts";
import { expectNear, expectRefusal, real, SEED } from "./support.js";

const parse = (text, parameters) => new Scope([..."xyz"], parameters).datum(text, "source").expression;

function evaluate(expression, x = 3, y = 0, z = 0, t = 0) {
  const out = new Float64Array(1);
  compile(expression)([[x], [y], [z]], t, out);
  return out[0];
}

describe("reading", () => {
  test.each([
    ["-x^2", -9],
    ["2^3^2", 512],
    ["2**-1", 0.5],
    ["2^-1*4", 2],
    ["-2^-2", -0.25],
    ["2pi", 2 * Math.PI],
    ["2x^2", 18],
    ["x^2 x", 27],
    ["2 sin(pi/2)(1+x)", 8],
    ["2e", 2 * Math.E],
    ["2e3 + .5 + 1.e-1", 2000.6],
    ["8/4/2 - 1 - 1", -1],
    ["0 < x < 1", 0],
    ["0 < x <= 3 < 4", 1],
    ["(5 > x) > 2", 0],
    ["x > 1 ? x > 4 ? 1 : 2 : 3", 2],
    ["x < 1 ? 1 : x < 4 ? 2 : 3", 2],
    ["x > 1 and x < 2 or x == 3", 1],
    ["x != 3 || !(x > 1) && 1", 0],
    ["not x > 4", 1],
    ["−π × x²", -9 * Math.PI],
    ["sin(πx/6)\u00a0≥ 1", 1],
    ["mod(-1, x) + 7 % 4", 5],
    ["min(4, x, 5) + max(1, 2)", 5],
    ["step(0) + step(-x) + sign(-x) + ceil(0.2) + round(2.5)", 4],
    ["log(e^x) + log10(1000) + hypot(x, 4) + clamp(x, 0, 1)", 12],
    ["x > 5 ? sqrt(x - 5) : 0", 0],
    ["x > 5 && log(x - 5) > 0", 0],
  ])("%s", (text, value) => expectNear(evaluate(parse(text)), value, 2e-16 * Math.abs(value)));

  test("a condition does not hide NaN", () => expect(evaluate(parse("sqrt(-x) > 1 ? 1 : 0"))).toBeNaN());

  test.each([
    ["erf(0.5)", 0.5204998778130465],
    ["erf(-2)", -0.9953222650189527],
    ["erfc(1.5)", 0.033894853524689274],
    ["erfc(1.4)", 0.04771488023735118],
    ["erfc(10)", 2.088487583762545e-45],
    ["erfc(1/0) + erf(1/0)", 1],
  ])("%s to full precision", (text, value) => expectNear(evaluate(parse(text)) / value, 1, 1e-14));

  test("parameters use one another in any order, whatever their names", () => {
    const parameters = JSON.parse(
      '{"a": "2*__proto__", "__proto__": "constructor + α", "constructor": 1, "α": 2, "max": 4}',
    );
    expect(evaluate(parse("a*x + max(max, 1)", parameters))).toBe(22);
  });

  test("a sum of thousands of terms, and a long chain of parameters", () => {
    const sum = parse(Array(12_000).fill("x").join("+"));
    expect([evaluate(sum), evaluate(differentiate(sum, 0))]).toEqual([36_000, 12_000]);
    const chain = Object.fromEntries(Array.from({ length: 9000 }, (_, i) => [`p${i}`, i < 8999 ? `p${i + 1}+1` : 0]));
    expect(evaluate(parse("p0", chain))).toBe(8999);
  });

  test.each([
    ["", /expected a value/],
    ["x +", /expected a value at the end/],
    ["(x", /expected "\)"/],
    ["x)", /unexpected text/],
    ["2 3", /unexpected text/],
    ["1,5", /decimals with a point/],
    ["x = 1", /unexpected text/],
    ["x ? 1", /expected ":"/],
    ["1/2x", /ambiguous/],
    ["e^2x", /ambiguous/],
    ["sinn(x)", /Did you mean "sin"/],
    ["x(2)", /write x\*/],
    ["sin x", /sin is a function/],
    ["sin(x, y)", /takes 1 argument/],
    ["toString", /unknown name/],
    ["constructor(1)", /unknown function/],
    ["x.y", /unexpected text/],
    [`${"(".repeat(5000)}x${")".repeat(5000)}`, /nested more than 200/],
    [`${"-".repeat(5000)}x`, /nested more than 200/],
    [`${"x+".repeat(30_000)}x`, /longer than 50000/],
  ])("refusal %#", (text, message) => expectRefusal(() => parse(text), "source", message));

  test("circular and reserved parameters are refused", () => {
    expectRefusal(() => parse("a", { a: "b", b: "a" }), "parameters.b", /depends on itself/);
    expectRefusal(() => parse("1", { t: 1 }), "parameters.t", /another name/);
    expectRefusal(() => parse("1", { k: "x" }), "parameters.k", /constant/);
  });

  test("any text is read or refused cleanly", () => {
    const pieces = fc.constantFrom(..."x1.e+-*/^()<>=!?:,& π", "sin", "and", "not");
    const readsOrRefuses = (parts) => {
      try {
        return typeof evaluate(parse(parts.join(""))) === "number";
      } catch (error) {
        return error.name === "ProblemError";
      }
    };
    fc.assert(fc.property(fc.array(pieces), readsOrRefuses), { ...SEED, numRuns: 3000 });
  });
});

describe("random formulas", () => {
  const { formula } = fc.letrec((tie) => {
    const combine = (count, text, value) =>
      fc.tuple(...Array(count).fill(tie("formula"))).map((parts) => ({
        text: text(...parts.map((part) => `(${part.text})`)),
        value: (point) => value(...parts.map((part) => part.value(point))),
      }));
    return {
      formula: fc.oneof(
        { maxDepth: 4, depthSize: "xlarge" },
        fc.integer({ min: 0, max: 3 }).map((i) => ({ text: "xyzt"[i], value: (point) => point[i] })),
        real(-2, 2).map((number) => ({ text: `${number}`, value: () => number })),
        combine(
          2,
          (a, b) => `${a}+${b}`,
          (a, b) => a + b,
        ),
        combine(
          2,
          (a, b) => `${a}-${b}`,
          (a, b) => a - b,
        ),
        combine(
          2,
          (a, b) => `${a}*${b}`,
          (a, b) => a * b,
        ),
        combine(
          2,
          (a, b) => `${a}/(2+${b}^2)`,
          (a, b) => a / (2 + b * b),
        ),
        combine(
          1,
          (a) => `-sin${a}`,
          (a) => -Math.sin(a),
        ),
        combine(
          1,
          (a) => `exp(-abs${a})`,
          (a) => Math.exp(-Math.abs(a)),
        ),
        combine(
          4,
          (a, b, c, d) => `${a}<0.1 and ${b}>-0.1 ? ${c} : ${d}`,
          (a, b, c, d) => (a < 0.1 && b > -0.1 ? c : d),
        ),
      ),
    };
  });
  const coordinate = real(-1, 1);
  const point = fc.tuple(coordinate, coordinate, coordinate, coordinate);
  const many = { ...SEED, numRuns: 400 };

  test("compile to the right value at every point of any lattice", () => {
    const axis = fc.constantFrom(1, 2, 3).map((length) => Array.from({ length }, (_, i) => Math.sin(3 * i + 1)));
    const long = Array.from({ length: 131 }, (_, i) => Math.cos(i));
    const holds = ({ text, value }, axes, longAxis, t) => {
      const [xs, ys, zs] = axes.with(longAxis, long);
      const out = new Float64Array(xs.length * ys.length * zs.length);
      compile(parse(text))([xs, ys, zs], t, out);
      const expected = zs.flatMap((z) => ys.flatMap((y) => xs.map((x) => value([x, y, z, t]))));
      return expected.every((wanted, i) => Math.abs(out[i] - wanted) < 1e-12);
    };
    fc.assert(fc.property(formula, fc.tuple(axis, axis, axis), fc.nat(2), coordinate, holds), many);
  });

  test("separate into products with the same sum", () => {
    const holds = ({ text, value }, at) => {
      const products = separate(parse(text));
      fc.pre(products !== undefined);
      const sum = products.reduce(
        (total, { shape, signal }) => total + evaluate(shape, ...at.with(3, 9)) * evaluate(signal, 9, 9, 9, at[3]),
        0,
      );
      expectNear(sum, value(at), 1e-12);
    };
    fc.assert(fc.property(formula, point, holds), many);
  });

  test("stay inside their interval bounds", () => {
    const holds = ({ text, value }, at, reach) => {
      const [low, high] = enclose(
        flatten(parse(text)),
        at.map((v, i) => [v - Math.abs(reach[i]), v + Math.abs(reach[3 - i])]),
      ).at(-1);
      return value(at) >= low - 1e-12 && value(at) <= high + 1e-12;
    };
    fc.assert(fc.property(formula, point, point, holds), many);
  });
});

test.each([...FUNCTIONS].map(([name, { arity }]) => [name, arity[0]]))(
  "%s has the right slope and bounds",
  (name, arity) => {
    const expression = parse(`${name}(${[name === "acosh" ? "1+x^2" : "x^2", "x/3", "2x"].slice(0, arity)})`);
    const slope = (evaluate(expression, 0.60001) - evaluate(expression, 0.59999)) / 0.00002;
    expectNear(evaluate(differentiate(expression, 0), 0.6), slope, 1e-7);
    const [low, high] = enclose(flatten(expression), [[0.1, 0.9]]).at(-1);
    for (const x of [0.11, 0.3, 0.5, 0.7, 0.89])
      expect(evaluate(expression, x)).toSatisfy((v) => v >= low && v <= high);
  },
);

import { cur, expr, idx, lookup, parse, skip, token } from "subscript/parse";
import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { offerChoices, quote } from "../wording.js";
import { apply, type Expression, number, ONE, ZERO } from "./expression.js";
import { FUNCTIONS, modulo } from "./functions.js";

/** Gives a name its meaning, or throws. */
export type Resolve = (name: string) => Expression;

/** An expression, with what the grammar must remember of how it was written. */
interface Phrase {
  readonly value: Expression;
  /** The right side of a comparison, which the next comparison in a chain starts from. */
  readonly chainEnd?: Expression;
  /** It ends in a divisor or an exponent, so a factor written straight after it could belong to either. */
  readonly openEnded?: boolean;
}

const [CHOICE, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGN, POWER] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const NAME = /[\p{L}_][\p{L}\d_]*/uy;
/** The name under which a call of random() is resolved. */
export const RANDOM = "random()";
export const KEYWORDS = ["and", "or", "not"];
const PASTED: Record<string, string> = {
  "−": "-",
  "–": "-",
  "×": "*",
  "·": "*",
  "⋅": "*",
  "÷": "/",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "²": "^2 ",
  "³": "^3 ",
  π: " pi ",
};

// subscript keeps its position in module state, so ours sits beside it. Nothing here re-enters the parser.
let context: { path: string; resolve: Resolve; depth: number };

function fail(reason: string, advice = ""): never {
  const place = idx < cur.length ? `at ${quote(cur.slice(idx))}` : "at the end";
  throw new ProblemError(context.path, `${reason} ${place} in the formula ${quote(cur)}.${advice && ` ${advice}`}`);
}

function peek(pattern: RegExp): string | undefined {
  pattern.lastIndex = idx;
  return pattern.exec(cur)?.[0];
}

function accept(character: string): boolean {
  const found = parse.space() === character.charCodeAt(0);
  if (found) skip();
  return found;
}

function operand(precedence: number): Phrase {
  if (++context.depth > LIMITS.formulaDepth) {
    throw new ProblemError(context.path, `the formula is nested more than ${LIMITS.formulaDepth} deep. Flatten it.`);
  }
  const phrase = expr<Phrase>(precedence) ?? fail("expected a value");
  context.depth--;
  return phrase;
}

function closed<T>(inside: T): T {
  return accept(")") ? inside : fail('expected ")"');
}

function call(name: string): Expression {
  if (name === "random") return closed(context.resolve(RANDOM));
  const known = FUNCTIONS.get(name);
  if (!known) {
    const advice = `To multiply, write ${name}*(…). ${offerChoices(name, [...FUNCTIONS.keys()])}`;
    throw new ProblemError(context.path, `unknown function ${quote(name)}. ${advice}`);
  }
  const args: Expression[] = [];
  do args.push(operand(0).value);
  while (accept(","));
  const [least, most] = known.arity;
  if (args.length < least || args.length > most) {
    fail(`${name} takes ${least === most ? least : `${least} to ${most}`} argument(s), not ${args.length},`);
  }
  return closed(known.build(...args));
}

function atom(): Expression | undefined {
  if (accept("(")) return closed(operand(0).value);
  const digits = peek(NUMBER);
  const name = peek(NAME);
  skip((digits ?? name ?? "").length);
  if (digits) return number(Number(digits));
  if (!name) return undefined;
  return name !== "pi" && accept("(") ? call(name) : context.resolve(name);
}

/** `2pi`, `2 sin(x)`, `(1-x)(1+x)`. */
function impliedProduct(left: Phrase, precedence: number): Phrase | undefined {
  const name = peek(NAME);
  if (precedence >= PRODUCT || (name ? KEYWORDS.includes(name) : cur[idx] !== "(")) return undefined;
  if (left.openEnded) fail("a factor with no * is ambiguous after / or ^", "Add brackets or a *.");
  return { value: apply("multiply", left.value, operand(PRODUCT).value) };
}

function infix(operators: string[], precedence: number, build: (a: Expression, b: Expression) => Expression): void {
  for (const operator of operators) {
    token<Phrase>(operator, precedence, (left) => {
      if (!left) return undefined;
      const right = operand(precedence);
      return { value: build(left.value, right.value), openEnded: "/%".includes(operator) || right.openEnded };
    });
  }
}

function prefix(operator: string, precedence: number, build: (a: Expression) => Expression): void {
  // A prefix may start any operand, however tightly that operand binds: 2^-1.
  token<Phrase>(operator, POWER + 1, (left) => {
    if (left) return undefined;
    const right = operand(precedence);
    return { value: build(right.value), openEnded: right.openEnded };
  });
}

function comparison(operator: string, build: (a: Expression, b: Expression) => Expression): void {
  token<Phrase>(operator, COMPARE, (left) => {
    if (!left) return undefined;
    const right = operand(COMPARE).value;
    const holds = build(left.chainEnd ?? left.value, right);
    return { value: left.chainEnd ? apply("select", left.value, holds, ZERO) : holds, chainEnd: right };
  });
}

const not = (a: Expression) => apply("equal", a, ZERO);
const asTruth = (a: Expression) => apply("select", a, ONE, ZERO);

token<Phrase>("?", CHOICE, (test) => {
  if (!test) return undefined;
  const whenTrue = operand(0).value;
  if (!accept(":")) fail('expected ":"');
  return { value: apply("select", test.value, whenTrue, operand(0).value) };
});
infix(["or", "||"], OR, (a, b) => apply("select", a, ONE, asTruth(b)));
infix(["and", "&&"], AND, (a, b) => apply("select", a, asTruth(b), ZERO));
prefix("not", NOT, not);
prefix("!", SIGN, not);
comparison("<", (a, b) => apply("less", a, b));
comparison(">", (a, b) => apply("less", b, a));
comparison("<=", (a, b) => apply("lessOrEqual", a, b));
comparison(">=", (a, b) => apply("lessOrEqual", b, a));
comparison("==", (a, b) => apply("equal", a, b));
comparison("!=", (a, b) => not(apply("equal", a, b)));
infix(["+"], SUM, (a, b) => apply("add", a, b));
infix(["-"], SUM, (a, b) => apply("subtract", a, b));
infix(["*"], PRODUCT, (a, b) => apply("multiply", a, b));
infix(["/"], PRODUCT, (a, b) => apply("divide", a, b));
infix(["%"], PRODUCT, modulo);
prefix("+", SIGN, (a) => a);
prefix("-", SIGN, (a) => apply("negate", a));
for (const operator of ["^", "**"]) {
  token<Phrase>(operator, POWER, (left) => {
    if (!left) return undefined;
    // x^2 y and e^(2)x are plain, but e^2x and e^-k t are not.
    const value = apply("power", left.value, operand(SIGN).value);
    return { value, openEnded: !/(\d +|\) *)$/.test(cur.slice(Math.max(0, idx - 8), idx)) };
  });
}

parse.step = (left: Phrase | undefined, precedence: number, code: number) => {
  const byOperator = lookup[code]?.(left, precedence) as Phrase | undefined;
  if (byOperator || left) return byOperator ?? impliedProduct(left as Phrase, precedence);
  const value = atom();
  return value && { value };
};

function plainText(formula: string): string {
  return formula.replace(/[^ -~]/g, (character) => PASTED[character] ?? (/\s/.test(character) ? " " : character));
}

export function isName(text: string): boolean {
  NAME.lastIndex = 0;
  return NAME.exec(plainText(text))?.[0] === text;
}

/** Every word in a formula that could be a name, found without parsing it. */
export function namesIn(formula: string): string[] {
  const words = plainText(formula).match(new RegExp(`${NUMBER.source}|${NAME.source}(?: *\\()?`, "gu")) ?? [];
  return words.filter(isName);
}

export function parseFormula(formula: string, path: string, resolve: Resolve): Expression {
  if (formula.length > LIMITS.formulaLength) {
    const advice = "Shorten it with parameters, or pass a function.";
    throw new ProblemError(path, `the formula is longer than ${LIMITS.formulaLength} characters. ${advice}`);
  }
  context = { path, resolve, depth: 0 };
  try {
    return ((parse(plainText(formula)) as Phrase | "") || fail("expected a value")).value;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return fail("unexpected text", cur[idx] === "," ? "Write decimals with a point." : "");
  }
}

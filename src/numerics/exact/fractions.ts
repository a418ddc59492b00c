import Fraction from "fraction.js";

export const ZERO = new Fraction(0);
export const ONE = new Fraction(1);

export const ratio = (numerator: number, denominator = 1) => new Fraction(numerator, denominator);
export const sum = (terms: readonly Fraction[]) => terms.reduce((total, term) => total.add(term), ZERO);
export const isZero = (value: Fraction) => value.n === 0n;
export const signOf = (value: Fraction) => (isZero(value) ? 0 : Number(value.s));
export const factorial = (n: number): Fraction => (n < 2 ? ONE : factorial(n - 1).mul(n));

/** Every double is a whole number over a power of two. */
export function exactly(value: number): Fraction {
  let [whole, denominator] = [value, 1n];
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  return new Fraction(BigInt(whole), denominator);
}

/** Fractions can outgrow doubles while their values do not, so they are divided as whole numbers. */
export function toNumber({ s, n, d }: Fraction): number {
  const shift = Math.max(0, 80 + d.toString(2).length - n.toString(2).length);
  return Number((s * (n << BigInt(shift))) / d) * 2 ** -Math.ceil(shift / 2) * 2 ** -Math.floor(shift / 2);
}

/** The first convergent of a double's continued fraction that rounds to it: -4/13 for -0.3076923076923077. */
export function simplest(value: number): Fraction {
  let [older, newer] = [
    [0n, 1n],
    [1n, 0n],
  ];
  for (let { n, d } = exactly(value); ; [n, d] = [d, n % d]) {
    [older, newer] = [newer, newer.map((entry, i) => (n / d) * entry + older[i])];
    const candidate = new Fraction(value < 0 ? -newer[0] : newer[0], newer[1]);
    if (n % d === 0n || toNumber(candidate) === value) return candidate;
  }
}

import { remember } from "../memo.js";
import { leastNorm, polynomialsOn, range } from "../scheme/weights.js";
import { type FilterDesign, windowed } from "./lines.js";

export const SAWTOOTH_WINDOW = 10;

/** Interpolates five cells by a polynomial of degree 7 plus (-1)^i (α + βx), and keeps the polynomial. */
export const sawtooth = remember((): FilterDesign => {
  const places = range(SAWTOOTH_WINDOW);
  const polynomial = polynomialsOn(0, SAWTOOTH_WINDOW - 1);
  const smooth = range(8).map((k) => places.map((i) => polynomial(k, i)));
  const jagged = smooth.slice(0, 2).map((row) => row.map((value, i) => (i % 2 ? value : -value)));
  const solve = leastNorm([...smooth, ...jagged]);
  const weights = places.map((place) => solve([...smooth.map((row) => row[place]), 0, 0]));
  return windowed(weights, (point) => point - (point % 2) - 4);
});

import { remember } from "../../memo.js";
import { polynomialFit } from "../../numerics/polynomials.js";
import { range } from "../../numerics/vectors.js";
import { type FilterDesign, windowed } from "./lines.js";

/** The paper's two filters fit degree 6 to twelve points by least squares. They differ only in which twelve. */
export const INTERPOLATION_WINDOW = 12;

const weights = remember(() => {
  const weightsAt = polynomialFit(INTERPOLATION_WINDOW, 6);
  return range(INTERPOLATION_WINDOW).map((place) => weightsAt(place));
});

/** One fit serves each batch of twelve. By a wall, an incomplete last batch is fitted on the last twelve. */
export const firstInterpolation = (): FilterDesign =>
  windowed(weights(), (point) => point - (point % INTERPOLATION_WINDOW));

/** One fit serves each cell, from its two points and five on either side. */
export const secondInterpolation = (): FilterDesign => windowed(weights(), (point) => point - (point % 2) - 5);

import { remember } from "../../memo.js";
import { polynomialFit } from "../../numerics/polynomials.js";
import { range } from "../../numerics/vectors.js";
import { type FilterDesign, windowed } from "./lines.js";

/** The paper's choice. */
export const SAVITZKY_GOLAY = { degree: 6, window: 11 };

/** A least-squares polynomial around each point. The ends take their values from the first and last fits, as in sgolayfilt. */
export const savitzkyGolay = remember((degree: number, window: number): FilterDesign => {
  const weightsAt = polynomialFit(window, degree);
  return windowed(
    range(window).map((place) => weightsAt(place)),
    (point) => point - (window - 1) / 2,
  );
});

import { fourierTransform } from "../../numerics/fourier.js";
import type { FilterDesign } from "./lines.js";

/** The paper's filter for periodic axes: it removes the modes above N/2, on N cells. */
export const spectral: FilterDesign = (points) => {
  const transform = fourierTransform(points);
  const data = new Float64Array(2 * points);
  return (line, out) => {
    for (let i = 0; i < points; i++) {
      data[2 * i] = line[i] - line[0];
      data[2 * i + 1] = 0;
    }
    transform(data);
    // Transforming the high modes back, and subtracting them, leaves the low ones free of the transform's rounding.
    for (let k = 0; k < points; k++) {
      const share = Math.min(k, points - k) > points / 4 ? 1 / points : 0;
      data[2 * k] *= share;
      data[2 * k + 1] *= -share;
    }
    transform(data);
    for (let i = 0; i < points; i++) out[i] = line[i] - data[2 * i];
  };
};

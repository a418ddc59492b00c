import type { Settings } from "../../problem/model.js";
import { SAWTOOTH_WINDOW } from "../slopes.js";
import { firstInterpolation, INTERPOLATION_WINDOW, secondInterpolation } from "./interpolation.js";
import { type FilterDesign, filterAxis } from "./lines.js";
import { SAVITZKY_GOLAY, savitzkyGolay } from "./savitzky-golay.js";
import { sawtooth } from "./sawtooth.js";
import { spectral } from "./spectral.js";

export interface Filter {
  /** The fewest points that an axis with walls may have. */
  readonly window: number;
  readonly design: FilterDesign | undefined;
}

export function filterNamed(name: Settings["filter"], { degree, window } = SAVITZKY_GOLAY): Filter {
  switch (name) {
    case "none":
      return { window: 1, design: undefined };
    case "sawtooth":
      return { window: SAWTOOTH_WINDOW, design: sawtooth() };
    case "spectral":
      return { window: 1, design: spectral };
    case "savitzky-golay":
      return { window, design: savitzkyGolay(degree, window) };
    case "first-interpolation":
      return { window: INTERPOLATION_WINDOW, design: firstInterpolation() };
    case "second-interpolation":
      return { window: INTERPOLATION_WINDOW, design: secondInterpolation() };
  }
}

/** Returns a function that filters a grid's values in place, along each axis in turn. */
export function gridFilter({ design }: Filter, shape: readonly number[], periodic: readonly boolean[]) {
  const filters = design ? shape.map((points, axis) => design(points, periodic[axis])) : [];
  return (values: Float64Array): Float64Array => {
    for (const [axis, filter] of filters.entries()) filterAxis(values, shape, axis, filter);
    return values;
  };
}

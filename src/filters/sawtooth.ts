import { remember } from "../memo.js";
import { SAWTOOTH_WINDOW, smoothPart } from "../scheme/slopes.js";
import { range } from "../scheme/weights.js";
import { type FilterDesign, windowed } from "./lines.js";

/** Keeps the smooth part of a point's cell and two cells on either side. */
export const sawtooth = remember(
  (): FilterDesign =>
    windowed(
      range(SAWTOOTH_WINDOW).map((place) => smoothPart()(place)),
      (point) => point - (point % 2) - 4,
    ),
);

import { remember } from "../../memo.js";
import { range } from "../../numerics/vectors.js";
import { SAWTOOTH_WINDOW, smoothPart } from "../slopes.js";
import { type FilterDesign, windowed } from "./lines.js";

/** Keeps the smooth part of a point's cell and two cells on either side. */
export const sawtooth = remember(
  (): FilterDesign =>
    windowed(
      range(SAWTOOTH_WINDOW).map((place) => smoothPart()(place)),
      (point) => point - (point % 2) - 4,
    ),
);

import { interpolateInferno, interpolateRdBu } from "d3-scale-chromatic";
import type { Pixels } from "./scene.js";

/** Red, green and blue, each up to 255. */
type Rgb = readonly number[];

/** The colour at a share of a scale, from 0 to 1. NaN, which stands for a void, is white. */
export type Palette = (share: number) => Rgb;

export const SHADES = 256;
const WHITE = [255, 255, 255];

export function parseColour(colour: string): Rgb {
  return colour.startsWith("#")
    ? [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))
    : (colour.match(/\d+/g) ?? []).map(Number);
}

export function paletteOf(signed: boolean): Palette {
  const shades = Array.from({ length: SHADES }, (_, i) =>
    parseColour(signed ? interpolateRdBu(1 - i / (SHADES - 1)) : interpolateInferno(i / (SHADES - 1))),
  );
  return (share) => shades[Math.round(Math.max(0, Math.min(1, share)) * (SHADES - 1))] ?? WHITE;
}

/** White on a dark ground and black on a light one, with a share of the ground showing through. */
export function inkOn(ground: Rgb, showing = 0): string {
  const ink = 0.299 * ground[0] + 0.587 * ground[1] + 0.114 * ground[2] < 135 ? 255 : 0;
  const channels = ground.map((level) => Math.round(ink + showing * (level - ink)));
  return `#${channels.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

/** `colourAt` counts rows from the bottom. */
export function paint(columns: number, rows: number, colourAt: (index: number) => Rgb): Pixels {
  const rgb = new Uint8Array(3 * columns * rows);
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++)
      rgb.set(colourAt(row * columns + column), 3 * ((rows - 1 - row) * columns + column));
  return { columns, rows, rgb };
}

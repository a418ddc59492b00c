import type { Snapshot } from "blockheat";
import { scaleLinear } from "d3-scale";
import { interpolateInferno } from "d3-scale-chromatic";
import { type Chart, type Range, tickLabels } from "./chart.js";
import { continuationOf } from "./continuation.js";
import { axesOnShow, type Slice, stretchesOf } from "./geometry.js";
import { clamp } from "./page.js";
import { drawImage, type Plane, pixelOf, planeChart } from "./plane.js";
import { pixelCentres, regionMapOf, type Segment } from "./region-map.js";
import { fieldLabel } from "./units.js";

/** Along each side. A body's thin parts need more. */
const MOST_PIXELS = { box: 400, body: 640 };
const BAR = { gap: 10, width: 12, leastHeight: 56 };
/** It shows against the darkest colours, the lightest, and a void. */
const OUTLINE_COLOUR = "#4fb3bf";

const SHADES = Array.from({ length: 256 }, (_, i) => interpolateInferno(i / 255));
const PALETTE = Uint32Array.from(SHADES, pixelOf);

/** For each coordinate: the point before it, and how far it is towards the next. Both points are in its own stretch. */
function between(field: Snapshot, axis: number, coordinates: readonly number[]): [number, number][] {
  const stretches = stretchesOf(field, axis);
  return coordinates.map((coordinate) => {
    const { min, max, first, end } = stretches.find(({ max }) => coordinate <= max) ?? stretches[stretches.length - 1];
    const position = first + ((end - first) * (coordinate - min)) / (max - min) - 0.5;
    const before = clamp(Math.floor(position), first, end - 2);
    return [before, position - before];
  });
}

/** A curved body may have no value to give at the tip of a corner. */
const mix = (a: number, b: number, share: number) => (Number.isNaN(a) ? b : a + ((b - a) * share || 0));

/** Interpolated linearly, so that a jump does not ring. A void is left clear. */
function paint(field: Snapshot, slice: Slice | undefined, [low, high]: Range, size: readonly number[]): ImageData {
  const { shape, values } = field;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const [across, up] = axesOnShow(field, slice);
  const [columns, rows] = pixelCentres(field, slice, size).map((centres, i) =>
    between(field, i ? up : across, centres),
  );
  const [plane, beyond] = slice ? between(field, slice.normal, [slice.at])[0] : [0, 0];
  const [right, above, behind] = [strides[across], strides[up], slice ? strides[slice.normal] : 0];
  const regions = regionMapOf(field, slice, size).pixels;
  const read = regions ? continuationOf(field) : (at: number) => values[at];
  const onPlane = slice
    ? (at: number, region: number) => mix(read(at, region), read(at + behind, region), beyond)
    : read;

  const image = new ImageData(size[0], size[1]);
  const pixels = new Uint32Array(image.data.buffer);
  for (const [j, [row, higher]] of rows.entries()) {
    for (let i = 0; i < columns.length; i++) {
      const region = regions ? regions[j * columns.length + i] : 0;
      if (region < 0) continue;
      const at = columns[i][0] * right + row * above + plane * behind;
      const lower = mix(onPlane(at, region), onPlane(at + right, region), columns[i][1]);
      const upper = mix(onPlane(at + above, region), onPlane(at + above + right, region), columns[i][1]);
      const shade = Math.round((255 * (mix(lower, upper, higher) - low)) / (high - low));
      if (!Number.isNaN(shade)) pixels[(rows.length - 1 - j) * columns.length + i] = PALETTE[clamp(shade, 0, 255)];
    }
  }
  return image;
}

function drawOutlines({ pen, x, y }: Chart, outlines: readonly Segment[]): void {
  pen.save();
  Object.assign(pen, { strokeStyle: OUTLINE_COLOUR, lineWidth: 1.25, lineCap: "round" });
  // The image covers the box's far edges too, so its middle is half a pixel on.
  pen.translate(0.5, 0.5);
  pen.beginPath();
  for (const [from, to] of outlines) {
    pen.moveTo(x(from[0]), y(from[1]));
    pen.lineTo(x(to[0]), y(to[1]));
  }
  pen.stroke();
  pen.restore();
}

/** Beside a sliver, it stands taller than the box. */
function drawColourBar(chart: Chart, name: string, range: Range, ticks: readonly number[]): void {
  const { pen, box } = chart;
  const left = box.right + BAR.gap;
  const reach = Math.max(0, (BAR.leastHeight - (box.bottom - box.top)) / 2);
  const [top, bottom] = [box.top - reach, box.bottom + reach];
  const gradient = pen.createLinearGradient(0, bottom, 0, top);
  for (const [i, shade] of SHADES.entries()) gradient.addColorStop(i / 255, shade);
  pen.fillStyle = gradient;
  pen.fillRect(left, top, BAR.width, bottom - top);
  const place = scaleLinear(range, [bottom, top]);
  let clear = Infinity;
  for (const [i, label] of tickLabels(ticks).entries()) {
    if (place(ticks[i]) > clear) continue;
    chart.text(label, left + BAR.width + 5, place(ticks[i]), "left");
    clear = place(ticks[i]) - 14;
  }
  chart.text(name, left + 2, top - 14, "left", "--ink");
}

/** The room that a colour bar takes. It is for five digits at least, so that the picture stands still as the range grows. */
export const barRoom = (ticks: readonly number[] = []) =>
  BAR.gap + BAR.width + 6 + 7 * Math.max(5, ...tickLabels(ticks).map(({ length }) => length));

/** A 2D field, or a slice of a 3D one. */
export function drawHeatMap(canvas: HTMLCanvasElement, field: Snapshot, plane: Plane, range: Range): Chart {
  const ticks = scaleLinear().domain(range).ticks(5);
  const chart = planeChart(canvas, plane, barRoom(ticks));
  const { left, right, top, bottom } = chart.box;
  const size = [right - left, bottom - top].map((pixels) =>
    field.body ? clamp(Math.round(pixels * devicePixelRatio), 2, MOST_PIXELS.body) : clamp(pixels, 1, MOST_PIXELS.box),
  );
  drawImage(chart, paint(field, plane.slice, range, size));
  drawOutlines(chart, regionMapOf(field, plane.slice, size).outlines);
  drawColourBar(chart, fieldLabel(field), range, ticks);
  return chart;
}

import type { Snapshot } from "blockheat";
import { scaleLinear } from "d3-scale";
import { interpolateInferno } from "d3-scale-chromatic";
import { Chart, type Range, tickLabels } from "./chart.js";
import { axesOnShow, boundsOf, type Slice } from "./geometry.js";
import { clamp } from "./page.js";

const MOST_PIXELS = 400;
/** A thinner domain is stretched. */
const THINNEST = 4;
const BAR = { gap: 10, width: 12 };

const SHADES = Array.from({ length: 256 }, (_, i) => interpolateInferno(i / 255));
const PALETTE = new Uint32Array(
  Uint8Array.from(SHADES.flatMap((hex) => [...[1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)), 255]))
    .buffer,
);

/** For a coordinate: the point before it, and how far it is towards the next. Both points are in its own stretch. */
function between({ axes, body }: Snapshot, index: number, coordinate: number): [number, number] {
  const [axis, cuts] = [axes[index], body?.cuts[index].slice(1, -1) ?? []];
  const below = (bound: number) => axis.findLastIndex((at) => at < bound) + 1;
  const first = below(Math.max(...cuts.filter((cut) => cut < coordinate)));
  const end = below(Math.min(...cuts.filter((cut) => cut >= coordinate)));
  const before = clamp(below(coordinate) - 1, first, end - 2);
  return [before, clamp((coordinate - axis[before]) / (axis[before + 1] - axis[before]), 0, 1)];
}

/** Interpolated linearly, so that a jump does not ring. */
function paint(field: Snapshot, slice: Slice | undefined, [low, high]: Range, size: readonly number[]): ImageData {
  const { shape, values } = field;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const [across, up] = axesOnShow(field, slice);
  const [columns, rows] = [across, up].map((axis, i) => {
    const place = scaleLinear([0, size[i]], boundsOf(field, axis));
    return Array.from({ length: size[i] }, (_, pixel) => between(field, axis, place(pixel + 0.5)));
  });
  const [plane, beyond] = slice ? between(field, slice.normal, slice.at) : [0, 0];
  const [right, above, behind] = [strides[across], strides[up], slice ? strides[slice.normal] : 0];
  const mix = (a: number, b: number, share: number) => a + (b - a) * share;
  const onPlane = (at: number) => mix(values[at], values[at + behind], beyond);

  const image = new ImageData(size[0], size[1]);
  const pixels = new Uint32Array(image.data.buffer);
  let pixel = 0;
  for (const [row, higher] of rows.reverse()) {
    for (let i = 0; i < columns.length; i++) {
      const [at, further] = [columns[i][0] * right + row * above + plane * behind, columns[i][1]];
      const lower = mix(onPlane(at), onPlane(at + right), further);
      const upper = mix(onPlane(at + above), onPlane(at + above + right), further);
      const value = mix(lower, upper, higher);
      // A void is left clear.
      pixels[pixel++] = Number.isNaN(value)
        ? 0
        : PALETTE[clamp(Math.round((255 * (value - low)) / (high - low)), 0, 255)];
    }
  }
  return image;
}

function drawColourBar(chart: Chart, name: string, range: Range, ticks: readonly number[]): void {
  const { pen, box } = chart;
  const left = box.right + BAR.gap;
  const gradient = pen.createLinearGradient(0, box.bottom, 0, box.top);
  for (const [i, shade] of SHADES.entries()) gradient.addColorStop(i / 255, shade);
  pen.fillStyle = gradient;
  pen.fillRect(left, box.top, BAR.width, box.bottom - box.top);
  const place = scaleLinear(range, [box.bottom, box.top]);
  let clear = Infinity;
  for (const [i, label] of tickLabels(ticks).entries()) {
    if (place(ticks[i]) > clear) continue;
    chart.text(label, left + BAR.width + 5, place(ticks[i]), "left");
    clear = place(ticks[i]) - 14;
  }
  chart.text(name, left + 2, box.top - 14, "left", "--ink");
}

const scratch = document.createElement("canvas");

/** A 2D field, or a slice of a 3D one. */
export function drawHeatMap(canvas: HTMLCanvasElement, field: Snapshot, slice: Slice | undefined, range: Range): Chart {
  const [x, y] = axesOnShow(field, slice).map((axis) => ({
    label: field.axisNames[axis],
    range: boundsOf(field, axis),
  }));
  const ticks = scaleLinear().domain(range).ticks(5);
  const chart = new Chart(canvas, x, y, {
    aspect: clamp((x.range[1] - x.range[0]) / (y.range[1] - y.range[0]), 1 / THINNEST, THINNEST),
    // Room for five digits at least, so that the picture stands still as the range grows.
    spare: BAR.gap + BAR.width + 6 + 7 * Math.max(5, ...tickLabels(ticks).map(({ length }) => length)),
  });
  const { left, right, top, bottom } = chart.box;
  const size = [right - left, bottom - top].map((pixels) => clamp(pixels, 1, MOST_PIXELS));
  [scratch.width, scratch.height] = size;
  scratch.getContext("2d")?.putImageData(paint(field, slice, range, size), 0, 0);
  chart.pen.drawImage(scratch, left, top, right - left + 1, bottom - top + 1);
  drawColourBar(chart, field.name, range, ticks);
  return chart;
}

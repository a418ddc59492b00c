import { Chart, FRAME_HEIGHT } from "./chart.js";
import { axesOnShow, type Slice, type Space } from "./geometry.js";
import { clamp, short } from "./page.js";

/** A thinner domain is stretched, unless the user asks for its true scale. */
const THINNEST = 4;
const LEAST_HEIGHT = 120;
/** About what the y axis and its labels take. */
const LEFT_MARGIN = 44;

/** How a 2D domain, or a slice of a 3D one, is laid on the canvas. */
export interface Plane {
  readonly space: Space;
  readonly slice: Slice | undefined;
  readonly isToScale: boolean;
}

function trueAspect({ space, slice }: Plane): number {
  const [width, height] = axesOnShow(space, slice).map((axis) => space.bounds[axis][1] - space.bounds[axis][0]);
  return width / height;
}

export const isThin = (plane: Plane) => Math.abs(Math.log(trueAspect(plane))) > Math.log(THINNEST) + 1e-9;

/** Empty axes. The canvas gives up the height that a wide domain does not need. */
export function planeChart(canvas: HTMLCanvasElement, plane: Plane, spare: number): Chart {
  const { space, slice, isToScale } = plane;
  const real = trueAspect(plane);
  const aspect = isToScale ? real : clamp(real, 1 / THINNEST, THINNEST);
  const stretches = [aspect / real, real / aspect];
  const [x, y] = axesOnShow(space, slice).map((axis, i) => ({
    label: space.axisNames[axis] + (stretches[i] > 1.001 ? `, stretched ×${short(stretches[i], 3)}` : ""),
    range: space.bounds[axis],
  }));
  const needed = (canvas.clientWidth - LEFT_MARGIN - spare) / aspect + FRAME_HEIGHT;
  canvas.style.maxHeight = `${Math.ceil(Math.max(LEAST_HEIGHT, needed))}px`;
  const chart = new Chart(canvas, x, y, { aspect, spare });
  const { left, right, top, bottom } = chart.box;
  // Grid lines that showed through a void would look like part of the body.
  chart.pen.clearRect(left + 1, top + 1, right - left - 1, bottom - top - 1);
  return chart;
}

const scratch = document.createElement("canvas");

/** Fills the chart's box. */
export function drawImage({ pen, box }: Chart, image: ImageData): void {
  [scratch.width, scratch.height] = [image.width, image.height];
  scratch.getContext("2d")?.putImageData(image, 0, 0);
  pen.imageSmoothingQuality = image.width > box.right - box.left ? "high" : "low";
  pen.drawImage(scratch, box.left, box.top, box.right - box.left + 1, box.bottom - box.top + 1);
}

/** A colour such as #c2410c, as one element of an image's pixels. */
export function pixelOf(hex: string): number {
  const channels = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}

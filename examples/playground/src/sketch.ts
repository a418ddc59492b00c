import { Chart, FRAME_HEIGHT, seriesColour } from "./chart.js";
import { barRoom } from "./heat-map.js";
import { drawImage, type Plane, pixelOf, planeChart } from "./plane.js";
import { sampleCount } from "./sample.js";
import type { Shape } from "./shape.js";

/** Draws a problem's parts, for as long as there is no solution to draw. */

const MOST_PIXELS = 720;
const STRIP_ASPECT = 5;

function stripChart(canvas: HTMLCanvasElement, { axisNames, bounds }: Shape): Chart {
  canvas.style.maxHeight = `${Math.ceil(canvas.clientWidth / STRIP_ASPECT) + FRAME_HEIGHT}px`;
  const across = { label: axisNames[0], range: bounds[0] };
  return new Chart(canvas, across, { label: "", range: [0, 1], ticks: [] }, { aspect: STRIP_ASPECT });
}

/** Returns the legend of the parts on show. */
export function drawSketch(canvas: HTMLCanvasElement, shape: Shape, plane: Plane): [label: string, colour: string][] {
  const isLine = shape.bounds.length === 1;
  // It leaves the colour bar's room, so that the solution appears in the same place.
  const chart = isLine ? stripChart(canvas, shape) : planeChart(canvas, plane, barRoom());
  const { left, right, top, bottom } = chart.box;
  const counts = [right - left, bottom - top].map((pixels) => sampleCount(Math.min(MOST_PIXELS, 2 * pixels)));
  const [width, height] = [counts[0], isLine ? 1 : counts[1]];
  const parts = shape.partsIn(isLine ? [width] : counts, plane.slice);

  // Regions with one name count as one, so they share a colour.
  const labels = [...new Set(shape.parts.map(({ label }) => label))];
  const colours = shape.parts.map(({ label, isVoid }, part) =>
    isVoid ? "--card" : part === 0 ? "--plain-part" : seriesColour(labels.indexOf(label) - 1),
  );
  const fills = colours.map((colour, part) => (shape.parts[part].isVoid ? 0 : pixelOf(chart.colour(colour))));
  const ink = pixelOf(chart.colour("--ink"));
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let j = 0; j < height; j++)
    for (let i = 0, at = j * width; i < width; i++, at++) {
      const isBorder = (i > 0 && parts[at - 1] !== parts[at]) || (j > 0 && parts[at - width] !== parts[at]);
      pixels[(height - 1 - j) * width + i] = isBorder ? ink : (fills[parts[at]] ?? 0);
    }
  drawImage(chart, image);

  const shown = new Set(parts);
  const legend = shape.parts.flatMap(({ label, isVoid }, part) =>
    shown.has(part) ? [[isVoid ? `${label} (void)` : label, colours[part]] as const] : [],
  );
  return [...new Map(legend)];
}

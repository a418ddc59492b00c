import type { Snapshot } from "blockheat";
import { Chart, type Range } from "./chart.js";
import { boundsOf, stretchesOf } from "./geometry.js";
import type { Part } from "./shape.js";
import { batchFor, thinOut } from "./thin-out.js";
import { fieldLabel } from "./units.js";

/** Each stretch out to its own two ends, so that a join is a kink and a contact is a step. */
function lineOf(field: Snapshot): [number[], number[]] {
  const { axes, values } = field;
  const batch = batchFor(values.length);
  const vertices = stretchesOf(field, 0).flatMap(({ min, max, first, end }) => [
    [min, 1.5 * values[first] - values[first + 1] / 2],
    ...thinOut(values, batch, first, end).map((i) => [axes[0][i], values[i]]),
    [max, 1.5 * values[end - 1] - values[end - 2] / 2],
  ]);
  return [vertices.map(([x]) => x), vertices.map(([, value]) => value)];
}

interface Layer {
  readonly region: number;
  readonly min: number;
  max: number;
  readonly isVoid: boolean;
}

function layersOf(field: Snapshot): Layer[] {
  const layers: Layer[] = [];
  for (const [i, { min, max, first }] of stretchesOf(field, 0).entries()) {
    const [region, last] = [field.body?.regions[i] ?? 0, layers.at(-1)];
    if (last?.region === region) last.max = max;
    else layers.push({ region, min, max, isVoid: Number.isNaN(field.values[first]) });
  }
  return layers;
}

/** Solid layers are shaded in two tones by turns, and voids are left empty. A name that does not fit lies on its side. */
function drawLayers(chart: Chart, layers: readonly Layer[], parts: readonly Part[]): void {
  const { pen, box } = chart;
  const height = box.bottom - box.top;
  let isDark = true;
  for (const [i, { region, min, max, isVoid }] of layers.entries()) {
    const [left, width] = [chart.x(min), chart.x(max) - chart.x(min)];
    // A foil takes no turn, or its two neighbours would look alike.
    if (width > 2) isDark = !isDark;
    pen.save();
    pen.fillStyle = chart.colour("--faint");
    pen.globalAlpha = isDark ? 0.14 : 0.04;
    if (!isVoid) pen.fillRect(left, box.top, width, height);
    pen.globalAlpha = 0.7;
    if (i > 0) pen.fillRect(Math.round(left), box.top, 1, height);
    pen.globalAlpha = 1;
    const name = parts[region]?.name ?? (isVoid ? "void" : "");
    const length = pen.measureText(name).width;
    if (length + 6 < width) chart.text(name, left + width / 2, box.top + 11, "center");
    else if (width > 12 && length < height) {
      pen.translate(left + width / 2, box.bottom - 6);
      pen.rotate(-Math.PI / 2);
      chart.text(name, 0, 0, "left");
    }
    pen.restore();
  }
}

/** A 1D field, over its layers and faint traces of some earlier frames. */
export function drawProfile(
  canvas: HTMLCanvasElement,
  field: Snapshot,
  earlier: readonly Snapshot[],
  [low, high]: Range,
  parts: readonly Part[],
): Chart {
  const layers = layersOf(field);
  const [margin, isLayered] = [(high - low) / 16, layers.length > 1];
  canvas.style.maxHeight = "";
  const chart = new Chart(
    canvas,
    { label: field.axisNames[0], range: boundsOf(field, 0) },
    // The layers' names stand above the curve.
    { label: fieldLabel(field), range: [low - margin, high + (isLayered ? 3 : 1) * margin] },
  );
  if (isLayered) drawLayers(chart, layers, parts);
  chart.pen.globalAlpha = 0.3;
  for (const trace of earlier) chart.line(...lineOf(trace), { colour: "--second", width: 1 });
  chart.pen.globalAlpha = 1;
  chart.line(...lineOf(field), { colour: "--accent", width: 2.5 });
  return chart;
}

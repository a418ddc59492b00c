import type { Snapshot } from "blockheat";
import { Chart, type Range } from "./chart.js";
import { boundsOf } from "./geometry.js";

const MOST_VERTICES = 2000;

/** Out to the walls. Of many points, the lowest and highest of each stretch are kept, so that no spike is lost. */
function outline(field: Snapshot): [number[], number[]] {
  const {
    axes: [axis],
    values,
  } = field;
  const stretch = Math.ceil(axis.length / (MOST_VERTICES / 2));
  const kept: number[] = [];
  for (let start = 0; start < axis.length; start += stretch) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(axis.length, start + stretch); i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    kept.push(Math.min(low, high), Math.max(low, high));
  }
  const [[min, max], last] = [boundsOf(field, 0), axis.length - 1];
  return [
    [min, ...kept.map((i) => axis[i]), max],
    [1.5 * values[0] - values[1] / 2, ...kept.map((i) => values[i]), 1.5 * values[last] - values[last - 1] / 2],
  ];
}

/** A 1D field, over faint traces of some earlier ones. */
export function drawProfile(
  canvas: HTMLCanvasElement,
  field: Snapshot,
  earlier: readonly Snapshot[],
  [low, high]: Range,
): Chart {
  const margin = (high - low) / 16;
  const chart = new Chart(
    canvas,
    { label: field.axisNames[0], range: boundsOf(field, 0) },
    { label: field.name, range: [low - margin, high + margin] },
  );
  chart.pen.globalAlpha = 0.3;
  for (const trace of earlier) chart.line(...outline(trace), { colour: "--second", width: 1 });
  chart.pen.globalAlpha = 1;
  chart.line(...outline(field), { colour: "--accent", width: 2.5 });
  return chart;
}

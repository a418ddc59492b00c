import type { Convergence } from "../run/convergence.js";
import { Figure } from "./figure.js";
import { type LineOptions, lineChart, type Series } from "./lines.js";
import { type MapData, type MapOptions, mapChart } from "./map.js";
import { LONGEST_ASPECT, shapeOf } from "./map-layout.js";

export function plotLines(series: readonly Series[], options: LineOptions = {}): Figure {
  return new Figure([lineChart(series, options)]);
}

export function plotMap(data: MapData, options: MapOptions = {}): Figure {
  const { xLabel = "x", yLabel = "y" } = options;
  const [width, height] = data.domain.map(([min, max]) => max - min);
  const shape = shapeOf(Math.max(1 / LONGEST_ASPECT, Math.min(LONGEST_ASPECT, width / height)));
  return new Figure([mapChart([{ data, xLabel, yLabel, shape }], options)]);
}

type Study = Pick<Convergence, "rows">;

/**
 * Errors against cells, on logarithmic axes, with each curve's last observed order.
 * One study shows both norms. Several, by name, show l2.
 */
export function plotConvergence(
  studies: Study | Readonly<Record<string, Study>>,
  { title = "Convergence" } = {},
): Figure {
  const curves = Array.isArray(studies.rows)
    ? (["max", "l2"] as const).map((norm) => ({ name: norm, norm, rows: (studies as Study).rows }))
    : Object.entries(studies as Record<string, Study>).map(([name, { rows }]) => ({ name, norm: "l2" as const, rows }));
  const series = curves.map(({ name, norm, rows }) => {
    const order = rows.findLast((row) => row.order)?.order?.[norm];
    const label = order === undefined ? name : `${name} (order ${order.toFixed(1)})`;
    return { label, x: rows.map(({ cells }) => cells[0]), y: rows.map(({ error }) => error[norm]) };
  });
  const options = {
    title,
    xLabel: "cells along x",
    yLabel: Array.isArray(studies.rows) ? "error" : "l2 error",
    log: "xy",
    dots: true,
  } as const;
  const cells = series.flatMap(({ x }) => x);
  return new Figure([lineChart(series, options, cells)]);
}

import type { Convergence } from "../run/convergence.js";
import { Figure } from "./figure.js";
import { type LineOptions, linePanel, type Series } from "./lines.js";
import { aspectOf, type MapData, type MapOptions, mapPanel } from "./map.js";

const LINE_SIZE = { width: 680, height: 420 };
const MAP_SIDE = 334;

export function plotLines(series: readonly Series[], options: LineOptions = {}): Figure {
  return new Figure([
    { ...LINE_SIZE, panel: linePanel(series, options), description: options.title ?? "A line chart" },
  ]);
}

export function plotMap(data: MapData, options: MapOptions = {}): Figure {
  // A wide domain gets a wider, lower picture.
  const stretch = Math.sqrt(Math.max(1, aspectOf(data)));
  const size = { width: Math.round(180 + MAP_SIDE * stretch), height: Math.round(86 + MAP_SIDE / stretch) };
  return new Figure([{ ...size, panel: mapPanel(data, options), description: options.title ?? "A heat map" }]);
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
  return new Figure([
    {
      ...LINE_SIZE,
      panel: linePanel(
        series,
        options,
        series.flatMap(({ x }) => x),
      ),
      description: title,
    },
  ]);
}

import { interpolateViridis } from "d3-scale-chromatic";
import { ProblemError } from "../errors.js";
import { extent } from "../numerics/vectors.js";
import {
  type Axis,
  across,
  axisRoom,
  frame,
  gridLines,
  heading,
  linearAxis,
  logAxis,
  MARGINS,
  ticksAt,
  up,
  withTicksFor,
} from "./axes.js";
import {
  type Box,
  type Cell,
  FONT,
  fitted,
  horizontal,
  line,
  type Mark,
  type Point,
  text,
  textWidth,
  vertical,
} from "./scene.js";

export interface Series {
  label?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
}

export interface LineOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** Which axes are logarithmic. Points that are not above zero are left out of those. */
  log?: "x" | "y" | "xy";
  /** Mark each point. */
  dots?: boolean;
  /** Upright lines at these x. With these, a y may be NaN, and leaves a gap. */
  edges?: readonly number[];
}

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
const SIZE = { width: 680, height: 420 };
const EDGE_COLOUR = "#777777";
const LEGEND_ROW = 19;
const WIDEST_LEGEND = 230;

/** Keeps the ends and extremes of each pixel column, which is all that can be seen of a long series. */
function thinned(points: Point[]): Point[] {
  const kept: Point[] = [];
  for (let first = 0, next = 0; first < points.length; first = next) {
    let [top, bottom] = [first, first];
    for (; next < points.length && Math.floor(2 * points[next][0]) === Math.floor(2 * points[first][0]); next++) {
      if (points[next][1] < points[top][1]) top = next;
      if (points[next][1] > points[bottom][1]) bottom = next;
    }
    for (const i of new Set([first, Math.min(top, bottom), Math.max(top, bottom), next - 1])) kept.push(points[i]);
  }
  return kept;
}

function splitAtGaps(curve: readonly Point[]): Point[][] {
  const parts: Point[][] = [[]];
  for (const point of curve) {
    if (!Number.isNaN(point[1])) parts[parts.length - 1].push(point);
    else if (parts[parts.length - 1].length > 0) parts.push([]);
  }
  return parts.filter((part, i) => i === 0 || part.length > 0);
}

function legend(area: Box, labels: readonly (string | undefined)[], colours: readonly string[]): Mark[] {
  const named = labels.flatMap((label, i) => (label ? { label, colour: colours[i] } : []));
  const every = Math.ceil((named.length * LEGEND_ROW) / area.height);
  return named
    .filter((_, i) => i % every === 0)
    .flatMap(({ label, colour }, row) => {
      const [x, y] = [area.x + area.width + 12, area.y + 8 + row * LEGEND_ROW];
      return [
        horizontal(y, x, x + 18, colour, 2.5),
        text(fitted(label, FONT.tick, WIDEST_LEGEND), [x + 25, y + 4], FONT.tick, "start"),
      ];
    });
}

/** `xTicks` replaces the round values that are marked along x. */
export function lineChart(series: readonly Series[], options: LineOptions, xTicks?: readonly number[]): Cell {
  const { title = "", xLabel = "", yLabel = "", log = "", dots, edges } = options;
  const curves = series.map(({ x, y }, i) => {
    const points = Array.from(x, (value, k): Point => [value, y[k]]);
    if (
      x.length !== y.length ||
      !points.every(([u, v]) => Number.isFinite(u) && (Number.isFinite(v) || (edges && Number.isNaN(v))))
    ) {
      throw new ProblemError(`series[${i}]`, "x and y must be finite numbers, and as many of each.");
    }
    return points.filter((point) => point.every((value, k) => value > 0 || !log.includes("xy"[k])));
  });
  const all = curves.flat();
  const [wholeX, y] = [xLabel, yLabel].map((label, k): Axis => {
    const range = all.length > 0 ? extent(all.map((point) => point[k])) : ([1, 10] as const);
    return log.includes("xy"[k]) ? logAxis(label, range, k ? undefined : xTicks) : linearAxis(label, range, k === 1);
  });
  // A long family of curves is a sequence, and reads best as a run of colour.
  const colours = series.map((_, i) =>
    series.length > COLOURS.length ? interpolateViridis((0.9 * i) / (series.length - 1)) : COLOURS[i],
  );
  const labels = series.map(({ label }) => label);
  const widest = labels.reduce((most, label) => Math.max(most, textWidth(label ?? "", FONT.tick)), 0);

  function panel(box: Box): Mark[] {
    const height = box.height - MARGINS.top - MARGINS.bottom;
    const left = axisRoom(y);
    const width = box.width - left - (widest ? Math.min(widest, WIDEST_LEGEND) + 48 : 30);
    const area = { x: box.x + left, y: box.y + MARGINS.top, width, height };
    const x =
      xTicks && !log.includes("x") ? { ...wholeX, ticks: ticksAt(xTicks) } : withTicksFor(wholeX, width, "horizontal");
    const dividers = (edges ?? []).map((at) => vertical(across(area, x, at), area.y, area.y + height, EDGE_COLOUR));
    const unbroken = curves.flatMap((curve, i) => splitAtGaps(curve).map((part) => [part, i] as const));
    const drawn = unbroken.flatMap(([curve, i]): Mark[] => {
      const points = thinned(curve.map((point) => [across(area, x, point[0]), up(area, y, point[1])]));
      const marked = dots || points.length === 1 ? points : [];
      return [
        line(points, colours[i], 1.8),
        ...marked.map((at): Mark => ({ kind: "dot", at, radius: 3, colour: colours[i] })),
      ];
    });
    return [
      ...gridLines(area, x, y),
      ...frame(box, area, x, y),
      heading(box, area, title),
      ...dividers,
      ...drawn,
      ...legend(area, labels, colours),
    ];
  }

  return { ...SIZE, panel, description: options.title ?? "A line chart" };
}

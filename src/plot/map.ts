import { extent } from "../numerics/vectors.js";
import { checkSize, readValues } from "../problem/arrays.js";
import { across, axisRoom, frame, heading, linearAxis, MARGINS, up, withTicksFor } from "./axes.js";
import { barRoom, colourBar } from "./colour-bar.js";
import { paint, paletteOf } from "./colours.js";
import type { Sheet } from "./contours.js";
import { isothermMarks, placeIsotherms } from "./isotherm-marks.js";
import { checkIsotherms, type IsothermChoice, isothermsOf } from "./isotherms.js";
import { arrange, fitLayout } from "./map-layout.js";
import { type Box, type Cell, FONT, line, type Mark, type Point, type Size, text } from "./scene.js";

/** A straight line, by its two ends. */
export type Outline = readonly (readonly [x: number, y: number])[];

export interface MapData {
  /** Along x fastest. */
  values: ArrayLike<number>;
  /** The number of points along x and along y. */
  shape: readonly number[];
  /** `[min, max]` for x and for y. */
  domain: readonly (readonly number[])[];
  /** Drawn over the map. With these, a value may be NaN, and is left empty. */
  outlines?: readonly Outline[];
}

export interface MapOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** Beside the colour bar. */
  valueLabel?: string;
  /** Red above zero and blue below, as suits an error. */
  signed?: boolean;
  /** The values at the ends of the colour bar. Default: those of the data. */
  range?: readonly [number, number];
  /** `true` for round values, a count for at most that many of them, or the values themselves. Default: none. */
  isotherms?: IsothermChoice;
}

/** One of the maps of a chart. */
export interface MapView {
  readonly data: MapData;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Its sides as drawn. The longest in the chart is 1. */
  readonly shape: Size;
  /** Tells it from the others. */
  readonly caption?: string;
}

/** It shows against the darkest colours, the lightest, and a void. */
const OUTLINE_COLOUR = "#4fb3bf";
const CAPTION_ROOM = 26;
/** A chart's size allows this much for a vertical axis and for the bar, whatever their labels, so that the frames of a series are all one size. */
const USUAL_ROOM = { axis: 76, bar: 108 };
/** The side of a square map, and the most room that slices take. */
const MAP_SIDE = 334;
const SLICES_ROOM = { width: 1020, height: 720 };

function sheetOf({ values, shape, outlines }: MapData): Sheet {
  checkSize(values.length, shape, "values");
  const copy = outlines ? Float64Array.from(values) : readValues(values, shape, "values");
  return { values: copy, columns: shape[0], rows: shape[1] };
}

/** Up to three maps, under one title and beside one colour bar. */
export function mapChart(views: readonly MapView[], options: Omit<MapOptions, "xLabel" | "yLabel">): Cell {
  const { title = "", valueLabel = "", signed = false } = options;
  checkIsotherms(options.isotherms);
  const sheets = views.map(({ data }) => sheetOf(data));
  const span = extent(sheets.flatMap(({ values }) => extent(values)).filter(Number.isFinite));
  const reach = Math.max(-span[0], span[1]);
  const shown = options.range ?? (signed ? ([-reach, reach] as const) : span);
  const isotherms = isothermsOf(sheets, options.isotherms ?? false, span, shown);
  const [axis, palette] = [linearAxis(valueLabel, shown), paletteOf(signed)];
  const scale = { axis, palette, levels: isotherms.map(({ level }) => level) };
  const images = sheets.map(({ values, columns, rows }) => paint(columns, rows, (i) => palette(axis.share(values[i]))));

  const axesOf = ({ data: { domain }, xLabel, yLabel }: MapView, { width, height }: Size) => [
    withTicksFor(linearAxis(xLabel, [domain[0][0], domain[0][1]]), width, "horizontal"),
    withTicksFor(linearAxis(yLabel, [domain[1][0], domain[1][1]]), height, "vertical"),
  ];

  function drawView(box: Box, area: Box, index: number): Mark[] {
    const { data, caption } = views[index];
    const [x, y] = axesOf(views[index], area);
    const outlines = (data.outlines ?? []).map((ends) =>
      ends.map(([u, v]): Point => [across(area, x, u), up(area, y, v)]),
    );
    return [
      { kind: "image", box: area, pixels: images[index] },
      ...isothermMarks(placeIsotherms(isotherms, index, sheets[index], area, scale), outlines),
      ...outlines.map((ends) => line(ends, OUTLINE_COLOUR)),
      ...frame(box, area, x, y),
      ...(caption ? [text(caption, [area.x + area.width / 2, area.y - 8], FONT.label)] : []),
    ];
  }

  const shapes = views.map(({ shape }) => shape);
  const top = views[0].caption ? CAPTION_ROOM : 0;
  const usual = { left: USUAL_ROOM.axis, top, bottom: MARGINS.bottom };
  // A wide map gets a wider, lower picture of the same area.
  const largest = MAP_SIDE * Math.sqrt(Math.max(1, ...shapes.map(({ width, height }) => width ** 2 / height)));
  const { columns, layout } = arrange(shapes, usual, SLICES_ROOM, largest);

  function panel(box: Box): Mark[] {
    const layoutWith = (left: number, bar: number) =>
      fitLayout(shapes, columns, { ...usual, left }, { width: box.width - bar, height: box.height - MARGINS.top });
    // The labels depend on the lengths, and the lengths on the room that the labels leave.
    const draft = layoutWith(USUAL_ROOM.axis, USUAL_ROOM.bar);
    const left = Math.max(USUAL_ROOM.axis, ...views.map((view, i) => axisRoom(axesOf(view, draft.areas[i])[1])));
    const bar = Math.max(USUAL_ROOM.bar, barRoom(scale, draft.height - top - MARGINS.bottom));
    const { areas, width, height } = layoutWith(left, bar);
    const x = box.x + (box.width - bar - width) / 2;
    const y = box.y + (box.height + MARGINS.top - height) / 2;
    const all = { x: x + left, y: y + top, width: width - left, height: height - top - MARGINS.bottom };
    return [
      ...areas.flatMap((area, i) => drawView(box, { ...area, x: x + area.x, y: y + area.y }, i)),
      heading(box, { ...all, y }, title),
      ...colourBar(all, scale),
    ];
  }

  return {
    width: Math.round(Math.max(layout.width, USUAL_ROOM.axis + MAP_SIDE) + USUAL_ROOM.bar),
    height: Math.round(layout.height + MARGINS.top),
    panel,
    description: [options.title ?? "A heat map", ...views.flatMap(({ caption }) => caption ?? [])].join("; "),
  };
}

import { interpolateInferno, interpolateRdBu } from "d3-scale-chromatic";
import { extent } from "../numerics/vectors.js";
import { checkSize, readValues } from "../problem/arrays.js";
import { type Axis, across, dataArea, frame, linearAxis, tickRoom, up } from "./axes.js";
import { parseColour } from "./raster.js";
import { type Box, FONT, fitted, line, type Mark, outline, type Panel, type Pixels, text } from "./scene.js";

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
}

const SHADES = 256;
const EMPTY = [255, 255, 255];
/** It shows against the darkest colours, the lightest, and a void. */
const OUTLINE_COLOUR = "#4fb3bf";
const BAR_WIDTH = 14;
/** A longer domain is drawn squeezed, so that it is not a sliver. */
const LONGEST_ASPECT = 4;

export function aspectOf({ domain }: Pick<MapData, "domain">): number {
  const lengths = domain.map(([min, max]) => max - min);
  return Math.max(1 / LONGEST_ASPECT, Math.min(LONGEST_ASPECT, lengths[0] / lengths[1]));
}

function palette(signed: boolean): number[][] {
  return Array.from({ length: SHADES }, (_, i) => {
    const colour = signed ? interpolateRdBu(1 - i / (SHADES - 1)) : interpolateInferno(i / (SHADES - 1));
    return parseColour(colour);
  });
}

/** `shareAt` counts rows from the bottom. */
function paint(columns: number, rows: number, colours: number[][], shareAt: (index: number) => number): Pixels {
  const rgb = new Uint8Array(3 * columns * rows);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const shade = Math.round(Math.max(0, Math.min(1, shareAt(row * columns + column))) * (SHADES - 1));
      rgb.set(colours[shade] ?? EMPTY, 3 * ((rows - 1 - row) * columns + column));
    }
  }
  return { columns, rows, rgb };
}

function colourBar(box: Box, axis: Axis, colours: number[][]): Mark[] {
  const right = box.x + box.width;
  return [
    { kind: "image", box, pixels: paint(1, SHADES, colours, (i) => i / (SHADES - 1)) },
    outline(box),
    ...axis.ticks.flatMap((tick) => {
      const at = up(box, axis, tick.value);
      return [
        line([
          [right, at],
          [right + 4, at],
        ]),
        text(tick.text, [right + 7, at + 4], FONT.tick, "start"),
      ];
    }),
    {
      ...text(
        fitted(axis.label, FONT.label, box.height + 60),
        [right + tickRoom(axis) + 24, box.y + box.height / 2],
        FONT.label,
      ),
      turned: true,
    },
  ];
}

export function mapPanel({ values: given, shape, domain, outlines }: MapData, options: MapOptions): Panel {
  const { title = "", xLabel = "x", yLabel = "y", valueLabel = "", signed = false } = options;
  const values = outlines ? Float64Array.from(given) : readValues(given, shape, "values");
  checkSize(values.length, shape, "values");
  const [low, high] = extent(values);
  const reach = Math.max(-low, high);
  const colours = palette(signed);
  const aspect = aspectOf({ domain });
  const tickCount = (share: number) => ({ count: Math.max(2, Math.round(5 * Math.min(1, share))) });
  const scale = linearAxis(
    valueLabel,
    options.range ?? (signed ? [-reach, reach] : [low, high]),
    tickCount(2 / aspect),
  );
  const x = linearAxis(xLabel, [domain[0][0], domain[0][1]], tickCount(aspect));
  const y = linearAxis(yLabel, [domain[1][0], domain[1][1]], tickCount(1.5 / aspect));
  const pixels = paint(shape[0], shape[1], colours, (i) =>
    Number.isNaN(values[i]) ? values[i] : scale.share(values[i]),
  );

  return (box) => {
    const room = dataArea(box, y, BAR_WIDTH + tickRoom(scale) + 52);
    const width = Math.min(room.width, room.height * aspect);
    const height = width / aspect;
    const area = { x: room.x + (room.width - width) / 2, y: room.y + (room.height - height) / 2, width, height };
    const bar = { ...area, x: area.x + width + 16, width: BAR_WIDTH };
    const drawn = (outlines ?? []).map((ends) =>
      line(
        ends.map(([u, v]) => [across(area, x, u), up(area, y, v)]),
        OUTLINE_COLOUR,
      ),
    );
    return [
      { kind: "image", box: area, pixels },
      ...drawn,
      ...frame(box, area, x, y, title),
      ...colourBar(bar, scale, colours),
    ];
  };
}

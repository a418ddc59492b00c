import type { Box, Size } from "./scene.js";

/** Places one map, or up to three slices, as large as they can be. */

/** The room around each map, for its axes and its caption. */
interface Margins {
  readonly left: number;
  readonly top: number;
  readonly bottom: number;
}

/** Columns of maps, by their numbers. */
type Arrangement = readonly (readonly number[])[];

interface Layout extends Size {
  /** The length of a side of 1, in pixels. */
  readonly scale: number;
  /** From the top left of the whole. */
  readonly areas: readonly Box[];
}

/** A map is drawn at most this many times as long as it is wide, so that it is not a sliver. */
export const LONGEST_ASPECT = 4;
/** The last tick's label hangs over the end of its axis. */
const COLUMN_GAP = 14;
/** Even a thin map needs this width for its caption. */
const NARROWEST_COLUMN = 60;
const NEARLY = 0.8;

/** For one, two and three maps. */
const ARRANGEMENTS: readonly (readonly Arrangement[])[] = [
  [[[0]]],
  [[[0], [1]], [[0, 1]]],
  [[[0], [1], [2]], [[0], [1, 2]], [[0, 1], [2]], [[0, 2], [1]], [[0, 1, 2]]],
];

/** The sides of a map that is `aspect` times as wide as it is high. */
export const shapeOf = (aspect: number, longer = 1): Size => ({
  width: longer * Math.min(1, aspect),
  height: longer / Math.max(1, aspect),
});

function layOut(shapes: readonly Size[], columns: Arrangement, margins: Margins, scale: number): Layout {
  const areas: Box[] = [];
  let [left, height] = [0, 0];
  for (const column of columns) {
    let top = 0;
    for (const i of column) {
      const [width, height] = [scale * shapes[i].width, scale * shapes[i].height];
      areas[i] = { x: left + margins.left, y: top + margins.top, width, height };
      top += margins.top + height + margins.bottom;
    }
    const least = columns.length > 1 ? NARROWEST_COLUMN : 0;
    left += margins.left + Math.max(least, ...column.map((i) => areas[i].width)) + COLUMN_GAP;
    height = Math.max(height, top);
  }
  return { scale, areas, width: left - COLUMN_GAP, height };
}

/** The largest layout that fits a room. */
export function fitLayout(shapes: readonly Size[], columns: Arrangement, margins: Margins, room: Size): Layout {
  let [fits, overflows] = [1, 4 * Math.max(room.width, room.height)];
  while (overflows - fits > 0.01) {
    const { scale, width, height } = layOut(shapes, columns, margins, (fits + overflows) / 2);
    if (width <= room.width && height <= room.height) fits = scale;
    else overflows = scale;
  }
  return layOut(shapes, columns, margins, fits);
}

/** Of the arrangements that show the maps nearly as large as any can, up to `largest`, the one with the least blank. */
export function arrange(shapes: readonly Size[], margins: Margins, room: Size, largest: number) {
  const choices = ARRANGEMENTS[shapes.length - 1].map((columns) => {
    const scale = Math.min(largest, fitLayout(shapes, columns, margins, room).scale);
    return { columns, layout: layOut(shapes, columns, margins, scale) };
  });
  const most = Math.max(...choices.map(({ layout }) => layout.scale));
  const sprawl = ({ width, height, scale }: Layout) => (width * height) / scale ** 2;
  return choices
    .filter(({ layout }) => layout.scale >= NEARLY * most)
    .reduce((best, choice) => (sprawl(choice.layout) < sprawl(best.layout) ? choice : best));
}

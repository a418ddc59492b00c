import { range } from "../numerics/vectors.js";
import { ticksAt } from "./axes.js";
import { type ColourScale, isothermColour } from "./colour-bar.js";
import { inkOn } from "./colours.js";
import type { Sheet } from "./contours.js";
import type { Isotherm } from "./isotherms.js";
import { between, distance, distanceToSegment, Path, simplified } from "./polylines.js";
import { type Box, FONT, line, type Mark, type Point, text, textWidth } from "./scene.js";

/** Draws isotherms, and writes each one's value in a gap of its line where there is room. */

interface DrawnIsotherm {
  readonly lines: readonly (readonly Point[])[];
  readonly label: string;
  readonly lineColour: string;
  readonly labelColour: string;
  /** Whether the label may cover a place: it is in the body, short of the next isotherms, and of a like colour. */
  readonly hasRoomAt: (place: Point) => boolean;
}

/** A label's place: the part of the line that it replaces, and that part's two ends. */
interface Gap {
  readonly from: number;
  readonly to: number;
  readonly ends: readonly [Point, Point];
}

const LINE_WIDTH = 0.8;
/** Lines are drawn to this many pixels, which keeps an SVG small. */
const ACCURACY = 0.05;
const HALF_HEIGHT = 0.55 * FONT.isotherm;
/** Of the line at least this much shows at each end of a label, and under it the line strays no farther than `BEND`. */
const STUB = 6;
const BEND = 2;
const MOST_TRIES = 40;
const MOST_LABELS_OF_A_LEVEL = 3;
/** A label's ink suits the colours within this share of the scale from its own. */
const LIKE_COLOUR = 0.12;

/** The isotherms of one sheet, as they lie in an area. */
export function placeIsotherms(
  isotherms: readonly Isotherm[],
  index: number,
  sheet: Sheet,
  area: Box,
  scale: ColourScale,
): DrawnIsotherm[] {
  const { axis, palette, levels } = scale;
  const labels = ticksAt(levels);
  const valueAt = ([x, y]: Point) => {
    const column = Math.floor(((x - area.x) / area.width) * sheet.columns);
    const row = Math.floor((1 - (y - area.y) / area.height) * sheet.rows);
    return column >= 0 && column < sheet.columns ? sheet.values[row * sheet.columns + column] : Number.NaN;
  };
  return isotherms.map(({ level, lines }, i) => ({
    lines: lines[index].map((points) =>
      points.map(([x, y]): Point => [area.x + x * area.width, area.y + (1 - y) * area.height]),
    ),
    label: labels[i].text,
    lineColour: isothermColour(scale, level),
    labelColour: inkOn(palette(axis.share(level))),
    hasRoomAt(place: Point) {
      const value = valueAt(place);
      const isLike = Math.abs(axis.share(value) - axis.share(level)) < LIKE_COLOUR;
      return isLike && !(value <= levels[i - 1] || value >= levels[i + 1]);
    },
  }));
}

/** Places all over a label that lies between two points. */
function coveredBy([start, end]: Gap["ends"]): Point[] {
  const length = distance(start, end);
  const [dx, dy] = [(start[1] - end[1]) / length, (end[0] - start[0]) / length];
  const steps = Math.ceil(length / HALF_HEIGHT);
  return range(steps + 1).flatMap((step) => {
    const [x, y] = between(start, end, step / steps);
    return [-HALF_HEIGHT, 0, HALF_HEIGHT].map((off): Point => [x + off * dx, y + off * dy]);
  });
}

/** The free place that is nearest the middle of the line, with a liking for those where the label lies level. */
function gapIn(path: Path, width: number, isFree: (place: Point) => boolean): Gap | undefined {
  const slack = path.length - width - 2 * STUB;
  if (slack < 0) return undefined;
  const tries = range(MOST_TRIES + 1).map((i) => {
    const from = STUB + (slack * i) / MOST_TRIES;
    const ends = [path.at(from), path.at(from + width)] as const;
    const cost = Math.abs(i / MOST_TRIES - 0.5) + (0.4 * Math.abs(ends[1][1] - ends[0][1])) / width;
    return { from, to: from + width, ends, cost };
  });
  return tries
    .sort((a, b) => a.cost - b.cost)
    .find(
      ({ from, to, ends }) =>
        distance(...ends) > width - BEND &&
        path.part(from, to).every((point) => distanceToSegment(point, ...ends) < BEND) &&
        coveredBy(ends).every(isFree),
    );
}

function labelIn({ ends }: Gap, { label, labelColour }: DrawnIsotherm): Mark {
  const [[x0, y0], [x1, y1]] = ends;
  const slant = Math.atan((y1 - y0) / (x1 - x0));
  // Upright labels all read from the bottom up, whichever way rounding tips them.
  const turn = slant > 1.5 ? slant - Math.PI : slant;
  const [x, y] = between(...ends, 0.5);
  const drop = 0.36 * FONT.isotherm;
  return {
    ...text(label, [x - drop * Math.sin(turn), y + drop * Math.cos(turn)], FONT.isotherm),
    angle: (180 * turn) / Math.PI,
    colour: labelColour,
  };
}

/** Labels keep clear of each other, and of `outlines`, which are straight lines by their two ends. */
export function isothermMarks(isotherms: readonly DrawnIsotherm[], outlines: readonly (readonly Point[])[]): Mark[] {
  const labelled: Gap[] = [];
  const isClear = (place: Point) =>
    labelled.every(({ ends }) => distanceToSegment(place, ...ends) > 2 * HALF_HEIGHT) &&
    outlines.every(([from, to]) => distanceToSegment(place, from, to) > 0.55 * HALF_HEIGHT);

  return isotherms.flatMap((isotherm) => {
    const width = textWidth(isotherm.label, FONT.isotherm) + 5;
    const stroke = (points: readonly Point[]) => line(points, isotherm.lineColour, LINE_WIDTH);
    const most = labelled.length + MOST_LABELS_OF_A_LEVEL;
    const paths = isotherm.lines.map((points) => new Path(simplified(points, ACCURACY)));
    return paths
      .sort((a, b) => b.length - a.length)
      .flatMap((path) => {
        const gap = labelled.length < most && gapIn(path, width, (at) => isotherm.hasRoomAt(at) && isClear(at));
        if (!gap) return stroke(path.part(0, path.length));
        labelled.push(gap);
        return [stroke(path.part(0, gap.from)), stroke(path.part(gap.to, path.length)), labelIn(gap, isotherm)];
      });
  });
}

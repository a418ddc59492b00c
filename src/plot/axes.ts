import { scaleLinear, scaleLog } from "d3-scale";
import { brief } from "../wording.js";
import { type Box, FONT, fitted, horizontal, type Mark, outline, text, textWidth, turned, vertical } from "./scene.js";

export interface Tick {
  readonly value: number;
  readonly text: string;
}

export interface Axis {
  readonly label: string;
  /** From 0 at the low end to 1 at the high. */
  readonly share: (value: number) => number;
  readonly ticks: readonly Tick[];
  /** About this many round values, if the axis is linear. */
  readonly roundValues?: (count: number) => number[];
}

const GRID_COLOUR = "#e4e4e4";
const TICK = 4;
const OVERSHOOT = 0.003;
/** The room above a data area for its title, and below it for its axis. */
export const MARGINS = { top: 36, bottom: 50 };

/** Writes values in one style, each with the fewest digits that give it. */
export function ticksAt(values: readonly number[]): Tick[] {
  const size = Math.max(...values.map(Math.abs));
  const tidy = values.map((value) => Number(value.toPrecision(15)));
  const areShort = tidy.every((value) => Number(value.toPrecision(4)) === value);
  const hasPower = size < 1e-4 || (size >= 1e6 && areShort);
  return tidy.map((value) => ({ value, text: hasPower && value !== 0 ? value.toExponential() : `${value}` }));
}

/** Widens a range that is too narrow to draw. */
function openRange([low, high]: readonly [number, number]): [number, number] {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-12 * size && size > 1e-300) return [low, high];
  const margin = size > 1e-300 ? size / 100 : 1;
  return [low - margin, high + margin];
}

/** With `nice`, it is widened to round values. */
export function linearAxis(label: string, range: readonly [number, number], nice = false): Axis {
  const scale = scaleLinear().domain(openRange(range));
  if (nice) {
    // A curve may overshoot the frame by about its own width, rather than open a whole empty interval.
    const [low, high] = scale.domain();
    const slack = OVERSHOOT * (high - low);
    scale.domain([low + slack, high - slack]).nice(6);
  }
  return { label, share: scale, ticks: ticksAt(scale.ticks(6)), roundValues: scale.ticks };
}

/** Gives a linear axis as many ticks as can be read along a length. */
export function withTicksFor(axis: Axis, length: number, way: "horizontal" | "vertical"): Axis {
  if (!axis.roundValues) return axis;
  let ticks: Tick[] = [];
  for (let count = Math.max(3, Math.min(7, Math.round(length / 55))); count > 0; count--) {
    const fewer = ticksAt(axis.roundValues(count));
    if (fewer.length < 2 && ticks.length > 0) return { ...axis, ticks: ticks.filter((_, i) => i % 2 === 0) };
    ticks = fewer;
    const needed = way === "horizontal" ? tickRoom({ ticks }) + 12 : 20;
    if (ticks.length < 2 || length * Math.abs(axis.share(ticks[1].value) - axis.share(ticks[0].value)) >= needed) break;
  }
  return { ...axis, ticks };
}

export function logAxis(label: string, [low, high]: readonly [number, number], marked?: readonly number[]): Axis {
  const scale = scaleLog().domain([low / 1.12, high * 1.12]);
  if (marked) {
    const ticks: Tick[] = [];
    for (const value of marked) {
      if (ticks.every((tick) => Math.abs(scale(tick.value) - scale(value)) > 0.07))
        ticks.push({ value, text: brief(value, 6) });
    }
    return { label, share: scale, ticks };
  }
  const [first, last] = scale
    .nice()
    .domain()
    .map((bound) => Math.round(Math.log10(bound)));
  const every = Math.ceil((last - first) / 9);
  const powers = Array.from({ length: Math.floor((last - first) / every) + 1 }, (_, i) => first + i * every);
  return {
    label,
    share: scale,
    ticks: powers.map((power) => ({ value: 10 ** power, text: power ? `1e${power}` : "1" })),
  };
}

export const tickRoom = ({ ticks }: Pick<Axis, "ticks">) =>
  Math.max(0, ...ticks.map((tick) => textWidth(tick.text, FONT.tick)));

/** The room that an upright axis takes, to the left of its data. */
export const axisRoom = (y: Axis) => tickRoom(y) + 40;

export const across = (area: Box, x: Axis, value: number) => area.x + x.share(value) * area.width;
export const up = (area: Box, y: Axis, value: number) => area.y + (1 - y.share(value)) * area.height;

export function gridLines(area: Box, x: Axis, y: Axis): Mark[] {
  return [
    ...x.ticks.map(({ value }) => vertical(across(area, x, value), area.y, area.y + area.height, GRID_COLOUR)),
    ...y.ticks.map(({ value }) => horizontal(up(area, y, value), area.x, area.x + area.width, GRID_COLOUR)),
  ];
}

/** A title over an area, moved aside or cut short if it would leave the box. */
export function heading(box: Box, area: Box, title: string): Mark {
  const shown = fitted(title, FONT.title, box.width - 20);
  const reach = Math.min(box.width / 2, textWidth(shown, FONT.title) / 2);
  const centre = Math.max(box.x + reach, Math.min(box.x + box.width - reach, area.x + area.width / 2));
  return text(shown, [centre, area.y - 13], FONT.title);
}

/** The frame, ticks and labels around a data area. */
export function frame(box: Box, area: Box, x: Axis, y: Axis): Mark[] {
  const bottom = area.y + area.height;
  return [
    outline(area),
    ...x.ticks.flatMap((tick) => {
      const at = across(area, x, tick.value);
      return [vertical(at, bottom, bottom + TICK), text(tick.text, [at, bottom + 18], FONT.tick)];
    }),
    ...y.ticks.flatMap((tick) => {
      const at = up(area, y, tick.value);
      return [horizontal(at, area.x - TICK, area.x), text(tick.text, [area.x - 7, at + 4], FONT.tick, "end")];
    }),
    text(fitted(x.label, FONT.label, box.width), [area.x + area.width / 2, bottom + 38], FONT.label),
    turned(fitted(y.label, FONT.label, box.height), [area.x - tickRoom(y) - 18, area.y + area.height / 2]),
  ];
}

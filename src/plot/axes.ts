import { scaleLinear, scaleLog } from "d3-scale";
import { brief } from "../wording.js";
import { type Box, FONT, fitted, line, type Mark, outline, text, textWidth } from "./scene.js";

export interface Axis {
  readonly label: string;
  /** From 0 at the low end to 1 at the high. */
  readonly share: (value: number) => number;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
}

const GRID_COLOUR = "#e4e4e4";
const TICK = 4;

/** The fewest digits that give every tick exactly. */
function tickTexts(values: readonly number[]): string[] {
  const step = Math.abs(values[1] - values[0]) || 1;
  const texts = values.map((value) => (Math.abs(value) < 1e-9 * step ? 0 : value));
  const size = Math.max(...values.map(Math.abs));
  const digits = Math.min(17, Math.max(1, Math.ceil(Math.log10(size / step)) + 2) || 1);
  const tiny = size < 1e-3 || (size >= 1e6 && digits < 6);
  return texts.map((value) =>
    tiny && value !== 0 ? Number(value.toPrecision(digits)).toExponential() : `${Number(value.toPrecision(digits))}`,
  );
}

/** Widens a range that is too narrow to draw. */
function openRange([low, high]: readonly [number, number]): [number, number] {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-12 * size && size > 1e-300) return [low, high];
  const margin = size > 1e-300 ? size / 100 : 1;
  return [low - margin, high + margin];
}

export function linearAxis(label: string, range: readonly [number, number], { nice = false, count = 6 } = {}): Axis {
  const scale = scaleLinear().domain(openRange(range));
  if (nice) scale.nice(count);
  let values = scale.ticks(count);
  // Long labels need more room.
  if (count > 3 && tickTexts(values).some((one) => one.length > 8)) values = scale.ticks(3);
  const texts = tickTexts(values);
  return { label, share: scale, ticks: values.map((value, i) => ({ value, text: texts[i] })) };
}

export function logAxis(label: string, [low, high]: readonly [number, number], marked?: readonly number[]): Axis {
  const scale = scaleLog().domain([low / 1.12, high * 1.12]);
  if (marked) {
    const ticks: { value: number; text: string }[] = [];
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

export const tickRoom = ({ ticks }: Axis) => Math.max(0, ...ticks.map((tick) => textWidth(tick.text, FONT.tick)));

/** The area left for data, once the title and the axes have their room. */
export function dataArea(box: Box, y: Axis, right: number): Box {
  const left = tickRoom(y) + 40;
  return { x: box.x + left, y: box.y + 36, width: box.width - left - right, height: box.height - 36 - 50 };
}

export const across = (area: Box, x: Axis, value: number) => area.x + x.share(value) * area.width;
export const up = (area: Box, y: Axis, value: number) => area.y + (1 - y.share(value)) * area.height;

export function gridLines(area: Box, x: Axis, y: Axis): Mark[] {
  return [
    ...x.ticks.map(({ value }) =>
      line(
        [area.y, area.y + area.height].map((at) => [across(area, x, value), at]),
        GRID_COLOUR,
      ),
    ),
    ...y.ticks.map(({ value }) =>
      line(
        [area.x, area.x + area.width].map((at) => [at, up(area, y, value)]),
        GRID_COLOUR,
      ),
    ),
  ];
}

/** The frame, ticks, labels and title around a data area. */
export function frame(box: Box, area: Box, x: Axis, y: Axis, title: string): Mark[] {
  const bottom = area.y + area.height;
  const heading = fitted(title, FONT.title, box.width - 20);
  const reach = Math.min(box.width / 2, textWidth(heading, FONT.title) / 2);
  const centre = Math.max(box.x + reach, Math.min(box.x + box.width - reach, area.x + area.width / 2));
  return [
    outline(area),
    ...x.ticks.flatMap((tick) => {
      const at = across(area, x, tick.value);
      return [
        line([
          [at, bottom],
          [at, bottom + TICK],
        ]),
        text(tick.text, [at, bottom + 18], FONT.tick),
      ];
    }),
    ...y.ticks.flatMap((tick) => {
      const at = up(area, y, tick.value);
      return [
        line([
          [area.x - TICK, at],
          [area.x, at],
        ]),
        text(tick.text, [area.x - 7, at + 4], FONT.tick, "end"),
      ];
    }),
    text(fitted(x.label, FONT.label, box.width), [area.x + area.width / 2, bottom + 38], FONT.label),
    {
      ...text(
        fitted(y.label, FONT.label, box.height),
        [area.x - tickRoom(y) - 18, area.y + area.height / 2],
        FONT.label,
      ),
      turned: true,
    },
    text(heading, [centre, area.y - 13], FONT.title),
  ];
}

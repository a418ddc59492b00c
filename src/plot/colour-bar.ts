import { type Axis, type Tick, tickRoom, ticksAt, up, withTicksFor } from "./axes.js";
import { inkOn, type Palette, paint, SHADES } from "./colours.js";
import { type Box, FONT, fitted, horizontal, type Mark, outline, text, turned } from "./scene.js";

/** The colours that some maps share, and the values at which they have isotherms. */
export interface ColourScale {
  readonly axis: Axis;
  readonly palette: Palette;
  readonly levels: readonly number[];
}

const GAP = 22;
const WIDTH = 14;
const LABEL_HEIGHT = 15;

export const isothermColour = ({ axis, palette }: ColourScale, value: number) =>
  inkOn(palette(axis.share(value)), 0.35);

const levelsOnBar = ({ axis, levels }: ColourScale) =>
  levels.filter((value) => axis.share(value) >= 0 && axis.share(value) <= 1);

/** The isotherms' values, and round ones where those leave the bar bare, as far as they fit. */
function labelledAxis(scale: ColourScale, height: number): Axis {
  const axis = withTicksFor(scale.axis, height, "vertical");
  const levels = levelsOnBar(scale);
  const step = levels[1] - levels[0];
  const areEven = levels.length > 2 && levels.every((value, i) => Math.abs((value - levels[0]) / step - i) < 1e-3);
  // Another value among even levels, or less than a step from them, would break their rhythm.
  const others = axis.ticks.filter(
    ({ value }) => !areEven || levels.every((level) => Math.abs(value - level) > 0.99 * step),
  );
  const ticks: Tick[] = [];
  for (const tick of ticksAt([...levels, ...others.map(({ value }) => value)]))
    if (ticks.every(({ value }) => Math.abs(axis.share(value) - axis.share(tick.value)) * height >= LABEL_HEIGHT))
      ticks.push(tick);
  return { ...axis, ticks };
}

/** The width that a bar of this height takes, with its labels. */
export const barRoom = (scale: ColourScale, height: number) => GAP + WIDTH + tickRoom(labelledAxis(scale, height)) + 36;

/** A bar to the right of an area. */
export function colourBar(beside: Box, scale: ColourScale): Mark[] {
  const box = { ...beside, x: beside.x + beside.width + GAP, width: WIDTH };
  const right = box.x + WIDTH;
  const axis = labelledAxis(scale, box.height);
  return [
    { kind: "image", box, pixels: paint(1, SHADES, (i) => scale.palette(i / (SHADES - 1))) },
    ...levelsOnBar(scale).map((value) => horizontal(up(box, axis, value), box.x, right, isothermColour(scale, value))),
    outline(box),
    ...axis.ticks.flatMap((tick) => {
      const at = up(box, axis, tick.value);
      return [horizontal(at, right, right + 4), text(tick.text, [right + 7, at + 4], FONT.tick, "start")];
    }),
    turned(fitted(axis.label, FONT.label, box.height + 60), [right + tickRoom(axis) + 24, box.y + box.height / 2]),
  ];
}

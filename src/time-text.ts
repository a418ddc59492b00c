import { brief } from "./wording.js";

export interface TimeScale {
  /** Empty if the problem does not say what its times are in. */
  readonly unit: string;
  /** The problem's units of time in one of these. */
  readonly length: number;
}

/** Each is taken once the span holds `least` of it. */
const SCALES = [
  { unit: "days", length: 86_400, least: 4 },
  { unit: "h", length: 3600, least: 2 },
  { unit: "min", length: 60, least: 5 },
];

/** The unit in which people would read times up to `span`. */
export function timeScaleFor(span: number, unit: "s" | undefined): TimeScale {
  const scale = unit && SCALES.find(({ length, least }) => Math.abs(span) >= least * length);
  return scale ?? { unit: unit ?? "", length: 1 };
}

/** Such as "1.5 h", or "1.5" with no unit. */
export const timeText = (time: number, { unit, length }: TimeScale, digits = 7) =>
  `${brief(time / length, digits)} ${unit}`.trim().replace(/^1 days$/, "1 day");

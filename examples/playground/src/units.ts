import type { Snapshot } from "blockheat";
import { short } from "./page.js";

type Units = Snapshot["units"];

export interface TimeUnit {
  /** Empty if the problem states none. */
  readonly name: string;
  readonly size: number;
}

/** Each serves from two of itself upwards. */
const LONG_UNITS: readonly TimeUnit[] = [
  { name: "days", size: 86_400 },
  { name: "hours", size: 3600 },
  { name: "min", size: 60 },
];

export function timeUnitFor(time: number, units: Units): TimeUnit {
  if (units.time !== "s") return { name: "", size: 1 };
  return LONG_UNITS.find(({ size }) => Math.abs(time) >= 2 * size) ?? { name: "s", size: 1 };
}

export function describeTime(time: number, units: Units): string {
  if (time === Infinity) return "steady state";
  const { name, size } = timeUnitFor(time, units);
  return `t = ${short(time / size, size > 1 ? 5 : 7)} ${name}`.trim();
}

/** Of several fields, which are temperatures is not known. */
function temperatureUnitOf({ units, fields }: Snapshot): string | undefined {
  return units.temperature && fields.length === 1 ? { K: "K", C: "°C" }[units.temperature] : undefined;
}

export function fieldLabel(field: Snapshot): string {
  const unit = temperatureUnitOf(field);
  return unit ? `${field.name} (${unit})` : field.name;
}

export function describeValue(value: number, field: Snapshot, digits: number): string {
  const unit = temperatureUnitOf(field);
  return unit ? `${short(value, digits)}\u00a0${unit}` : short(value, digits);
}

import type { Partition } from "../../engine/partition.js";
import { largestOver } from "../../engine/partition.js";
import type { Window } from "../../numerics/window.js";
import { resolution } from "../../numerics/window.js";
import type { LoadedWall } from "../forcing/drives.js";
import { isDatumOn } from "../forcing/fitted-data.js";
import type { FittedWindow } from "../forcing/forcing.js";

/** How far a kink, and a wave, reach in time before the grid follows them, as shares of the time to cross a spacing. */
const REACH = { kink: 0.15, wave: 0.3 };

/** Legendre's polynomial of degree k has the k-th derivative (2k - 1)!!. */
const TOP_DERIVATIVES = [1, 1, 3, 15, 105, 945];

/**
 * How much of a swing is quicker than `reach`, from the sizes of its Legendre terms over a window. A cubic in time gives
 * a polynomial in space that the scheme holds exactly, so what is missed goes as the fourth power of the frequency.
 */
function missedSwing(sizes: readonly number[], width: number, reach: number): number {
  const missed = (amplitude: number, frequency: number) => amplitude * Math.min(1, (frequency * reach) ** 4) || 0;
  // A long window holds whole swings, and degree k has a frequency of about 2k/width.
  const whole = sizes.map((size, k) => (k < 4 ? 0 : missed(size, (2 * k) / width)));
  // A short one holds a small part of one. Two derivatives then give its frequency and its amplitude.
  const derivative = (k: number) => (sizes[k] ?? 0) * TOP_DERIVATIVES[k] * (2 / width) ** k;
  const inferred = [2, 3].map((k) => {
    const frequency = Math.sqrt(derivative(k + 2) / derivative(k));
    return frequency > 0 ? missed(derivative(k) / frequency ** k, frequency) : 0;
  });
  return Math.max(...whole, ...inferred);
}

/**
 * How much of a wall's recent data was too quick for the grid. Such data leaves a layer thinner than a spacing, which
 * the solution need not show: a wave may be passing through zero, or a pulse be over.
 */
export class WallHistory {
  readonly #face: LoadedWall;
  readonly #partition: Partition;
  /** The time for heat to cross a spacing, and the rate at which the grid catches up with what it has missed. */
  readonly #crossing: number;
  readonly #fading: number;
  /** For each line: the datum and its slope at the last window's end, and how those jump into the next window. */
  readonly #ends: Float64Array;
  readonly #jumps: Float64Array;
  #last: Window | undefined;
  /** What was missed, in the datum's units, as of a time. */
  #amount = 0;
  #time = -Infinity;
  /** When the changes that it stands for began. */
  since = -Infinity;

  constructor(face: LoadedWall, partition: Partition, lines: number, crossing: number, fading: number) {
    this.#face = face;
    this.#partition = partition;
    this.#crossing = crossing;
    this.#fading = fading;
    this.#ends = new Float64Array(2 * lines);
    this.#jumps = new Float64Array(2 * lines);
  }

  amountAt(time: number): number {
    // The search for a stop may have been further on, and have come back.
    return this.#amount && this.#amount * Math.exp(-this.#fading * Math.max(0, time - this.#time));
  }

  #record(amount: number, time: number, since: number): void {
    const earlier = this.amountAt(time);
    if (!(amount > earlier)) return;
    if (earlier <= amount / 2) this.since = since;
    this.#amount = amount;
    this.#time = time;
  }

  note(window: FittedWindow): void {
    const ends = this.#ends;
    const jumps = this.#jumps;
    const width = window.to - window.from;
    const sizes: number[] = [];
    for (let i = 0; i < ends.length; i++) {
      jumps[i] = ends[i];
      ends[i] = 0;
    }
    for (const load of window.loads) {
      if (!isDatumOn(load, this.#face)) continue;
      const { series, values } = load;
      const amplitude = largestOver(this.#partition, values);
      let first = 0;
      let firstSlope = 0;
      let last = 0;
      let lastSlope = 0;
      for (let k = 0, sign = 1; k < series.length; k++, sign = -sign) {
        const slope = (series[k] * k * (k + 1)) / width;
        first += sign * series[k];
        firstSlope -= sign * slope;
        last += series[k];
        lastSlope += slope;
        sizes[k] = (sizes[k] ?? 0) + Math.abs(series[k]) * amplitude;
      }
      for (let line = 0; line < values.length; line++) {
        jumps[2 * line] -= first * values[line];
        jumps[2 * line + 1] -= firstSlope * values[line];
        ends[2 * line] += last * values[line];
        ends[2 * line + 1] += lastSlope * values[line];
      }
    }
    if (this.#last?.to === window.from) {
      const reach = Math.min(REACH.kink * this.#crossing, width, this.#last.to - this.#last.from);
      let jump = 0;
      for (let i = 0; i < jumps.length; i += 2)
        jump = Math.max(jump, Math.abs(jumps[i]) + reach * Math.abs(jumps[i + 1]));
      this.#record(this.#partition.max(jump), window.from, window.from);
    }
    if (sizes.length > 4) {
      const rounding = 50 * (Number.EPSILON * sizes[0] + (sizes[1] * resolution(window)) / width);
      this.#record(
        missedSwing(
          sizes.map((size) => Math.max(0, size - rounding)),
          width,
          REACH.wave * this.#crossing,
        ),
        window.to,
        window.from,
      );
    }
    this.#last = window;
  }
}

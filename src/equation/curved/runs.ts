import { remember } from "../../memo.js";
import { pointsOnFace } from "../../numerics/indexing.js";
import { range } from "../../numerics/vectors.js";
import { SAWTOOTH_WINDOW, smoothPart } from "../../scheme/slopes.js";
import type { Embedding } from "./embedding.js";

const windows = remember(() => range(SAWTOOTH_WINDOW).map((place) => Float64Array.from(smoothPart()(place))));

/** Unknowns of one part in a row. */
interface Run {
  readonly first: number;
  readonly count: number;
  readonly stride: number;
  readonly part: number;
  /** Whether it starts on a cell's second point. */
  readonly parity: number;
}

/** The lines of a curved body that are long enough for the box's filter. */
export class Runs {
  /** For each point, whether it is in such a run along every axis. */
  readonly covers: Uint8Array;
  readonly #runs: Run[] = [];

  constructor({ owners, shape, strides }: Embedding) {
    const counts = new Uint8Array(owners.length);
    for (const [axis, stride] of strides.entries())
      for (const start of pointsOnFace(shape, { axis, side: 0 }))
        for (let from = 0, count = 1; from < shape[axis]; from += count, count = 1) {
          const first = start + from * stride;
          while (from + count < shape[axis] && owners[first + count * stride] === owners[first]) count++;
          if (owners[first] < 0 || count < SAWTOOTH_WINDOW) continue;
          this.#runs.push({ first, count, stride, part: owners[first], parity: from % 2 });
          for (let i = 0; i < count; i++) counts[first + i * stride]++;
        }
    this.covers = counts.map((count) => +(count === shape.length));
  }

  /** The largest sawtooth along any axis, in one part or in all. It takes each out of `filtered`, if that is given. */
  roughness(values: Float64Array, only?: number, filtered?: Float64Array): number {
    const weights = windows();
    let largest = 0;
    for (const { first, count, stride, part, parity } of this.#runs) {
      for (let i = 0; i < count && part === (only ?? part); i++) {
        const start = Math.max(0, Math.min(count - SAWTOOTH_WINDOW, i - ((i + parity) % 2) - 4));
        const own = weights[i - start];
        const value = values[first + i * stride];
        let change = 0;
        for (let k = 0, at = first + start * stride; k < SAWTOOTH_WINDOW; k++, at += stride)
          change += own[k] * (values[at] - value);
        if (filtered) filtered[first + i * stride] += change;
        largest = Math.max(largest, Math.abs(change));
      }
    }
    return largest;
  }
}

import { copied } from "../numerics/vectors.js";

/**
 * Where a frame's arrays come from. An array of its own costs more than a step of a small grid, so a long series of
 * small frames shares buffers, and a snapshot copies its part out only if the caller asks for it.
 */

const POOL_VALUES = 1 << 15;
const MOST_SHARED_VALUES = POOL_VALUES / 16;
const FIRST_ALONE = 16;

export class FrameArrays {
  #pool: ArrayBuffer | undefined;
  #used = POOL_VALUES;
  #count = 0;

  copyOf(values: Float64Array): Float64Array {
    const { length } = values;
    if (length > MOST_SHARED_VALUES || this.#count++ < FIRST_ALONE) return copied(values);
    if (this.#used + length > POOL_VALUES) [this.#pool, this.#used] = [new ArrayBuffer(8 * POOL_VALUES), 0];
    const copy = new Float64Array(this.#pool as ArrayBuffer, 8 * this.#used, length);
    this.#used += length;
    copy.set(values);
    return copy;
  }
}

/** The array itself if it is alone in its buffer, and otherwise a copy that is. */
export const unshared = (values: Float64Array) =>
  values.byteLength < values.buffer.byteLength ? values.slice() : values;

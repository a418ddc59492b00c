const doubles = new Float64Array(2);
const words = new Uint32Array(doubles.buffer);

/** Two rounds of multiply and shift, so that each bit of the input flips half the bits of the output. */
function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Hashes the bits of two numbers to one in [0, 1). */
export function mix(a: number, b: number): number {
  doubles[0] = a;
  doubles[1] = b;
  let [high, low] = [0x9e3779b9, 0x7f4a7c15];
  for (const word of words) {
    high = scramble(high ^ word) + low;
    low = scramble(low + high);
  }
  return ((scramble(high) >>> 6) * 2 ** 27 + (low >>> 5)) / 2 ** 53;
}

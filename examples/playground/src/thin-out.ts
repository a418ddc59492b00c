/** The indices of the lowest and the highest value in each batch, so that a line of many points loses no spike. */
export function thinOut(values: ArrayLike<number>, batch: number, first = 0, end = values.length): number[] {
  const kept = new Set([first]);
  for (let start = first; start < end; start += batch) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(end, start + batch); i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    kept.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...kept.add(end - 1)];
}

const MOST_BATCHES = 1000;

export const batchFor = (count: number) => Math.ceil(count / MOST_BATCHES);

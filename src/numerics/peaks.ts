/** A peak or a dip that stands out by less than this share of its size is left to the error estimates. */
const LEAST_PROMINENCE = 0.05;

/** Where a sampled function is beyond half the height of a peak, or the depth of a dip. */
export function findPeaks(places: readonly number[], samples: readonly number[]): [from: number, to: number][] {
  const found: [number, number][] = [];
  for (const heights of [samples, samples.map((sample) => -sample)]) {
    for (let top = 1; top + 1 < heights.length; top++) {
      const height = heights[top];
      if (!(height > heights[top - 1] && height >= heights[top + 1])) continue;
      const foot = (step: number) => {
        let lowest = height;
        for (let i = top; heights[i] <= height; i += step) lowest = Math.min(lowest, heights[i]);
        return lowest;
      };
      const base = Math.max(foot(-1), foot(1));
      if (!(height - base > LEAST_PROMINENCE * Math.max(Math.abs(height), Math.abs(base)))) continue;
      const half = height / 2 + base / 2;
      const edge = (step: number) => {
        let i = top;
        while (heights[i + step] > half) i += step;
        return places[i] + ((places[i + step] - places[i]) * (heights[i] - half)) / (heights[i] - heights[i + step]);
      };
      found.push([edge(-1), edge(1)]);
    }
  }
  return found.sort(([a], [b]) => a - b);
}

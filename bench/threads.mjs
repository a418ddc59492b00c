import { judge, timeThreads } from "./measure.mjs";
import { sine } from "./problems.mjs";

export default async function threads() {
  for (const [dimensions, cells, steps] of [
    [2, 256, 700],
    [3, 48, 150],
  ]) {
    const [one, two] = await timeThreads(sine(dimensions, cells, steps));
    judge(`RK6, ${dimensions}D, ${cells} cells, two threads against one`, one / two, "x", { least: 1.6 });
  }
}

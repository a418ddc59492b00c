import { solveAsync } from "blockheat";
import { inTurn, judge, seconds } from "./measure.mjs";
import { sine } from "./problems.mjs";

export default async function threads() {
  for (const [dimensions, cells, steps] of [
    [2, 256, 700],
    [3, 48, 150],
  ]) {
    const problem = sine(dimensions, cells, steps);
    const [one, two] = await inTurn([1, 2].map((threads) => () => seconds(() => solveAsync(problem, { threads }))));
    judge(`RK6, ${dimensions}D, ${cells} cells, two threads against one`, one / two, "x", { least: 1.6 });
  }
}

import { solve } from "blockheat";
import { baseline } from "./machine.mjs";
import { inTurn, judge, note, seconds, timeSolves, timeThreads } from "./measure.mjs";
import { paper, quench } from "./problems.mjs";

/** Whole default solves, against the time that the C baseline needs for the steps of RK6 on the same grid. */
export default async function exponential() {
  const portable = baseline();
  for (const [name, problem, sample, least] of [
    ["the paper's problem", paper(2, 24), 3000, 10],
    ["quench", quench(1, 20_000), 200, 100_000],
    ["quench", quench(2, 256), 40, 200],
    ["quench", quench(3, 48), 10, 100],
  ]) {
    const { domain, cells, time } = problem;
    const steps = (time * domain.length * 24.62 * cells ** 2) / 2.856;
    const rival = () => (portable ? (portable(domain.length, cells, sample) * steps) / sample : 0);
    const [ours, theirs] = await inTurn([() => seconds(() => solve(problem)), rival], 7);
    const label = `${name}, ${domain.length}D, ${cells} cells, ${(1000 * ours).toFixed(1)} ms`;
    if (portable) judge(`${label}, against C`, theirs / ours, "x", { least });
    else note(label);
  }
  const [short, long] = await timeSolves([quench(1, 20_000), quench(1, 200_000)], 3);
  // The longer axis leaves the cache. docs/performance.md states the figure, and this limit catches a regression from it.
  judge("1D, ten times the points", long / short, "x the time", { most: 20 });
  const large = { ...quench(2, 400), time: { end: 0.05, every: 0.005 } };
  const [one, two] = await timeThreads(large, 3);
  note(`2D, 400 cells, 11 snapshots: two threads give ${(one / two).toFixed(2)}x`);
}

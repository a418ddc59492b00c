import benny from "benny";
import { solve, solveAsync } from "blockheat";

/** Times some cases one after another, and returns each one's median in seconds. */
export async function medians(cases, seconds = 1) {
  const options = { minSamples: 5, maxTime: seconds };
  const entries = Object.entries(cases).map(([name, work]) => benny.add(name, () => () => void work(), options));
  // benny prints each suite's name; the tables that follow say it better.
  const log = console.log;
  console.log = () => {};
  const { results } = await benny.suite("blockheat", ...entries).finally(() => {
    console.log = log;
  });
  // benny rounds `ops`, so the median is read instead.
  return Object.fromEntries(results.map(({ name, details }) => [name, details.median]));
}

/** Prints a figure beside its target. A miss fails the run, after all the figures are out. */
export function judge(label, figure, unit, { least, most }) {
  const met = least === undefined ? figure <= most : figure >= least;
  const target = least === undefined ? `at most ${most}` : `at least ${least}`;
  console.log(`${met ? "ok   " : "SHORT"} ${label}: ${Number(figure.toPrecision(3))}${unit} (${target})`);
  if (!met) process.exitCode = 1;
}

export const note = (text) => console.log(`      ${text}`);

export const milliseconds = (time) => `${Number((1000 * time).toPrecision(2))} ms`;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Runs some timings in turn, round after round, so that a drifting machine treats them alike. Returns the medians. */
export async function inTurn(timings, rounds = 5) {
  const times = timings.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, timing] of timings.entries()) times[i].push(await timing());
  }
  return times.map(median);
}

/** The median seconds of a whole solve of each problem. */
export const timeSolves = (problems, rounds) =>
  inTurn(
    problems.map((problem) => () => seconds(() => solve(problem))),
    rounds,
  );

/** The same for one problem, on one thread and on two. */
export const timeThreads = (problem, rounds) =>
  inTurn(
    [1, 2].map((threads) => () => seconds(() => solveAsync(problem, { threads }))),
    rounds,
  );

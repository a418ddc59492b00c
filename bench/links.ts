// Runs on two ranks. Prints what their link costs, and what a step of each method sends.
import { MpiSlab } from "../src/engine/mpi/slabs.js";
import { World } from "../src/engine/mpi/world.js";
import { finish } from "../src/numerics/task.js";
import { checkProblem } from "../src/problem/check.js";
import { countPoints } from "../src/problem/model.js";
import { Run } from "../src/run/run.js";
import { cutIntoSlabs } from "../src/run/slabs.js";

const world = await World.join();

function secondsEach(count: number, work: () => void): number {
  const rounds = [0, 1, 2, 3, 4].map(() => {
    world.meet();
    const start = performance.now();
    for (let i = 0; i < count; i++) work();
    return (performance.now() - start) / 1000 / count;
  });
  return rounds.sort((a, b) => a - b)[2];
}

/** Both ranks send at once, as they do in a halo and in a transposition. */
function swapSeconds(length: number, count: number): number {
  const [out, back] = [0, 1].map(() => [{ rank: 1 - world.rank, values: new Float64Array(length).fill(1) }]);
  return secondsEach(count, () => world.post(out, back)());
}

const [latency, bandwidth] = [swapSeconds(1, 2000), 2 ** 20 / swapSeconds(2 ** 17, 50)];

let sent = 0;
const post = world.post.bind(world);
world.post = (out, back) => {
  for (const { rank, values, rows } of out)
    if (rank !== world.rank) sent += 8 * (rows ? rows[0] * rows[1] : values.length);
  return post(out, back);
};

/** From one output to the next, with the snapshot or without. */
function bytesOfStep(problem: object, hasSnapshot: boolean): number {
  const model = checkProblem(problem);
  const run = new Run(
    model,
    undefined,
    new MpiSlab(world, cutIntoSlabs(model, 2), countPoints(model.cells.slice(0, -1))),
  );
  finish(run.loop.advance(model.time.end / 2));
  const [steps, before] = [run.loop.steps, sent];
  finish(run.loop.advance(model.time.end));
  if (hasSnapshot) run.frame();
  run.release();
  return (sent - before) / (run.loop.steps - steps);
}

const [rk6, exponential] = JSON.parse(process.argv[2]);
const bytes = { rk6: bytesOfStep(rk6, false), exponential: bytesOfStep(exponential, true) };
if (world.rank === 0) console.log(JSON.stringify({ latency, bandwidth, bytes }));
world.leave();

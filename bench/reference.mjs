import { referenceOperator, referenceRk6 } from "blockheat/reference";
import { judge, medians } from "./measure.mjs";
import { legs, sine } from "./problems.mjs";

export default async function againstTheReference() {
  for (const [dimensions, cells, steps] of [
    [1, 4096, 50],
    [2, 64, 20],
    [3, 16, 10],
  ]) {
    const problem = sine(dimensions, cells, steps);
    const { simulation, leg } = legs(problem);
    const start = simulation.snapshot().raw;
    const operator = referenceOperator(Array(dimensions).fill({ min: 0, max: 1, cells }));
    const { core, reference } = await medians({
      core: leg,
      reference: () => referenceRk6(operator, start, problem.method.dt, steps),
    });
    simulation.dispose();
    judge(`RK6, ${dimensions}D, ${cells} cells, against the TypeScript reference`, reference / core, "x", { least: 2 });
  }
}

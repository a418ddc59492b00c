// A linear problem's step is its Taylor polynomial of degree 6 in Q, and Horner's rule evaluates it in six sweeps:
// w = u + (dt/j)(Q w + forcing) for j = 6, …, 1. The factors dt/j are already in each stage's weights.
import { Plan, STAGES } from "./plan";
import { sweep } from "./sweep";
import { Lane } from "./team";

/** Advances `u`, with `a` and `b` as work arrays. `first` is the number of the first step, for the forcing. */
export function taylorSteps(lane: Lane, plan: Plan, u: usize, a: usize, b: usize, first: f64, count: i32): void {
  for (let i = 0; i < count; i++) {
    let input = u;
    for (let stage: usize = 0; stage < STAGES; stage++) {
      const out = stage === STAGES - 1 ? u : stage & 1 ? b : a;
      sweep(lane, plan, stage, first + <f64>i, input, u, out);
      input = out;
    }
  }
}

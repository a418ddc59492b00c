import { HeatBalance, WARNED_IMBALANCE } from "../../equation/checks/heat-balance.js";
import type { Equation } from "../../equation/equation.js";
import { slowestDecay } from "../../equation/forcing/drives.js";
import { crossingRates } from "../../equation/space.js";
import { assign, copyOf } from "../../equation/state.js";
import { instantAt } from "../../equation/term.js";
import { ProblemError } from "../../errors.js";
import type { Newton } from "../../linear/newton.js";
import type { Task } from "../../numerics/task.js";
import { reactsOnWalls } from "../../problem/changing/model.js";
import { variesSmoothly } from "../../problem/model.js";
import { integrate } from "../../scheme/quadrature-rule.js";
import { brief } from "../../wording.js";

// The balance of heat in a steady state that Newton's method has found.

/**
 * With a varying conductivity the scheme conserves heat only to its order, and a weak hold turns what is lost into an
 * error in the level. So that heat is put back, evenly, and the state is found again.
 */
export function* closeBalance(equation: Equation, newton: Newton): Task {
  const { fields, mayConserve, start: state } = equation;
  if (mayConserve || !fields.some(({ space }) => variesSmoothly(space.model.field))) return;
  const balance = new HeatBalance(equation);
  const rates = fields.map(({ space: { grid, model }, medium, floats }, i) => {
    if (!medium || !variesSmoothly(model.field) || (floats && !model.field.reaction)) return 0;
    // Under a firm hold the loss does no harm, and measuring it has an error of its own.
    if (slowestDecay(model.field, grid) > Math.max(...crossingRates(fields[i].space))) return 0;
    const { net, share } = balance.imbalance(i, state[i], newton.ranges[i]);
    // More than this is a sign of other errors, and is left to be warned of.
    return share > WARNED_IMBALANCE
      ? 0
      : net /
          integrate(
            grid,
            model.method.c,
            medium.capacity.map((value, k) => value * (medium.solid?.[k] ?? 1)),
          );
  });
  if (!rates.some(Boolean)) return;
  const found = copyOf(state);
  equation.extraRates = rates;
  if (!(yield* newton.iterate())) assign(state, found);
}

/** A field that nothing holds keeps its first guess's heat, and was solved but for a uniform drift. That must be nil. */
export function refuseDrift(equation: Equation, field: number, newton: Newton): void {
  const { space, medium, floats, diffusion } = equation.fields[field];
  const { grid, model } = space;
  const { name, reaction, velocity, varying } = model.field;
  if (!floats || reaction || reactsOnWalls(model.field) || !(velocity || varying || space.radius === 0)) return;
  const heat = (values: Float64Array) =>
    integrate(
      grid,
      model.method.c,
      values.map((value, i) => value * (medium?.capacity[i] ?? 1)),
    );
  const net = heat(newton.rates()[field]);
  const [zeros, driven] = equation.workspace(2).map((arrays) => arrays.map((values) => values.fill(0)));
  (diffusion ?? equation.conduction)?.addRate(zeros, driven, instantAt(0));
  const gross = heat(driven[field].map(Math.abs));
  if (!(Math.abs(net) > 1e-6 * gross && gross > 0)) return;
  const reason = `no steady state exists: nothing fixes the level of ${name}, and it gains a net ${brief(net)} per unit time.`;
  throw new ProblemError(
    "time",
    `${reason} Balance the source and fluxes, or give a wall a value. If they do balance, use more cells.`,
  );
}

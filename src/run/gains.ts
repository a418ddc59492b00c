import type { Arena } from "../engine/arena.js";
import { largestOver } from "../engine/partition.js";
import type { FieldEquation } from "../equation/field-equation.js";
import type { TimedLoad } from "../equation/forcing/moving-drive.js";
import type { State } from "../equation/state.js";
import { instantAt } from "../equation/term.js";
import { ProblemError } from "../errors.js";
import { isZero, ONE } from "../formula/expression.js";
import { dot } from "../numerics/vectors.js";
import { latticeSize } from "../problem/datum.js";
import { dataTime } from "../problem/schedule.js";
import { integrate } from "../scheme/quadrature-rule.js";
import type { TimeLoop } from "../time/loop.js";
import type { Gains } from "./reports.js";

/** The heat per unit time that some rates of change stand for, and the same of their sizes. It spoils them. */
function heatOf({ space: { grid, model }, medium, curved }: FieldEquation, rates: Float64Array): number[] {
  const total = () => (curved ? dot(curved.closure.weights, rates) : integrate(grid, model.method.c, rates));
  for (let i = 0; i < rates.length; i++) rates[i] *= medium ? medium.capacity[i] : model.field.capacity;
  const net = total();
  for (let i = 0; i < rates.length; i++) rates[i] = Math.abs(rates[i]);
  return [net, total()];
}

/** An exact stepper has turned the fitted data into modes, so it is sampled anew. */
const loadsAt = ({ start }: FieldEquation, time: number, arena: Arena) =>
  start.drives.flatMap(({ datum, onGrid, lattice, face, site, lift, derived }): TimedLoad[] => {
    if (isZero(datum.expression ?? ONE)) return [];
    const values = arena.allocate(latticeSize(lattice));
    onGrid(datum).sample(lattice, time, values);
    return [{ face, site, lift, derived, values, series: [1], fixed: false }];
  });

/**
 * The terms of each field's heat balance that a snapshot cannot give. What is stored comes from the equation's own rate
 * of change, and so checks the heat flows. The run cannot go on afterwards, as this takes its work arrays and its data.
 */
export function gainsAtEnd({ equation, state, time }: TimeLoop): (Gains | undefined)[] {
  const { fields, arena, model, reactions, conduction } = equation;
  const now = dataTime(model.time, time);
  const at = { ...instantAt(now), origin: 0 };
  let rates: State;
  let loads: TimedLoad[][];
  try {
    [rates, loads] = arena.partition.together(() => [
      equation.workspace(1)[0][0] === state[0] ? equation.workspace(2)[1] : equation.workspace(1)[0],
      fields.map((field) => loadsAt(field, now, arena)),
    ]);
  } catch (error) {
    // A run that has filled the memory keeps its result.
    if (error instanceof ProblemError) return [];
    throw error;
  }
  // A sweep has no room for the loads that are zero.
  loads = loads.map((own) => own.filter(({ values }) => largestOver(arena.partition, values)));
  const heatsOf = (add: (rates: State) => void) => {
    for (const values of rates) values.fill(0);
    add(rates);
    return fields.map((field, i) => heatOf(field, rates[i]));
  };
  const totalWith = (counts: (load: TimedLoad) => boolean) => {
    for (const [i, { data }] of fields.entries()) data.hold(loads[i].filter(counts));
    return heatsOf(() => equation.evaluate(state, rates, at));
  };
  equation.extraRates = [];
  const [unheated, stored] = [totalWith(({ face }) => !!face), totalWith(() => true)];
  const reacted = heatsOf(() => reactions.present && reactions.addRate(state, rates, at));
  const carried = heatsOf(() => {
    for (const { flow } of fields) flow?.addRate(state, rates, at);
  });
  return fields.map((_, i) =>
    conduction?.fields[i].storageFactor
      ? undefined
      : {
          sources: stored[i][0] - unheated[i][0] + reacted[i][0],
          carried: carried[i][0],
          stored: model.time.steady ? 0 : stored[i][0],
          gross: Math.max(unheated[i][1], stored[i][1], reacted[i][1], carried[i][1]),
        },
  );
}

import type { Arena } from "../../engine/arena.js";
import type { Task } from "../../numerics/task.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { haveSameModes } from "../../scheme/operator.js";
import { type Basis, fourierBasis, sineBasis } from "./basis.js";
import { wallBasis } from "./wall-basis.js";

/** Axes with the same operator share a basis. `isReflected` says that the walls have the Taylor closure. */
export function* findBases(
  operators: readonly (AxisOperator | undefined)[],
  isReflected: boolean,
  arena: Arena,
): Task<(Basis | undefined)[]> {
  const bases: (Basis | undefined)[] = [];
  for (const operator of operators) {
    const twin = operators.findIndex((other) => operator && other && haveSameModes(operator, other));
    if (!operator || twin < bases.length) bases.push(bases[twin]);
    else if (!operator.closures) bases.push(fourierBasis(operator, arena));
    else bases.push(isReflected ? sineBasis(operator, arena) : yield* wallBasis(operator, arena));
  }
  return bases;
}

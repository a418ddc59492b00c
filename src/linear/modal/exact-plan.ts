import type { Arena } from "../../engine/arena.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import type { FieldSpace } from "../../equation/space.js";
import type { Task } from "../../numerics/task.js";
import { directAxis } from "../../problem/body/layered.js";
import { layeredPlan } from "./layered-plan.js";
import { LayeredSpace } from "./layered-space.js";
import { ModalSpace, type Modes } from "./modal-space.js";
import { modalPlan } from "./plan.js";

/** How plain diffusion is stepped exactly. */
export interface ExactPlan {
  /** Estimated nanoseconds of the whole run, and the bytes of its modes. */
  readonly cost: number;
  readonly bytes: number;
  /** The samples of the data in a window, and the longest window. */
  readonly nodes: number;
  readonly longestWindow: number | undefined;
  /** Whether it takes a source as its factors along each axis. */
  readonly keepsFactors: boolean;
  findModes(field: FieldEquation, arena: Arena): Task<Modes>;
}

/** Across the layers of a body that changes along one axis only, and otherwise in the modes of a box. */
export function exactPlan(space: FieldSpace): ExactPlan {
  const layers = directAxis(space.model);
  if (layers !== undefined)
    return {
      ...layeredPlan(space, layers),
      keepsFactors: false,
      findModes: (field, arena) => LayeredSpace.build(field, layers, arena),
    };
  const { longAxis, ...plan } = modalPlan(space);
  return {
    ...plan,
    longestWindow: space.model.method.dt,
    keepsFactors: true,
    findModes({ data }, arena) {
      const { mostLoads, mostDegrees } = data.forcing;
      return ModalSpace.build(space, arena, { longAxis, mostLoads, mostDegrees });
    },
  };
}

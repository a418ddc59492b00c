import { COEFFICIENTS } from "../engine/constants.js";
import type { Equation } from "../equation/equation.js";
import { bytesNeeded } from "../equation/equation.js";
import type { DataForm } from "../equation/forcing/series-fit.js";
import type { FieldSpace } from "../equation/space.js";
import { solverBytes } from "../linear/choose-solver.js";
import { exactPlan } from "../linear/modal/exact-plan.js";
import { NEWTON_ARRAYS } from "../linear/newton.js";
import type { StepperKind } from "./choice.js";
import type { InTime } from "./steady/follow.js";
import type { Stepper } from "./stepper.js";
import { ADAMS_ARRAYS, Adams } from "./steppers/adams.js";
import { BUTCHER_ARRAYS, Butcher } from "./steppers/butcher.js";
import { COLLOCATION_ARRAYS, Collocation } from "./steppers/collocation.js";
import { MODAL_ARRAYS, Modal } from "./steppers/modal.js";
import { RADAU_STAGES, Radau } from "./steppers/radau.js";
import { radauArrays } from "./steppers/radau-stages.js";
import { Steady } from "./steppers/steady.js";
import { TAYLOR_ARRAYS, Taylor } from "./steppers/taylor.js";

/** What a stepper needs to be built. */
interface Recipe {
  readonly form: DataForm;
  readonly bytes: number;
  build(equation: Equation, inTime: InTime): Stepper;
}

/** One fit of the data serves many adaptive steps, so it is cheap to keep its error well below theirs. */
const ADAPTIVE_FORM = { nodes: 13, tolerance: 1e-11 };

export function recipeFor(kind: StepperKind, spaces: readonly FieldSpace[]): Recipe {
  const { tolerance } = spaces[0].model.method;
  const recipe = (form: DataForm, arrays: number, build: Recipe["build"], moreBytes = 0): Recipe => ({
    form,
    build,
    bytes: bytesNeeded(spaces, form.nodes, arrays) + moreBytes,
  });
  const adaptive = {
    nodes: ADAPTIVE_FORM.nodes,
    tolerance: Math.min(tolerance, ADAPTIVE_FORM.tolerance),
    mayShift: false,
  };
  switch (kind) {
    case "taylor":
      return recipe(
        { nodes: COEFFICIENTS, tolerance, mayShift: true },
        TAYLOR_ARRAYS,
        (equation) => new Taylor(equation),
      );
    case "modal": {
      const plan = exactPlan(spaces[0]);
      const { nodes, keepsFactors, bytes } = plan;
      return recipe(
        { nodes, tolerance, mayShift: true, keepsFactors },
        MODAL_ARRAYS,
        (equation) => new Modal(equation, plan),
        bytes,
      );
    }
    case "butcher":
      return recipe(adaptive, BUTCHER_ARRAYS, (equation) => new Butcher(equation));
    case "adams":
      return recipe(adaptive, ADAMS_ARRAYS + 1, (equation) => new Adams(equation));
    case "collocation":
      return recipe(adaptive, COLLOCATION_ARRAYS + 1, (equation) => new Collocation(equation));
    case "radau":
      return recipe(adaptive, radauArrays(RADAU_STAGES), (equation) => new Radau(equation), solverBytes(spaces[0]));
    case "steady":
      return recipe(
        adaptive,
        NEWTON_ARRAYS,
        (equation, inTime) => new Steady(equation, inTime),
        solverBytes(spaces[0]),
      );
  }
}

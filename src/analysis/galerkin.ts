import type Fraction from "fraction.js";
import { ProblemError } from "../errors.js";
import { isZero, ONE, ratio, sum, ZERO } from "../numerics/exact/fractions.js";
import type { Matrix } from "../numerics/exact/matrices.js";
import { combination, inner, product, solveExactly, transpose } from "../numerics/exact/matrices.js";
import {
  type Blocks,
  fromRows,
  OPTIMAL,
  POSITIONS,
  type Rational,
  rational,
  rowsOf,
  type Scheme,
  schemeBlocks,
  wallBlocks,
} from "./blocks.js";
import { type Form, massMatrix, matrixOf, onCell, SLOPE, tracesBefore } from "./element.js";

/** The block scheme as a discontinuous Galerkin method: the paper's section 2.2. */

const PENALTY_NAMES = ["C1", "C2", "D1", "D2", "E1", "E2", "F1", "F2"] as const;
export type Penalties<Entry = Fraction> = Record<(typeof PENALTY_NAMES)[number], Entry>;

export interface Fluxes {
  /** The weight of the slope from the left, in the flux through a cell's right face. Default 1/2; 1 in the first cell. */
  alpha?: Rational;
  /** The same for its left face. Default 1/2; 0 in the first cell. */
  beta?: Rational;
  /** The cell by a low Dirichlet wall, beyond which the solution counts as zero. */
  firstCell?: boolean;
}

export interface WeakForm extends Penalties {
  readonly alpha: Fraction;
  readonly beta: Fraction;
}

type Traces = ReturnType<typeof tracesBefore>;

/** The terms that a cell's weak form has on its right face. */
export function rightFaceTerms({ alpha, C1, C2, E1, E2 }: WeakForm, face: Traces): Form {
  return [
    [ONE, face.minus, face.flux(alpha)],
    [C1, face.minus, face.jump],
    [C2, face.minus, face.slopeJump],
    [E1, face.slopeMinus, face.jump],
    [E2, face.slopeMinus, face.slopeJump],
  ];
}

export function leftFaceTerms({ beta, D1, D2, F1, F2 }: WeakForm, face: Traces): Form {
  return [
    [ONE.neg(), face.plus, face.flux(beta)],
    [D1.neg(), face.plus, face.jump],
    [D2.neg(), face.plus, face.slopeJump],
    [F1.neg(), face.slopePlus, face.jump],
    [F2.neg(), face.slopePlus, face.slopeJump],
  ];
}

/** mass × (A, B, C), as two rows of six. */
function weakRows(weak: WeakForm, firstCell: boolean): Matrix {
  const [cell, cells] = firstCell ? [0, 2] : [1, 3];
  const slope = onCell(cell, cells, SLOPE);
  const faces = [
    ...leftFaceTerms(weak, tracesBefore(cell, cells)),
    ...rightFaceTerms(weak, tracesBefore(cell + 1, cells)),
  ];
  const rows = matrixOf([[ONE.neg(), slope, slope], ...faces]).slice(2 * cell, 2 * cell + 2);
  return firstCell ? rows.map((row) => [ZERO, ZERO, ...row]) : rows;
}

export function weakForm(values: Partial<Penalties<Rational>>, { alpha, beta, firstCell }: Fluxes): WeakForm {
  const stray = Object.keys(values).find((name) => !(PENALTY_NAMES as readonly string[]).includes(name));
  if (stray) throw new ProblemError(stray, `is not a penalty. Choose from: ${PENALTY_NAMES.join(", ")}.`);
  return {
    ...(Object.fromEntries(PENALTY_NAMES.map((name) => [name, rational(values[name] ?? 0, name)])) as Penalties),
    alpha: rational(alpha ?? (firstCell ? 1 : 0.5), "alpha"),
    beta: rational(beta ?? (firstCell ? 0 : 0.5), "beta"),
  };
}

/** The stencil of a DG method. Penalties that are left out are zero. */
export function blocksFromPenalties(values: Partial<Penalties<Rational>>, fluxes: Fluxes = {}): Blocks {
  const columns = transpose(weakRows(weakForm(values, fluxes), fluxes.firstCell ?? false));
  return fromRows(transpose(columns.map((column) => solveExactly(massMatrix(), column) as Fraction[])));
}

/** The Baumann-Oden method: central fluxes, and half the test function's slope times each jump. */
export function baumannOdenBlocks(): Blocks {
  return blocksFromPenalties({ E1: ratio(1, 2), F1: ratio(-1, 2) });
}

/** Why a scheme has no DG form, if it has none. Jumps vanish on straight lines, so no penalty can act on those. */
export function whyNotGalerkin(scheme: Scheme): string | undefined {
  const rows = rowsOf(schemeBlocks(scheme));
  if (!rows.every((row) => isZero(sum(row)))) return "it does not send constants to zero, as every DG method does";
  if (!rows.every((row) => isZero(inner(row, POSITIONS))))
    return "it does not send straight lines to zero, as every DG method does";
  return undefined;
}

/** The eight penalties that make a scheme a DG method. Throws a ProblemError that says why, if there are none. */
export function penalties(scheme: Scheme = OPTIMAL, fluxes: Fluxes = {}): Penalties {
  const rowsWith = (values: Partial<Penalties>) => weakRows(weakForm(values, fluxes), fluxes.firstCell ?? false).flat();
  const bare = rowsWith({});
  const columns = PENALTY_NAMES.map((name) => combination([1, rowsWith({ [name]: ONE })], [-1, bare]));
  const wanted = product(massMatrix(), rowsOf(fluxes.firstCell ? wallBlocks(scheme) : schemeBlocks(scheme))).flat();
  const values = solveExactly(transpose(columns), combination([1, wanted], [-1, bare]));
  if (!values) throw new ProblemError("scheme", `this stencil has no DG form: ${whyNotGalerkin(scheme)}.`);
  return Object.fromEntries(PENALTY_NAMES.map((name, i) => [name, values[i]])) as Penalties;
}

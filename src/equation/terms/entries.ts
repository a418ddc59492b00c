import type { Axis } from "../../mesh/axis.js";
import { type AxisOperator, bandedForm } from "../../scheme/operator.js";
import { slopeForm } from "../../scheme/slopes.js";

/** The matrices of a plain box's terms in 1D, with each row times its point's coefficient. */

export type AddEntry = (row: number, column: number, weight: number) => void;

export const diffusionEntries = (operator: AxisOperator, coefficients: Float64Array | undefined, add: AddEntry) =>
  bandedForm(operator).entries((row, column, weight) =>
    add(row, column, weight * operator.rate * (coefficients?.[row] ?? 1)),
  );

export const slopeEntries = (axis: Axis, coefficients: Float64Array, add: AddEntry) =>
  slopeForm(axis).entries((row, column, weight) => add(row, column, weight * coefficients[row]));

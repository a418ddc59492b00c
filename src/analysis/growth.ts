import type Fraction from "fraction.js";
import { EigenvalueDecomposition } from "ml-matrix";
import { ratio, signOf, toNumber } from "../numerics/exact/fractions.js";
import type { Matrix, Vector } from "../numerics/exact/matrices.js";
import { inner, product, symmetricPart } from "../numerics/exact/matrices.js";
import { assemble, type Scheme } from "./blocks.js";
import { congruence } from "./congruence.js";
import { massMatrix } from "./element.js";
import { interfaceForm, wallForm } from "./energy.js";
import { whyNotGalerkin } from "./galerkin.js";

export interface Growth {
  /** A whole periodic grid, if the energy of one can grow. Otherwise the face whose own form is positive. */
  readonly on: "periodic grid" | "inner face" | "low wall" | "high wall";
  readonly vector: Fraction[];
  /** The rate at which the energy grows there. */
  readonly rate: Fraction;
}

const formValue = (form: Matrix, vector: Vector) =>
  inner(
    vector,
    form.map((row) => inner(row, vector)),
  );

/** Small whole numbers on which a form is positive, near its top eigenvector. The check is exact. */
function tidyWitness(form: Matrix): Fraction[] | undefined {
  const { eigenvectorMatrix } = new EigenvalueDecomposition(
    form.map((row) => row.map(toNumber)),
    { assumeSymmetric: true },
  );
  const top = eigenvectorMatrix.getColumn(form.length - 1);
  const peak = top.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  return [1, 3, 10, 100, 1e4, 1e8]
    .map((size) => top.map((entry) => ratio(Math.round((size * entry) / peak))))
    .find((vector) => signOf(formValue(form, vector)) > 0);
}

function exactWitness(form: Matrix): Fraction[] | undefined {
  const { S, diagonal } = congruence(form);
  return S.find((_, k) => signOf(diagonal[k]) > 0)?.slice();
}

/** A vector whose energy grows, if there is one. */
export function growingVector(scheme: Scheme): Growth | undefined {
  for (const cells of [2, 3, 4, 5, 12]) {
    const Q = assemble(scheme, cells);
    const form = symmetricPart(Q.flatMap((row, i) => (i % 2 ? [] : product(massMatrix(), [row, Q[i + 1]]))));
    const vector = tidyWitness(form);
    if (vector) return { on: "periodic grid", vector, rate: formValue(form, vector) };
  }
  if (whyNotGalerkin(scheme)) return undefined;
  const faces = [
    ["inner face", interfaceForm(scheme)],
    ["low wall", wallForm(scheme)],
    ["high wall", wallForm(scheme, "high")],
  ] as const;
  for (const [on, form] of faces) {
    const vector = tidyWitness(form) ?? exactWitness(form);
    if (vector) return { on, vector, rate: formValue(form, vector) };
  }
  return undefined;
}

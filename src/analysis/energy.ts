import type Fraction from "fraction.js";
import { ratio, signOf, simplest, toNumber } from "../numerics/exact/fractions.js";
import type { Matrix, Vector } from "../numerics/exact/matrices.js";
import { combination, determinant, symmetricPart } from "../numerics/exact/matrices.js";
import { polynomialOf } from "../numerics/exact/series.js";
import { type Blocks, OPTIMAL, type Scheme, type Side, schemeBlocks, wallBlocks } from "./blocks.js";
import { congruence } from "./congruence.js";
import { type Form, matrixOf, tracesBefore } from "./element.js";
import { type Fluxes, leftFaceTerms, penalties, rightFaceTerms, weakForm } from "./galerkin.js";

/** The energy is ½ uᵀ mass u. Its rate of change is the sum of these forms over the inner faces and the walls. */

/** Each face takes half of -∫ u_x² from the cell on either side. */
const halfCell = (slope: Vector): Form => [[ratio(-1, 2), slope, slope]];
const weakFormOf = (scheme: Scheme, fluxes: Fluxes) => weakForm(penalties(scheme, fluxes), fluxes);

/** The paper's M: the matrix of Θ, on the four values around an inner face. It does not depend on α or β. */
export function interfaceForm(scheme: Scheme = OPTIMAL, { alpha, beta }: Omit<Fluxes, "firstCell"> = {}): Fraction[][] {
  const [weak, face] = [weakFormOf(scheme, { alpha, beta }), tracesBefore(1, 2)];
  const cells = [...halfCell(face.slopeMinus), ...halfCell(face.slopePlus)];
  return symmetricPart(matrixOf([...rightFaceTerms(weak, face), ...leftFaceTerms(weak, face), ...cells]));
}

function mirrored({ A, B, C }: Blocks): Blocks {
  const turn = (block: Matrix) => block.map((row) => row.toReversed()).toReversed();
  return { A: turn(C), B: turn(B), C: turn(A) };
}

/** The form of a Dirichlet wall under the Taylor closure, on the nearest point and the next. */
export function wallForm(scheme: Scheme = OPTIMAL, side: Side = "low"): Fraction[][] {
  wallBlocks(scheme, side);
  const seen = side === "low" ? scheme : mirrored(schemeBlocks(scheme));
  const wall = tracesBefore(0, 1);
  return symmetricPart(
    matrixOf([...leftFaceTerms(weakFormOf(seen, { firstCell: true }), wall), ...halfCell(wall.slopePlus)]),
  );
}

/** Θ₃/₂ as the paper prints it. Its first cell's penalties lack their terms in u⁺, so it is not the scheme's energy. */
export function printedBoundaryForm(scheme: Scheme = OPTIMAL): Fraction[][] {
  const face = tracesBefore(1, 2);
  const oneSided = { ...face, jump: combination([-1, face.minus]), slopeJump: combination([-1, face.slopeMinus]) };
  const faces = [
    ...rightFaceTerms(weakFormOf(scheme, { firstCell: true }), oneSided),
    ...leftFaceTerms(weakFormOf(scheme, {}), face),
  ];
  return symmetricPart(matrixOf([...faces, ...halfCell(face.slopeMinus), ...halfCell(face.slopePlus)]));
}

/** Whether no form is positive anywhere, which proves the scheme stable. */
export function energyDecays(scheme: Scheme = OPTIMAL): boolean {
  const forms = [interfaceForm(scheme), wallForm(scheme, "low"), wallForm(scheme, "high")];
  return forms.every((form) => congruence(form).inertia.positive === 0);
}

/** The real roots of a polynomial, each bracketed between the roots of its derivative. */
function realRoots(polynomial: Vector): number[] {
  if (polynomial.length < 2) return [];
  const sign = (x: number) =>
    signOf(polynomial.reduceRight((value, coefficient) => value.mul(simplest(x)).add(coefficient)));
  const bound =
    1 +
    Math.max(
      ...polynomial.map((coefficient) => Math.abs(toNumber(coefficient.div(polynomial[polynomial.length - 1])))),
    );
  const fences = [-bound, ...realRoots(polynomial.slice(1).map((coefficient, k) => coefficient.mul(k + 1))), bound];
  return fences.slice(1).flatMap((fence, i) => {
    let [low, high] = [fences[i], fence];
    const start = sign(low);
    if (start === sign(high)) return [];
    for (let halving = 0; halving < 64; halving++) {
      const middle = (low + high) / 2;
      if (sign(middle) === start) low = middle;
      else high = middle;
    }
    return high;
  });
}

export interface EnergyRange {
  readonly low: number;
  readonly high: number;
  /** The first three leading minors of M, and both of the wall form, as polynomials in c from the constant upwards. */
  readonly minors: { readonly interface: Fraction[][]; readonly wall: Fraction[][] };
}

/** The range of c in which the energy argument holds: out from c = 0 to where a minor first vanishes. */
export function energyRange(): EnergyRange {
  const minorsOf = (form: (c: Fraction) => Matrix, sizes: number[]) =>
    sizes.map((size) =>
      polynomialOf(
        (c) =>
          determinant(
            form(c)
              .slice(0, size)
              .map((row) => row.slice(0, size)),
          ),
        size,
      ),
    );
  const minors = { interface: minorsOf(interfaceForm, [1, 2, 3]), wall: minorsOf(wallForm, [1, 2]) };
  const roots = [...minors.interface, ...minors.wall].flatMap(realRoots);
  return { low: Math.max(...roots.filter((c) => c < 0)), high: Math.min(...roots.filter((c) => c > 0)), minors };
}

import type Fraction from "fraction.js";
import { ProblemError } from "../errors.js";
import { abs } from "../numerics/complex.js";
import { toNumber } from "../numerics/exact/fractions.js";
import type { Matrix, Vector } from "../numerics/exact/matrices.js";
import { RK6_REACH } from "../scheme/stability.js";
import { type Blocks, hasBlocks, OPTIMAL, rational, rowsOf, type Scheme, schemeBlocks, wallBlocks } from "./blocks.js";
import { congruence, type Inertia } from "./congruence.js";
import { energyDecays, energyRange, interfaceForm, wallForm } from "./energy.js";
import { ORDER_DEGREE, optimalC, ordersOf, tryExpansion } from "./expansion.js";
import { type Fluxes, type Penalties, penalties, whyNotGalerkin } from "./galerkin.js";
import { type Growth, growingVector } from "./growth.js";
import { periodicEigenvalues } from "./symbols.js";
import { truncationError } from "./truncation.js";

interface FormReport {
  matrix: string[][];
  inertia: Inertia;
}

/** Plain data, with fractions as strings such as "-11/78". What does not exist for a scheme is null. */
export interface Analysis {
  c: string | null;
  /** Whether the energy argument proves the scheme stable, periodic and between Dirichlet walls. */
  stable: boolean;
  /** Whether a Fourier mode grows. The energy argument can fail without that. */
  modesGrow: boolean;
  growth: { on: Growth["on"]; vector: string[]; rate: string } | null;
  order: number | null;
  filteredOrder: number | null;
  /** The longest RK6 step on a periodic axis, in units of h² over the diffusivity. */
  stableStep: number | null;
  blocks: Blocks<string>;
  wallBlocks: { B: string[][]; C: string[][]; data: string[][] };
  /** For α = β = 1/2. */
  penalties: Penalties<string> | null;
  /** For α = 1 and β = 0. */
  firstCellPenalties: Penalties<string>;
  whyNoPenalties: string | null;
  interfaceForm: FormReport | null;
  wallForm: FormReport;
  truncation: { inside: string[][]; wall: string[][] };
  expansion: { slow: string[]; fast: string[]; sawtooth: string[] } | null;
  /** Facts about the paper's family of schemes, whatever the c. */
  family: { optimalC: string; stableRange: [number, number] } | null;
}

const SAMPLED_MODES = 720;
const LARGEST_WEIGHT = 1e30;

const text = (value: Fraction) => value.toFraction();
const texts = (vector: Vector) => vector.map(text);
const table = (matrix: Matrix) => matrix.map(texts);
const formReport = (form: Matrix): FormReport => ({ matrix: table(form), inertia: congruence(form).inertia });

function penaltyTexts(blocks: Blocks, fluxes: Fluxes): Penalties<string> {
  return Object.fromEntries(
    Object.entries(penalties(blocks, fluxes)).map(([name, value]) => [name, text(value)]),
  ) as Penalties<string>;
}

function familyFacts(): Analysis["family"] {
  const { low, high } = energyRange();
  return { optimalC: text(optimalC()), stableRange: [low, high] };
}

/** Everything that `blockheat analyze` reports. */
export function analyze(scheme: Scheme = OPTIMAL): Analysis {
  const blocks = schemeBlocks(scheme);
  if (
    !rowsOf(blocks)
      .flat()
      .every((weight) => Math.abs(toNumber(weight)) < LARGEST_WEIGHT)
  ) {
    throw new ProblemError(
      hasBlocks(scheme) ? "stencil" : "c",
      `is too large to analyse. Keep the weights below ${LARGEST_WEIGHT}.`,
    );
  }
  const wall = wallBlocks(blocks);
  const whyNoPenalties = whyNotGalerkin(blocks) ?? null;
  const stable = !whyNoPenalties && energyDecays(blocks);
  const growth = stable ? undefined : growingVector(blocks);
  const expansion = tryExpansion(blocks, ORDER_DEGREE);
  const modes = periodicEigenvalues(blocks, SAMPLED_MODES);
  const radius = Math.max(...modes.map(abs));
  const modesGrow = modes.some(({ re }) => re > 1e-12 * radius);
  const realModes = radius > 0 && modes.every(({ im }) => Math.abs(im) < 1e-6 * radius);
  return {
    c: hasBlocks(scheme) ? null : text(rational(scheme, "c")),
    stable,
    modesGrow,
    growth: growth ? { on: growth.on, vector: texts(growth.vector), rate: text(growth.rate) } : null,
    ...(expansion ? ordersOf(expansion) : { order: null, filteredOrder: null }),
    stableStep: realModes && !modesGrow ? RK6_REACH / radius : null,
    blocks: { A: table(blocks.A), B: table(blocks.B), C: table(blocks.C) },
    wallBlocks: { B: table(wall.B), C: table(wall.C), data: table(wall.data) },
    penalties: whyNoPenalties ? null : penaltyTexts(blocks, {}),
    firstCellPenalties: penaltyTexts(blocks, { firstCell: true }),
    whyNoPenalties,
    interfaceForm: whyNoPenalties ? null : formReport(interfaceForm(blocks)),
    wallForm: formReport(wallForm(blocks)),
    truncation: { inside: table(truncationError(blocks)), wall: table(truncationError(blocks, { wall: "low" })) },
    expansion: expansion
      ? {
          slow: texts(expansion.slow.slice(0, 9)),
          fast: texts(expansion.fast.slice(0, 5)),
          sawtooth: texts(expansion.sawtooth.slice(0, 7)),
        }
      : null,
    family: hasBlocks(scheme) ? null : familyFacts(),
  };
}

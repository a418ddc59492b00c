export type { Complex } from "../numerics/complex.js";
export { type Analysis, analyze } from "./analyze.js";
export {
  assemble,
  type Blocks,
  type Rational,
  type Scheme,
  schemeBlocks,
  stencilBlocks,
  type WallBlocks,
  wallBlocks,
} from "./blocks.js";
export { type Congruence, congruence, type Inertia } from "./congruence.js";
export { massMatrix } from "./element.js";
export { type EnergyRange, energyDecays, energyRange, interfaceForm, printedBoundaryForm, wallForm } from "./energy.js";
export { type Expansion, expandSymbols, optimalC } from "./expansion.js";
export { baumannOdenBlocks, blocksFromPenalties, type Fluxes, type Penalties, penalties } from "./galerkin.js";
export { type Growth, growingVector } from "./growth.js";
export { type AxisSpectrum, type Spectrum, spectrum } from "./spectrum.js";
export { type Branch, type Mode, type ModeError, predictModeError, type Symbols, symbols } from "./symbols.js";
export { type TruncationOptions, truncationError } from "./truncation.js";

export {
  addMultiple,
  addProducts,
  dot,
  interleave,
  largest,
  mix,
  scatter,
  separate,
  setAffine,
  setProducts,
} from "./arrays";
export { applyBand, describeBand, factorBand, solveBand } from "./band";
export { describeBundle } from "./bundle";
export { mapCurve } from "./curve";
export { applyRows, factorGram, solveGram } from "./fits";
export { flushTiny } from "./flush";
export { fourierLines } from "./fourier";
export { exponential, lanewise } from "./functions";
export { addAlongLines, describeLines } from "./lines";
export { describeView, divideModes, gatherForcing, stepModes } from "./modes";
export {
  addCorrection,
  cycle,
  describeLevel,
  factorLevel,
  joinLevels,
  relax,
  restrictResidual,
  startCycle,
} from "./multigrid";
export { fold, multiply, multiplyScratch, multiplyVector, sumRows } from "./multiply";
export { addLoad, clearLoads, describeAxis, recordBytes } from "./plan";
export { addResolvent } from "./resolvent";
export { toSeries } from "./series";
export { addAlongStretches, describeStretches } from "./stretches";
export { filterLines, greatest, roughnessOfLines } from "./survey";
export { scaledSweep, sweep } from "./sweep";
export { taylorSteps } from "./taylor";
export { claim, describeLane, meet } from "./team";

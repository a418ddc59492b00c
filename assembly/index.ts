export { applyBand, describeBand, factorBand, solveBand } from "./band";
export { describeView, gatherForcing, stepModes } from "./modes";
export { multiply, multiplyScratch } from "./multiply";
export { addTerm, clearTerms, describeAxis, recordBytes } from "./plan";
export { addResolvent } from "./resolvent";
export { rk6Steps } from "./rk6";
export { settle } from "./settle";
export { sweep } from "./sweep";
export { describeLane } from "./team";

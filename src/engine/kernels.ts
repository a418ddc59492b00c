import type { LineTerm } from "./constants.js";

export type Pointer = number;

/** The exports of assembly/index.ts. assembly/plan.ts states the memory contract. */
export interface Kernels {
  recordBytes(): number;
  describeAxis(plan: Pointer, index: number, points: number, stencils: Pointer, ...tablesAndSteps: number[]): void;
  describeLane(lane: Pointer, seat: number, threads: number, barrier: Pointer, scratch: Pointer): void;
  clearLoads(plan: Pointer, terms: Pointer): void;
  addLoad(plan: Pointer, site: number, values: Pointer, polynomials: Pointer, nearLift: number, nextLift: number): void;
  sweep(lane: Pointer, plan: Pointer, stage: number, step: number, input: Pointer, base: Pointer, out: Pointer): void;
  scaledSweep(lane: Pointer, plan: Pointer, factors: Pointer, input: Pointer, out: Pointer): void;
  taylorSteps(lane: Pointer, plan: Pointer, u: Pointer, a: Pointer, b: Pointer, first: number, count: number): void;
  describeBand(
    band: Pointer,
    size: number,
    rows: Pointer,
    entries: Pointer,
    sums: Pointer,
    factors: Pointer,
    pivots: Pointer,
  ): void;
  factorBand(band: Pointer, real: number, imaginary: number): number;
  solveBand(band: Pointer, x: Pointer): void;
  applyBand(band: Pointer, x: Pointer, out: Pointer): void;
  addResolvent(
    band: Pointer,
    real: number,
    imaginary: number,
    inputs: Pointer,
    coefficients: Pointer,
    count: number,
    weights: Pointer,
    work: Pointer,
    out: Pointer,
  ): number;
  multiplyScratch(depth: number): number;
  multiply(lane: Pointer, ...operandsThenSizes: number[]): void;
  multiplyVector(matrix: Pointer, stride: number, size: number, x: Pointer, out: Pointer): void;
  sumRows: Kernels["multiplyVector"];
  fold(from: Pointer, to: Pointer, points: number, inner: number, blocks: number, unfolds: number): void;
  fourierLines(lane: Pointer, values: Pointer, ...shapeThenTables: number[]): void;
  describeBundle(bundle: Pointer, values: Pointer, points: number, inner: number, lines: number): void;
  filterLines(bundle: Pointer, windows: Pointer, weights: Pointer, width: number, scratch: Pointer): void;
  roughnessOfLines(bundle: Pointer, runs: Pointer, count: number, endWeight: number, scratch: Pointer): number;
  greatest(values: Pointer, sign: number, bytes: number): number;
  toSeries(arrays: Pointer, count: number, matrix: Pointer, held: Pointer, largest: Pointer, bytes: number): void;
  describeView(views: Pointer, index: number, start: Pointer, along: number, second: number, third: number): void;
  gatherForcing(
    views: Pointer,
    terms: number,
    degrees: number,
    length: number,
    j: number,
    k: number,
    out: Pointer,
  ): void;
  stepModes(lane: Pointer, state: Pointer, rates: Pointer, ...shapeThenForcing: number[]): void;
  describeLines(
    lines: Pointer,
    term: LineTerm,
    points: number,
    inner: number,
    count: number,
    ...tables: number[]
  ): void;
  addAlongLines(
    lane: Pointer,
    lines: Pointer,
    coefficients: Pointer,
    input: Pointer,
    out: Pointer,
    halo: Pointer,
  ): void;
  describeStretches: Kernels["describeLines"];
  addAlongStretches(lane: Pointer, lines: Pointer, coefficients: Pointer, input: Pointer, out: Pointer): void;
  mapCurve(pieces: Pointer, count: number, degree: number, runs: Pointer, runCount: number, ...arrays: Pointer[]): void;
  scatter(out: Pointer, places: Pointer, factors: Pointer, values: Pointer, weight: number, count: number): void;
  addMultiple(out: Pointer, factor: number, values: Pointer, bytes: number): void;
  setAffine(out: Pointer, factor: number, values: Pointer, offset: number, bytes: number): void;
  addProducts(out: Pointer, a: Pointer, b: Pointer, bytes: number): void;
  setProducts: Kernels["addProducts"];
  dot(a: Pointer, b: Pointer, bytes: number): number;
  largest(values: Pointer, bytes: number): number;
  mix(arrays: Pointer, inputs: number, outputs: number, matrix: Pointer, held: Pointer, bytes: number): void;
  interleave(real: Pointer, imaginary: Pointer, count: number, places: Pointer, stride: number, out: Pointer): void;
  separate(real: Pointer, imaginary: Pointer, count: number, places: Pointer, stride: number, from: Pointer): void;
  divideModes(real: Pointer, imaginary: Pointer, rates: Pointer, ...shapeThenShift: number[]): void;
  describeLevel(level: Pointer, nodes: number, fields: number, ...arrays: Pointer[]): void;
  joinLevels(level: Pointer, coarser: Pointer, visits: number): void;
  factorLevel(level: Pointer, shifts: Pointer, pattern: Pointer, entries: number, scratch: Pointer): void;
  startCycle(level: Pointer): void;
  cycle(level: Pointer, depth: number, scratch: Pointer): void;
  relax(level: Pointer, backwards: number, coarse: Pointer, scratch: Pointer): void;
  restrictResidual(level: Pointer): void;
  addCorrection(level: Pointer, nodes: number): void;
  factorGram(gram: Pointer, factor: Pointer, stride: number, size: number): void;
  solveGram(factor: Pointer, stride: number, size: number, sides: Pointer, count: number): void;
  applyRows(lane: Pointer, blocks: Pointer, count: number, input: Pointer, out: Pointer): void;
  claim(lane: Pointer, pieces: number): number;
  meet(lane: Pointer): void;
  /** Runs a kernel from emit.ts, whose code is in memory. This one is not an export: each thread compiles it on first use. */
  pointwise(
    lane: Pointer,
    id: number,
    code: Pointer,
    length: number,
    bytes: number,
    results: Pointer,
    resultBytes: number,
  ): void;
  flushTiny(values: Pointer, bytes: number): number;
}

/** Those that take a lane first, and may run on a team. */
export const PARALLEL_KERNELS = [
  "sweep",
  "scaledSweep",
  "taylorSteps",
  "multiply",
  "fourierLines",
  "stepModes",
  "addAlongLines",
  "addAlongStretches",
  "applyRows",
  "pointwise",
] as const;
export type ParallelKernel = (typeof PARALLEL_KERNELS)[number];

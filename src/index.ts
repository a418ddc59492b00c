export { ProblemError, SolveError } from "./errors.js";
export type {
  AccuracyGoals,
  Boundary,
  Condition,
  Constant,
  Contact,
  FaceName,
  FieldProblem,
  FilterName,
  GradingZone,
  Layer,
  Material,
  Melting,
  Method,
  Patch,
  Problem,
  ReactionFunction,
  Region,
  Stop,
  Table,
  TimeSpan,
  Units,
  Value,
} from "./problem/types.js";
export { applyFilter, type FilterOptions } from "./run/apply-filter.js";
export { type Convergence, type ConvergenceRow, convergence } from "./run/convergence.js";
export { type LaplacianOptions, laplacian } from "./run/laplacian.js";
export { type FlowHistory, heatFlowHistory, type ProbeHistory, probe } from "./run/probes.js";
export { createSimulation, restoreSimulation } from "./run/simulation.js";
export { solve } from "./run/solve.js";
export type {
  BodyOutline,
  Extreme,
  Norms,
  Progress,
  Simulation,
  Snapshot,
  Solution,
  SolveOptions,
  Stats,
  Stopped,
} from "./run/types.js";
export { type AsyncOptions, solveAsync } from "./threads/solve-async.js";

import { ProblemError, SolveError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Datum } from "../problem/datum.js";
import { findFault } from "../problem/datum.js";

/** A key whose value has stopped a run. A fault that shows at the start is one of the input. */
export const errorAt = (path: string, reason: string, time: number, isStart = false) =>
  isStart ? new ProblemError(path, reason) : new SolveError(`${path}: ${reason}`, time < Infinity ? { time } : {});

/** Samples a datum during a run, which a value that is not finite stops. */
export function sampleInRun(
  datum: Datum,
  lattice: Lattice,
  time: number,
  out: Float64Array,
  axes = datum.axes,
  isStart = false,
): Float64Array {
  datum.sample(lattice, time, out);
  const fault = findFault(out, lattice, time, axes);
  if (fault) throw errorAt(datum.path, fault, time, isStart);
  return out;
}

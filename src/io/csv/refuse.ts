import { ProblemError } from "../../errors.js";

/** Lines count from 1. The caller adds the file's name and the key. */
export function refuseAt(line: number, reason: string): never {
  throw new ProblemError("", `line ${line}: ${reason}`);
}

export function refuseFile(reason: string): never {
  throw new ProblemError("", reason);
}

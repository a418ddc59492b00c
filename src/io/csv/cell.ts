import { ProblemError } from "../../errors.js";

export interface Cell {
  readonly text: string;
  /** Counted from 1. */
  readonly line: number;
}

export function refuseAt({ line }: Pick<Cell, "line">, reason: string): never {
  throw new ProblemError("", `line ${line}: ${reason}`);
}

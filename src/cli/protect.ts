import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ProblemError } from "../errors.js";

/** No output may replace an input, or another output. */

export interface Output {
  readonly flag: string;
  /** Every file that the flag's value stands for. */
  readonly files: Iterable<string>;
}

/** The same for every name of a file: through links, and in any case where the disk ignores that. */
function identityOf(file: string): string {
  try {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    return stats?.ino ? `${stats.dev}:${stats.ino}` : join(realpathSync(dirname(file)), basename(file));
  } catch {
    // The fault is reported when the file is opened.
    return resolve(file);
  }
}

export function refuseOverwrites(inputs: readonly string[], outputs: readonly Output[]): void {
  const read = new Set(inputs.map(identityOf));
  const written = new Set<string>();
  for (const { flag, files } of outputs) {
    for (const file of files) {
      const identity = identityOf(file);
      if (read.has(identity))
        throw new ProblemError(
          flag,
          `${file} is an input of this run, and would be overwritten. Give the output another name.`,
        );
      if (written.has(identity))
        throw new ProblemError(flag, `${file} is named twice, and would be overwritten. Give each file its own name.`);
      written.add(identity);
    }
  }
}

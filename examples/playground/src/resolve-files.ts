import { type Problem, ProblemError } from "blockheat";
import { parseProblem } from "blockheat/io";

/** By name. */
export type Files = ReadonlyMap<string, string | Uint8Array>;

export interface Request {
  readonly text: string;
  readonly files: Files;
}

/** Plain data, as an error loses its class and its `path` between threads. */
export type Resolution = {
  /** The names of the files that were asked for and found. */
  readonly used: readonly string[];
  /** What was read from each. */
  readonly summaries: readonly string[];
  /** The name of a file that was asked for and not found. */
  readonly wanted?: string;
} & ({ readonly problem: Problem } | { readonly path: string; readonly reason: string });

/** A page is told a file's name, but not its folder. */
const baseName = (path: string) => path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);

/** Reads a problem, with its `{ file }` references. */
export function resolveFiles({ text, files }: Request): Resolution {
  const paths = new Map<string, string>();
  const summaries: string[] = [];
  let wanted: string | undefined;
  let clash: string | undefined;

  function readFile(path: string): string | Uint8Array | undefined {
    // Some systems store an accent apart from its letter.
    const name = baseName(path).normalize();
    const [own, earlier] = [path.replace(/^\.[\\/]/, ""), paths.get(name)];
    if (earlier !== undefined && earlier !== own)
      clash = `a page sees no folders, so it cannot tell ${own} from ${earlier}. Rename one.`;
    else if (files.has(name)) paths.set(name, own);
    else wanted = name;
    return clash ? undefined : files.get(name);
  }

  try {
    const problem = parseProblem(text, { readFile, onRead: (summary) => summaries.push(summary) });
    return { problem, used: [...paths.keys()], summaries };
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    const { path, message } = error;
    const lack = wanted && `${wanted} has not been added yet. Drop it on this page, or press “Add a file”.`;
    const reason = clash ?? (lack || message.slice(path ? path.length + 2 : 0));
    return { path, reason, wanted, used: [...paths.keys()], summaries };
  }
}

import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { node } from "../node.js";

function demandNode(): NodeJS.Process {
  if (node) return node;
  throw new ProblemError(
    "file",
    "files need Node. In a browser, use readCsv, readNpy, toCsv and toNpy on bytes and text.",
  );
}

const fs = () => demandNode().getBuiltinModule("node:fs");
export const nodePath = () => demandNode().getBuiltinModule("node:path");

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

function fileReason(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? (error as Error).message;
}

export function readBytes(file: string, path = "", limit: number = LIMITS.fileBytes): Uint8Array {
  let reason: string;
  try {
    const stats = fs().statSync(file);
    if (stats.isCharacterDevice()) reason = "it is a device, not a file";
    else if (stats.size > limit) reason = `it is larger than ${LIMITS.fileBytes / 2 ** 20} MiB`;
    else return fs().readFileSync(file);
  } catch (error) {
    reason = fileReason(error);
  }
  throw new ProblemError(path, `cannot read ${file}: ${reason}.`);
}

/** Beside its target, so that renaming it is atomic. */
const draftOf = (file: string) =>
  nodePath().join(nodePath().dirname(file), `.${nodePath().basename(file).slice(0, 100)}.${process.pid}.tmp`);

/** Finds out now, and not after a long run, whether a file can be written. Leaves nothing behind. */
export function demandWritable(file: string, path: string): void {
  try {
    const existing = fs().statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile())
      throw new Error(existing.isDirectory() ? REASONS.EISDIR : "it is not a plain file");
    if (existing) fs().accessSync(file, fs().constants.W_OK);
    fs().closeSync(fs().openSync(draftOf(file), "w"));
    fs().rmSync(draftOf(file));
  } catch (error) {
    throw new ProblemError(path, `cannot write ${file}: ${fileReason(error)}.`);
  }
}

/** Writes a file whole or not at all: a reader sees the old contents until the new ones are complete. */
export function writeWhole(file: string, chunks: Iterable<string | Uint8Array>): void {
  const target = fs().existsSync(file) ? fs().realpathSync(file) : file;
  const draft = draftOf(target);
  try {
    const descriptor = fs().openSync(draft, "w");
    try {
      for (const chunk of chunks) fs().writeFileSync(descriptor, chunk);
      fs().fsyncSync(descriptor);
    } finally {
      fs().closeSync(descriptor);
    }
    fs().renameSync(draft, target);
  } catch (error) {
    if (fs().existsSync(draft)) fs().rmSync(draft);
    throw (error as NodeJS.ErrnoException).syscall
      ? new SolveError(`cannot write ${file}: ${fileReason(error)}.`)
      : error;
  }
}

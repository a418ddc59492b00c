import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { node } from "../node.js";
import { clearDeadDrafts, discard, draftOf } from "./drafts.js";
import { fileReason, REASONS } from "./file-reason.js";
import { type ByteSource, sourceOf } from "./text.js";

function demandNode(): NodeJS.Process {
  if (node) return node;
  throw new ProblemError(
    "file",
    "files need Node. In a browser, use readCsv, readNpy, toCsv and toNpy on bytes and text.",
  );
}

const fs = () => demandNode().getBuiltinModule("node:fs");
export const nodePath = () => demandNode().getBuiltinModule("node:path");

function reading<T>(file: string, path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new ProblemError(path, `cannot read ${file}: ${fileReason(error)}.`);
  }
}

function measure(file: string, limit: number): { size: number; isFile(): boolean } {
  const stats = fs().statSync(file);
  if (stats.isCharacterDevice()) throw new Error("it is a device, not a file");
  if (stats.size > limit) throw new Error(`it is larger than ${LIMITS.fileBytes / 2 ** 20} MiB`);
  return stats;
}

export function readBytes(file: string, path = "", limit: number = LIMITS.fileBytes): Uint8Array {
  return reading(file, path, () => measure(file, limit) && fs().readFileSync(file));
}

/** Reads a file as it is needed. Rows that a logger adds meanwhile are not seen. */
export function openBytes(file: string, path: string): ByteSource {
  const stats = reading(file, path, () => measure(file, LIMITS.fileBytes));
  // A pipe can be read only once.
  if (!stats.isFile()) return sourceOf(readBytes(file, path));
  let bytes = new Uint8Array(0);
  const read = (from: number, length: number) => {
    if (bytes.length < length) bytes = new Uint8Array(length);
    const descriptor = fs().openSync(file, "r");
    try {
      return bytes.subarray(0, fs().readSync(descriptor, bytes, 0, Math.min(length, stats.size - from), from));
    } finally {
      fs().closeSync(descriptor);
    }
  };
  return { size: stats.size, read: (from, length) => reading(file, path, () => read(from, length)) };
}

/** A link is written through, and not replaced. */
const targetOf = (file: string) => (fs().existsSync(file) ? fs().realpathSync(file) : file);

/** Gives a draft the permissions of the file that it replaces, and its group and owner as far as we may. */
function inherit(descriptor: number, { mode, uid, gid }: { mode: number; uid: number; gid: number }): void {
  for (const change of [
    () => fs().fchownSync(descriptor, -1, gid),
    () => fs().fchownSync(descriptor, uid, -1),
    () => fs().fchmodSync(descriptor, mode & 0o777),
  ]) {
    try {
      change();
    } catch {
      // Only root gives files away, and some file systems have no permissions. The contents matter more.
    }
  }
}

/** Finds out now, and not after a long run, whether a file can be written. Leaves nothing behind. */
export function demandWritable(file: string, path: string): void {
  try {
    const existing = fs().statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile())
      throw new Error(existing.isDirectory() ? REASONS.EISDIR : "it is not a plain file");
    if (existing) fs().accessSync(file, fs().constants.W_OK);
    const draft = draftOf(demandNode(), targetOf(file));
    clearDeadDrafts(demandNode(), nodePath().dirname(draft));
    fs().closeSync(fs().openSync(draft, "w"));
    fs().rmSync(draft);
  } catch (error) {
    throw new ProblemError(path, `cannot write ${file}: ${fileReason(error)}.`);
  }
}

/** Writes a file whole or not at all: a reader sees the old contents until the new ones are complete. */
export function writeWhole(file: string, chunks: Iterable<string | Uint8Array>): void {
  const target = targetOf(file);
  const draft = draftOf(demandNode(), target);
  try {
    const replaced = fs().statSync(target, { throwIfNoEntry: false });
    const descriptor = fs().openSync(draft, "w", replaced ? 0o600 : 0o666);
    try {
      if (replaced) inherit(descriptor, replaced);
      for (const chunk of chunks) fs().writeFileSync(descriptor, chunk);
      fs().fsyncSync(descriptor);
    } finally {
      fs().closeSync(descriptor);
    }
    fs().renameSync(draft, target);
  } catch (error) {
    discard(demandNode(), draft);
    throw (error as NodeJS.ErrnoException).syscall
      ? new SolveError(`cannot write ${file}: ${fileReason(error)}.`)
      : error;
  }
}

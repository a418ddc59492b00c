import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { node } from "../node.js";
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

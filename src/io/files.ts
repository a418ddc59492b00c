import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

export function fileReason(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? (error as Error).message;
}

export function readBytes(file: string, path = ""): Uint8Array {
  let reason: string;
  try {
    const stats = statSync(file);
    if (stats.isCharacterDevice()) reason = "it is a device, not a file";
    else if (stats.size > LIMITS.fileBytes) reason = `it is larger than ${LIMITS.fileBytes / 2 ** 20} MiB`;
    else return readFileSync(file);
  } catch (error) {
    reason = fileReason(error);
  }
  throw new ProblemError(path, `cannot read ${file}: ${reason}.`);
}

/** Beside its target, so that renaming it is atomic. */
const draftOf = (file: string) => join(dirname(file), `.${basename(file).slice(0, 100)}.${process.pid}.tmp`);

/** Finds out now, and not after a long run, whether a file can be written. Leaves nothing behind. */
export function demandWritable(file: string, path: string): void {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile())
      throw new Error(existing.isDirectory() ? REASONS.EISDIR : "it is not a plain file");
    if (existing) accessSync(file, constants.W_OK);
    closeSync(openSync(draftOf(file), "w"));
    rmSync(draftOf(file));
  } catch (error) {
    throw new ProblemError(path, `cannot write ${file}: ${fileReason(error)}.`);
  }
}

/** Writes a file whole or not at all: a reader sees the old contents until the new ones are complete. */
export function writeWhole(file: string, chunks: Iterable<string | Uint8Array>): void {
  const target = existsSync(file) ? realpathSync(file) : file;
  const draft = draftOf(target);
  try {
    const descriptor = openSync(draft, "w");
    try {
      for (const chunk of chunks) writeFileSync(descriptor, chunk);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, target);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw (error as NodeJS.ErrnoException).syscall
      ? new SolveError(`cannot write ${file}: ${fileReason(error)}.`)
      : error;
  }
}

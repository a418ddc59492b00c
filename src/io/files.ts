import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { node } from "../node.js";
import { clearDeadDrafts, discard, draftOf } from "./drafts.js";
import { fileReason, REASONS } from "./file-reason.js";
import { type ByteSource, sourceOf } from "./text.js";

/** Node reads and writes under 2 GiB in a call, and its arrays hold 4 GiB. */
const BYTES_AT_ONCE = 2 ** 30;
const MOST_BYTES = 2 ** 32 - 1;

function demandNode(): NodeJS.Process {
  if (node) return node;
  throw new ProblemError(
    "file",
    "files need Node. In a browser, use readCsv, readNpy, toCsv and toNpy on bytes and text.",
  );
}

const fs = () => demandNode().getBuiltinModule("node:fs");
export const nodePath = () => demandNode().getBuiltinModule("node:path");

export function reading<T>(file: string, path: string, read: () => T): T {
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
  return reading(file, path, () => {
    const { size } = measure(file, limit);
    if (size > MOST_BYTES) throw new Error("it is too large for one process. Go on under mpirun, with --mpi");
    return size > BYTES_AT_ONCE ? readPart(file, 0, new Uint8Array(size)) : fs().readFileSync(file);
  });
}

/** Fills an array from a place in a file, as far as the file goes. */
export function readPart(file: string, first: number, bytes: Uint8Array): Uint8Array {
  const descriptor = fs().openSync(file, "r");
  try {
    let done = 0;
    for (let last = 1; last > 0 && done < bytes.length; done += last)
      last = fs().readSync(descriptor, bytes, done, Math.min(BYTES_AT_ONCE, bytes.length - done), first + done);
    return bytes.subarray(0, done);
  } finally {
    fs().closeSync(descriptor);
  }
}

/** Reads a file as it is needed. Rows that a logger adds meanwhile are not seen. */
export function openBytes(file: string, path: string): ByteSource {
  const stats = reading(file, path, () => measure(file, LIMITS.fileBytes));
  // A pipe can be read only once.
  if (!stats.isFile()) return sourceOf(readBytes(file, path));
  let bytes = new Uint8Array(0);
  const read = (from: number, length: number) => {
    if (bytes.length < length) bytes = new Uint8Array(length);
    return readPart(file, from, bytes.subarray(0, Math.max(0, Math.min(length, stats.size - from))));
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

/** Turns the system's error into ours. */
export function writing<T>(file: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall
      ? new SolveError(`cannot write ${file}: ${fileReason(error)}.`)
      : error;
  }
}

/** Opens a file that exists, lets `write` put bytes at any place in it or else in turn, and sees them onto the disk. */
export function writeInto(file: string, fill: (write: (bytes: Uint8Array, first?: number) => void) => void): void {
  const descriptor = fs().openSync(file, fs().constants.O_WRONLY);
  try {
    fill((bytes, first) => {
      for (let done = 0; done < bytes.length; )
        done += fs().writeSync(
          descriptor,
          bytes.subarray(done, done + BYTES_AT_ONCE),
          0,
          undefined,
          first === undefined ? null : first + done,
        );
    });
    fs().fsyncSync(descriptor);
  } finally {
    fs().closeSync(descriptor);
  }
}

/** An empty file that is to take another's place. A reader sees the old contents until the new ones are complete. */
export class Draft {
  readonly file: string;
  readonly #target: string;

  constructor(file: string) {
    this.#target = targetOf(file);
    this.file = nodePath().resolve(draftOf(demandNode(), this.#target));
    const replaced = fs().statSync(this.#target, { throwIfNoEntry: false });
    const descriptor = fs().openSync(this.file, "w", replaced ? 0o600 : 0o666);
    if (replaced) inherit(descriptor, replaced);
    fs().closeSync(descriptor);
  }

  commit(): void {
    fs().renameSync(this.file, this.#target);
  }

  /** Does nothing once it is committed. */
  discard(): void {
    discard(demandNode(), this.file);
  }
}

/** Writes a file whole or not at all. */
export function writeWhole(file: string, chunks: Iterable<string | Uint8Array>): void {
  writing(file, () => {
    const draft = new Draft(file);
    try {
      writeInto(draft.file, (write) => {
        for (const chunk of chunks) write(typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk);
      });
      draft.commit();
    } finally {
      draft.discard();
    }
  });
}

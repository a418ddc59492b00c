import { readFileSync, statSync } from "node:fs";
import { ProblemError } from "../errors.js";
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

export const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full. Free some space, or write to another",
  EDQUOT: "the disk quota is used up. Free some space, or write to another disk",
  EFBIG: "it is larger than the system allows. Raise ulimit -f, or write less",
  EROFS: "the file system is read-only",
};

/** Why a file could not be read or written, in plain words. */
export function fileReason(error: unknown): string {
  return REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? (error as Error).message;
}

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const folder = mkdtempSync(join(tmpdir(), "blockheat-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** The path of a file that lasts until this process ends. */
export const scratchFile = (name) => join(folder, name);

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The JSON that a script in this folder prints. Undefined if no Python can run it. */
export function runPython(name, ...args) {
  const script = fileURLToPath(new URL(name, import.meta.url));
  for (const python of [process.env.PYTHON, "python3", "/usr/bin/python3"].filter(Boolean)) {
    const { status, stdout } = spawnSync(python, [script, ...args.map(String)], { encoding: "utf8" });
    if (status === 0) return JSON.parse(stdout);
  }
  return undefined;
}

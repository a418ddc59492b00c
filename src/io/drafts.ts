import { systemFile } from "../system.js";

/** A file is written under a draft's name, which says whose it is, so that a later run can clear what a killed one left. */

const DRAFT_NAME = /^\..+\.blockheat-([0-9a-f]{16})-(\d+)\.tmp$/s;

let knownHost: string | undefined;
const clearedFolders = new Set<string>();

/** Stands for the processes whose numbers mean what they do here: the same machine, boot and container. */
function hostTag(node: NodeJS.Process): string {
  if (knownHost) return knownHost;
  const namespace =
    node.getBuiltinModule("node:fs").existsSync("/proc/self/ns/pid") &&
    node.getBuiltinModule("node:fs").statSync("/proc/self/ns/pid").ino;
  const identity = [
    node.getBuiltinModule("node:os").hostname(),
    systemFile("/proc/sys/kernel/random/boot_id"),
    namespace,
  ];
  knownHost = node
    .getBuiltinModule("node:crypto")
    .createHash("sha256")
    .update(identity.join())
    .digest("hex")
    .slice(0, 16);
  return knownHost;
}

/** Beside its target, so that renaming it is atomic. */
export function draftOf(node: NodeJS.Process, file: string): string {
  const { basename, dirname, join } = node.getBuiltinModule("node:path");
  return join(dirname(file), `.${basename(file).slice(0, 64)}.blockheat-${hostTag(node)}-${node.pid}.tmp`);
}

export function discard(node: NodeJS.Process, draft: string): void {
  try {
    node.getBuiltinModule("node:fs").unlinkSync(draft);
  } catch {
    // It is gone already, or is not ours to remove. Neither should stop a run, or hide why one stopped.
  }
}

function isDead(node: NodeJS.Process, pid: number): boolean {
  try {
    node.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** Removes the drafts of this host's dead processes. Whether another host's are alive cannot be known, so they stay. */
export function clearDeadDrafts(node: NodeJS.Process, folder: string): void {
  const { resolve } = node.getBuiltinModule("node:path");
  if (clearedFolders.has(resolve(folder))) return;
  clearedFolders.add(resolve(folder));
  try {
    for (const name of node.getBuiltinModule("node:fs").readdirSync(folder)) {
      const [, host, pid] = DRAFT_NAME.exec(name) ?? [];
      if (host === hostTag(node) && isDead(node, Number(pid))) discard(node, resolve(folder, name));
    }
  } catch {
    // A folder that cannot be listed may still take files.
  }
}

import { systemFile } from "../system.js";

/** The cores that one group's own quota pays for. "max", -1 and a missing file all mean no quota. */
function quotaIn(folder: string, isUnified: boolean): number {
  const [quota, period] = isUnified
    ? systemFile(`${folder}/cpu.max`).split(" ")
    : ["quota", "period"].map((name) => systemFile(`${folder}/cpu.cfs_${name}_us`));
  const cores = Number(quota) / Number(period);
  return cores > 0 ? cores : Infinity;
}

const unescaped = (path: string) =>
  path.replace(/\\(\d{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));

/** The tightest CPU quota, in cores, of this process's cgroups (v1 and v2) and those above them. Node 20 ignores it. */
export function cpuQuota(processFolder = "/proc/self"): number {
  const groups = [...systemFile(`${processFolder}/cgroup`).matchAll(/^\d+:([^:\n]*):(.*)$/gm)];
  const mounts = systemFile(`${processFolder}/mountinfo`).matchAll(
    /^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S+ (\S+)$/gm,
  );
  const hasCpu = (controllers: string) => controllers.split(",").includes("cpu");
  let least = Infinity;
  for (const [, root, mountPoint, unified, options] of mounts) {
    const group = groups.find(([, controllers]) => (unified ? !controllers : hasCpu(controllers) && hasCpu(options)));
    if (!group) continue;
    // A container mounts only its own part of the tree.
    const [path, top] = [group[2], unescaped(root)].map((text) => text.split("/").filter(Boolean));
    const below = top.every((name, i) => name === path[i]) ? path.slice(top.length) : [];
    for (let depth = 0; depth <= below.length; depth++)
      least = Math.min(least, quotaIn([unescaped(mountPoint), ...below.slice(0, depth)].join("/"), !!unified));
  }
  return least;
}

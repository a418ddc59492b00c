import { node } from "./node.js";

/** The text of a file that may not be there, such as Linux's about this process. It is then empty. */
export function systemFile(path: string | URL): string {
  try {
    return node?.getBuiltinModule("node:fs").readFileSync(path, "utf8") ?? "";
  } catch {
    return "";
  }
}

let addressLimit: number | undefined;

/** The bytes of address space that `ulimit -v` still leaves this process. */
export function freeAddressSpace(): number {
  addressLimit ??= Number(/^Max address space +(\d+)/m.exec(systemFile("/proc/self/limits"))?.[1] ?? Infinity);
  if (addressLimit === Infinity) return Infinity;
  return addressLimit - 1024 * Number(/^VmSize:\s+(\d+)/m.exec(systemFile("/proc/self/status"))?.[1] ?? 0);
}

import { node } from "../node.js";
import { cpuQuota } from "./cpu-quota.js";
import { type FromWorker, GREETING, type ToWorker } from "./messages.js";

/** What differs between Node and browsers. */

/** Without cross-origin isolation a page can use shared memory, but not post it. WebKitGTK may not even with it. */
export const canShareMemory = !!(node || (globalThis.crossOriginIsolated && globalThis.SharedArrayBuffer));

export function countCores(): number {
  if (!node) return globalThis.navigator?.hardwareConcurrency ?? 1;
  // Rounded down: threads meet at barriers, so one that is throttled holds up all.
  return Math.max(1, Math.min(node.getBuiltinModule("node:os").availableParallelism(), Math.floor(cpuQuota())));
}

/** Inside a worker: listens to the thread that spawned it, and returns the way to answer. */
export function connect(
  onMessage: (message: ToWorker) => void,
): (message: FromWorker, transfer?: ArrayBuffer[]) => void {
  const port = node?.getBuiltinModule("node:worker_threads").parentPort;
  if (port) port.on("message", onMessage);
  else {
    self.onmessage = ({ data }) => onMessage(data);
    self.postMessage(GREETING);
  }
  return (message, transfer = []) =>
    port ? port.postMessage(message, transfer) : self.postMessage(message, { transfer });
}

/** Lets timers and input run. Browsers slow setTimeout to once a second in a hidden tab, but not messages. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (node) return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

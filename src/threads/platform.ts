import type { FromWorker, ToWorker } from "./messages.js";

/** Workers in Node and in browsers, behind one face. Node's modules are looked up, so bundlers see no import of them. */

const node = typeof globalThis.process?.getBuiltinModule === "function" ? globalThis.process : undefined;

export const inNode = node !== undefined;

/** Without cross-origin isolation a page can use shared memory, but not post it. */
export const canShareMemory = inNode || globalThis.crossOriginIsolated === true;

export function countCores(): number {
  return node?.getBuiltinModule("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

export interface Thread {
  post(message: ToWorker): void;
  /** Whether the thread keeps Node alive. */
  hold(held: boolean): void;
  terminate(): void;
}

export function spawn(onMessage: (message: FromWorker) => void, onFailure: (cause: string) => void): Thread {
  if (node) {
    const { Worker } = node.getBuiltinModule("node:worker_threads");
    // Not a literal, so that a bundler does not take it for a second asset. The parent's flags may not suit a file.
    const file = "./worker.js";
    const worker = new Worker(new URL(file, import.meta.url), { execArgv: [] });
    worker.on("message", onMessage).on("error", (error) => onFailure(String(error)));
    worker
      .on("messageerror", (error) => onFailure(String(error)))
      .on("exit", (code) => onFailure(`it exited with code ${code}`));
    return {
      post: (message) => worker.postMessage(message),
      hold: (held) => (held ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  }
  // Bundlers look for exactly this form.
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => onMessage(data);
  worker.onmessageerror = () => onFailure("a message was lost");
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message ?? "it did not load");
  };
  return { post: (message) => worker.postMessage(message), hold() {}, terminate: () => worker.terminate() };
}

/** Inside a worker: listens to the thread that spawned it, and returns the way to answer. */
export function connect(
  onMessage: (message: ToWorker) => void,
): (message: FromWorker, transfer?: ArrayBuffer[]) => void {
  const port = node?.getBuiltinModule("node:worker_threads").parentPort;
  if (port) port.on("message", onMessage);
  else self.onmessage = ({ data }) => onMessage(data);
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

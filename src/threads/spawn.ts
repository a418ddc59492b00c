import { node } from "../node.js";
import type { FromWorker, ToWorker } from "./messages.js";

/** Starts a worker. The worker itself never imports this file, or a bundler would find it inside itself. */

/** Hides the name from bundlers, which would take it for a second asset. */
const besideThisFile = (file: string) => new URL(file, import.meta.url);

let foreignWorker: string | undefined;

function pageWorker(): Worker {
  try {
    // Bundlers look for exactly this form.
    return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  } catch {
    // A worker may not come from another origin, such as a CDN, but it may import from one.
    const source = `import ${JSON.stringify(besideThisFile("./worker.js"))};`;
    foreignWorker ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    return new Worker(foreignWorker, { type: "module" });
  }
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
    // The parent's flags may not suit a file.
    const worker = new Worker(besideThisFile("./worker.js"), { execArgv: [] });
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
  const worker = pageWorker();
  worker.onmessage = ({ data }) => onMessage(data);
  worker.onmessageerror = () => onFailure("a message was lost");
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message ?? "it did not load");
  };
  return { post: (message) => worker.postMessage(message), hold() {}, terminate: () => worker.terminate() };
}

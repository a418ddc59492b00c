import { node } from "../node.js";
import { freeAddressSpace, systemFile } from "../system.js";
import { type FromWorker, GREETING, type ToWorker } from "./messages.js";

/** Starts a worker. The worker itself never imports this file, or a bundler would find it inside itself. */

/** Hides the name from bundlers, which would take it for a second asset. */
const besideThisFile = (file: string): URL => Reflect.construct(URL, [file, import.meta.url]);

/** The worker's file in Node, and its first line. scripts/build.mjs defines them, as the command has a worker of its own. */
declare const WORKER_FILE: string;
declare const WORKER_MARK: string;

/** Under `ulimit -v`, the room for a worker's compiled code, and the address space that the whole worker then takes. */
const CODE_MEGABYTES = 64;
const WORKER_BYTES = 256 * 2 ** 20;
/** A page cannot read worker.js first, so it gives up on one that does not announce itself. */
const GREETING_MILLISECONDS = 15_000;

let hasWorkerFile: boolean | undefined;

/** In a bundle, worker.js may be missing, or the user's own, or of another release; and there may be no URL at all. */
function findWorkerFile(): boolean {
  try {
    return systemFile(besideThisFile(WORKER_FILE)).startsWith(WORKER_MARK);
  } catch {
    return false;
  }
}

/** How many more workers can be started. Node ends the whole process if one finds no address space. */
export function roomForWorkers(): number {
  if (!node) return Infinity;
  hasWorkerFile ??= findWorkerFile();
  return hasWorkerFile ? Math.max(0, Math.floor(freeAddressSpace() / 3 / WORKER_BYTES)) : 0;
}

let foreignWorker: string | undefined;

function pageWorker(): Worker {
  // A worker may not come from another origin, such as a CDN, but it may import from one.
  if (/^http/.test(import.meta.url) && !import.meta.url.startsWith(`${location.origin}/`)) {
    // In an isolated page WebKit allows only a dynamic import, so messages must be held until that ends.
    const url = JSON.stringify(besideThisFile("./worker.js"));
    const source = `let t=[];onmessage=e=>t.push(e);import(${url}).then(()=>t.map(onmessage),reportError)`;
    foreignWorker ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    return new Worker(foreignWorker, { type: "module" });
  }
  // Bundlers look for exactly this form.
  return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
}

/**
 * The page has passed on its workers' memories, and holds their addresses until it next collects its garbage. WebKit
 * has room for about 16, and does not collect in an idle page. A large buffer, never touched, makes it do so.
 */
function promptCollection(): void {
  try {
    Reflect.construct(ArrayBuffer, [2 ** 25]);
  } catch {
    // Failing to allocate collects too.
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
    const resourceLimits = freeAddressSpace() < Infinity ? { codeRangeSizeMb: CODE_MEGABYTES } : undefined;
    // The parent's flags may not suit a file.
    const worker = new Worker(besideThisFile(WORKER_FILE), { execArgv: [], resourceLimits });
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
  const silence = setTimeout(() => onFailure("it did not answer"), GREETING_MILLISECONDS);
  worker.onmessage = ({ data }) => {
    if (data !== GREETING) return;
    clearTimeout(silence);
    worker.onmessage = ({ data }) => onMessage(data);
  };
  worker.onmessageerror = () => onFailure("a message was lost");
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message ?? "it did not load");
  };
  return {
    post: (message) => worker.postMessage(message),
    hold() {},
    terminate() {
      clearTimeout(silence);
      worker.terminate();
      promptCollection();
    },
  };
}

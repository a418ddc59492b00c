import { type Request, type Resolution, resolveFiles } from "./resolve-files.js";

/** Less is read sooner than a worker starts. */
const MOST_BYTES_HERE = 200_000;

/** Reads a problem and its files. A long log is read on a worker, so that typing goes on meanwhile. */
export async function read(request: Request, signal: AbortSignal): Promise<Resolution> {
  const bytes = [...request.files.values()].reduce((sum, { length }) => sum + length, 0);
  if (bytes <= MOST_BYTES_HERE || !request.text.includes("file")) return resolveFiles(request);
  const worker = new Worker(new URL("./resolve-files.worker.ts", import.meta.url), { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error(`The files could not be read: ${event.message ?? "the worker did not load"}.`));
      };
      worker.postMessage(request);
    });
  } finally {
    worker.terminate();
  }
}

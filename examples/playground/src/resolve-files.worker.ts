import { type Request, resolveFiles } from "./resolve-files.js";

addEventListener("message", ({ data }: MessageEvent<Request>) => postMessage(resolveFiles(data)));

import { SolveError } from "../errors.js";
import { BINARY, named } from "./binary.js";
import type { Kernels, Pointer } from "./kernels.js";

let compiled: WebAssembly.Module | undefined;

/**
 * Each byte is one ASCII character, after a # or a $ if it is large. That gzips a tenth smaller than hexadecimal, and far
 * smaller than base64. Adding 3 first brings the prefix of the SIMD instructions among the small ones.
 */
function decodeBinary(): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(BINARY.length);
  let count = 0;
  for (let i = 0; i < BINARY.length; i++) {
    const code = BINARY.charCodeAt(i);
    if (code < 40) bytes[count] = 86 * (code - 34);
    else bytes[count++] += code - 43;
  }
  return bytes.subarray(0, count);
}

function compileKernels(): WebAssembly.Module {
  try {
    const bytes = decodeBinary();
    // WebKit applies a page's policy only to instances. The header alone is an empty module.
    new WebAssembly.Instance(new WebAssembly.Module(bytes.subarray(0, 8)));
    return new WebAssembly.Module(bytes);
  } catch (error) {
    const advice = "Use Node 20.19+ or a current browser; a page's script-src must allow 'wasm-unsafe-eval'.";
    throw new SolveError(`WebAssembly with SIMD is blocked or missing here. ${advice} (${error})`);
  }
}

export function kernelModule(): WebAssembly.Module {
  compiled ??= compileKernels();
  return compiled;
}

/** Enough work to hide the cost of claiming it. */
export const POINTWISE_PIECE_BYTES = 32_768;
const MOST_GENERATED = 600;

type Generated = (from: number, to: number, results: Pointer) => void;

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels {
  // The rarer functions are JavaScript's own, as their tables would be a third of the binary.
  const functions = WebAssembly.Module.imports(module).map(({ name }) => [
    name,
    Math[name.replace("Math.", "") as "log"],
  ]);
  const instance = new WebAssembly.Instance(module, { env: { ...Object.fromEntries(functions), memory } });
  const exports = named(instance.exports);
  const kernels = exports as unknown as Kernels;
  const generated = new Map<number, Generated>();
  const compileGenerated = (code: Pointer, length: number) => {
    const bytes = new Uint8Array(memory.buffer, code, length).slice();
    const env = { memory, exponential: exports.exponential, lanewise: exports.lanewise };
    return new WebAssembly.Instance(new WebAssembly.Module(bytes), { env }).exports.run as Generated;
  };
  return {
    ...kernels,
    pointwise(lane, id, code, length, bytes, results, resultBytes) {
      const run = generated.get(id) ?? compileGenerated(code, length);
      // The most recently used goes last, so the first is the one to drop.
      generated.delete(id);
      generated.set(id, run);
      if (generated.size > MOST_GENERATED) generated.delete(generated.keys().next().value as number);
      const pieces = Math.ceil(bytes / POINTWISE_PIECE_BYTES);
      for (let piece = kernels.claim(lane, pieces); piece < pieces; piece = kernels.claim(lane, pieces)) {
        const from = piece * POINTWISE_PIECE_BYTES;
        run(from, Math.min(bytes, from + POINTWISE_PIECE_BYTES), results + piece * resultBytes);
      }
      kernels.meet(lane);
    },
  };
}

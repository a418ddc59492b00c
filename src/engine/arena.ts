import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { freeAddressSpace } from "../system.js";
import { brief } from "../wording.js";
import { CACHE_LINE } from "./constants.js";
import { instantiate, kernelModule } from "./instance.js";
import type { Kernels } from "./kernels.js";
import { PAGE, reserveMemory } from "./memory.js";
import type { Slab } from "./partition.js";
import { SERIAL } from "./partition.js";
import { Team, type TeamPolicy } from "./team.js";
import { Vectors } from "./vectors.js";

/** The first page holds the module's static data. */
const HEAP_BASE = PAGE;
/** Arrays that are read side by side must not share cache sets, so each large one starts this much further on. */
const STAGGER = 7 * CACHE_LINE;
const KEEP_BYTES = 32 * 2 ** 20;
const POOL_SIZE = 4;

/** Browsers allow only about a hundred live memories, so they are reused. The collector may take a large one. */
const pool: { deref(): Arena | undefined }[] = [];

/** Refuses a problem whose working arrays cannot fit, before any is allocated. */
export function demandMemory(bytes: number): void {
  if (bytes <= LIMITS.workingBytes) return;
  const limit = `WebAssembly holds ${brief(LIMITS.workingBytes / 2 ** 30)} GiB`;
  throw new ProblemError(
    "cells",
    `this grid needs ${brief(bytes / 2 ** 30)} GiB of memory, and ${limit}. Use fewer cells, or share them among more processes with --mpi.`,
  );
}

/** One WebAssembly memory with its kernels. Everything in it is freed at once, by `release`. */
export class Arena {
  readonly kernels: Kernels;
  team: Team | undefined;
  partition = SERIAL;
  /** The same, if it is not the serial one. */
  slab: Slab | undefined;
  vectors: Vectors;
  /** Shared, so that growing it leaves earlier views valid. */
  readonly #memory: WebAssembly.Memory;
  readonly #capacity: number;
  /** The memory's, which is slow to ask for. */
  #buffer: ArrayBufferLike;
  #top = HEAP_BASE;
  /** Memory above this has never been handed out, so it is still zero. */
  #used = HEAP_BASE;

  private constructor() {
    const module = kernelModule();
    const { memory, capacity } = reserveMemory();
    this.#memory = memory;
    this.#buffer = memory.buffer;
    this.#capacity = Math.min(capacity, LIMITS.workingBytes);
    this.kernels = instantiate(module, this.#memory);
    this.vectors = new Vectors(this.kernels, SERIAL);
  }

  static acquire(policy?: TeamPolicy, slab?: Slab): Arena {
    let arena: Arena | undefined;
    while (!arena && pool.length > 0) arena = pool.pop()?.deref();
    arena ??= new Arena();
    arena.team = policy && new Team(policy, kernelModule(), arena.#memory);
    arena.partition = slab ?? SERIAL;
    arena.slab = slab;
    arena.vectors = new Vectors(arena.kernels, arena.partition);
    slab?.moveInto(arena);
    return arena;
  }

  /** A zeroed array. */
  allocate(length: number): Float64Array {
    const start = this.#top;
    const bytes = length * 8;
    const end =
      start + (bytes < 4096 ? Math.ceil(bytes / CACHE_LINE) * CACHE_LINE : Math.ceil(bytes / 4096) * 4096 + STAGGER);
    demandMemory(end);
    // Kernels may read up to a cache line past an array.
    const missing = end + CACHE_LINE - this.#buffer.byteLength;
    try {
      if (missing > 0) {
        this.#memory.grow(Math.ceil(missing / PAGE));
        this.#buffer = this.#memory.buffer;
      }
    } catch {
      throw new ProblemError(
        "cells",
        `this device cannot give the ${brief(end / 2 ** 30)} GiB of memory needed. Use fewer cells${freeAddressSpace() < Infinity ? ", or raise ulimit -v" : ""}.`,
      );
    }
    const array = new Float64Array(this.#buffer, start, length);
    if (start < this.#used) array.fill(0);
    this.#top = end;
    this.#used = Math.max(this.#used, end);
    return array;
  }

  allocateIndices(length: number): Uint32Array {
    const { buffer, byteOffset } = this.allocate(Math.ceil(length / 2));
    return new Uint32Array(buffer, byteOffset, length);
  }

  allocateSingles(length: number): Float32Array {
    const { buffer, byteOffset } = this.allocateIndices(length);
    return new Float32Array(buffer, byteOffset, length);
  }

  /** Whether this many more bytes could be allocated. */
  hasRoom(bytes: number): boolean {
    return this.#top + bytes <= this.#capacity;
  }

  /** The same, in every process. */
  allHaveRoom(bytes: number): boolean {
    return !this.partition.max(+!this.hasRoom(bytes));
  }

  copy(values: ArrayLike<number>): Float64Array {
    const array = this.allocate(values.length);
    array.set(values);
    return array;
  }

  copyIndices(indices: ArrayLike<number>): Uint32Array {
    const array = this.allocateIndices(indices.length);
    array.set(indices);
    return array;
  }

  /** Room for some of the kernels' records, as a pointer. */
  records(count = 1): number {
    return this.allocate((count * this.kernels.recordBytes()) / 8).byteOffset;
  }

  release(): void {
    this.team?.dismiss();
    this.#top = HEAP_BASE;
    if (pool.length < POOL_SIZE) pool.push(this.#used > KEEP_BYTES ? new WeakRef(this) : { deref: () => this });
  }
}

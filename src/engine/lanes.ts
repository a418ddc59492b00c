import { range } from "../numerics/vectors.js";
import type { Arena } from "./arena.js";
import type { ParallelKernel } from "./kernels.js";
import type { KernelArguments } from "./team.js";

/** A barrier costs about a microsecond, and moving the edges of a piece between cores more. */
const WORK_PER_THREAD = 1 << 14;

/** How a call splits. Work is counted in point updates of one sweep. */
export interface Split {
  /** The pieces that cannot be divided further. */
  readonly parts: number;
  /** Between two barriers. */
  readonly work: number;
  readonly barriers?: number;
}

/** Runs parallel kernels on the arena's team, or alone if it has none. Each thread has its own scratch. */
export class Lanes {
  readonly #arena: Arena;
  readonly #scratchLength: number;
  readonly #barrier: number;
  readonly #lanes: { record: number; scratch: number }[] = [];
  /** Those of the lanes that the last call used. */
  #records: number[] = [];

  constructor(arena: Arena, scratchLength: number) {
    this.#arena = arena;
    this.#scratchLength = scratchLength;
    this.#barrier = arena.records(1 + (arena.team?.size ?? 1));
  }

  #seat(threads: number): void {
    this.#records = range(threads).map((seat) => {
      this.#lanes[seat] ??= {
        record: this.#arena.records(),
        scratch: this.#arena.allocate(this.#scratchLength).byteOffset,
      };
      const { record, scratch } = this.#lanes[seat];
      this.#arena.kernels.describeLane(record, seat, threads, this.#barrier, scratch);
      return record;
    });
  }

  run<Name extends ParallelKernel>(
    name: Name,
    { parts, work, barriers = 1 }: Split,
    ...args: KernelArguments<Name>
  ): void {
    const { kernels, team } = this.#arena;
    const threads = team?.threadsFor(parts, work / WORK_PER_THREAD, work * barriers) ?? 1;
    if (threads !== this.#records.length) this.#seat(threads);
    const records = this.#records;
    if (threads > 1) team?.post(name, records, args);
    (kernels[name] as (...all: number[]) => void)(records[0], ...args);
  }
}

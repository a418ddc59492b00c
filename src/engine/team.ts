import { instantiate } from "./instance.js";
import { type Kernels, PARALLEL_KERNELS, type ParallelKernel } from "./kernels.js";

/** What a helper thread needs to join a run. */
export interface Summons {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
}

export interface TeamPolicy {
  /** The most threads, the leader included. */
  readonly threads: number;
  /** Use them all from the start, and not only where they pay. */
  readonly insist: boolean;
  /** Asks for this many helpers, each of which calls `serve`. It must not wait for them. */
  readonly recruit: (summons: Summons, helpers: number) => void;
}

export const MOST_THREADS = 256;
const MOST_ARGUMENTS = 15;
/** Starting a helper takes tens of milliseconds, so a run must first show this much work, in point updates. */
const WORK_BEFORE_RECRUITING = 1e7;
const PATIENCE_MILLISECONDS = 2000;
const SPINS = 20_000;
const DISMISSED = -1;

/** Where the leader posts calls. Signal 0 counts the helpers that have come; signal r counts the calls for seat r. */
function readBoard(board: SharedArrayBuffer) {
  return {
    call: new Float64Array(board, 0, 1 + MOST_ARGUMENTS),
    lanes: new Uint32Array(board, 8 * (1 + MOST_ARGUMENTS), MOST_THREADS),
    signals: new Int32Array(board, 8 * (1 + MOST_ARGUMENTS) + 4 * MOST_THREADS, MOST_THREADS),
  };
}

/** A helper's whole part in a run. It blocks until the leader dismisses it. */
export function serve({ module, memory, board }: Summons): void {
  const kernels = instantiate(module, memory);
  const { call, lanes, signals } = readBoard(board);
  const seat = Atomics.add(signals, 0, 1) + 1;
  Atomics.notify(signals, 0);
  for (let served = 0; ; served = (served + 1) & 0x7fffffff) {
    // The next call usually comes within microseconds, and waking from sleep takes fifty.
    for (let spin = 0; spin < SPINS && Atomics.load(signals, seat) === served; ) spin++;
    while (Atomics.load(signals, seat) === served) Atomics.wait(signals, seat, served);
    if (Atomics.load(signals, seat) === DISMISSED) return;
    const kernel: (...args: number[]) => void = kernels[PARALLEL_KERNELS[call[0]]];
    kernel(lanes[seat], ...call.subarray(1, kernel.length));
  }
}

/** The leader's side. It works alone until helpers come, as the result is the same with any number of them. */
export class Team {
  /** The most threads that a call has used. */
  used = 1;
  readonly #policy: TeamPolicy;
  readonly #summons: Omit<Summons, "board">;
  #board: ReturnType<typeof readBoard> | undefined;
  #work = 0;
  #recruited = 0;

  constructor(policy: TeamPolicy, module: WebAssembly.Module, memory: WebAssembly.Memory) {
    this.#policy = policy;
    this.#summons = { module, memory };
  }

  get size(): number {
    return this.#policy.threads;
  }

  /** How many threads a call gets, if it splits into `parts`, pays on up to `worthwhile`, and does this much work. */
  threadsFor(parts: number, worthwhile: number, work: number): number {
    const { threads, insist } = this.#policy;
    const wanted = Math.floor(Math.min(threads, parts, insist ? threads : worthwhile));
    if (wanted < 2) return 1;
    this.#work += work;
    if (wanted - 1 > this.#recruited && (insist || this.#work > WORK_BEFORE_RECRUITING)) this.#recruit(wanted - 1);
    const present = Math.min(wanted, 1 + (this.#board ? Atomics.load(this.#board.signals, 0) : 0));
    this.used = Math.max(this.used, present);
    return present;
  }

  /** Brings the helpers up to this many. */
  #recruit(helpers: number): void {
    this.#board ??= readBoard(new SharedArrayBuffer(8 * (1 + MOST_ARGUMENTS) + 8 * MOST_THREADS));
    const { signals } = this.#board;
    this.#policy.recruit({ ...this.#summons, board: signals.buffer }, helpers - this.#recruited);
    this.#recruited = helpers;
    for (let come = Atomics.load(signals, 0); this.#policy.insist && come < helpers; come = Atomics.load(signals, 0)) {
      if (Atomics.wait(signals, 0, come, PATIENCE_MILLISECONDS) === "timed-out") return;
    }
  }

  /** Starts a call on every lane but the first, which is the leader's own. */
  post(name: ParallelKernel, lanes: readonly number[], args: readonly number[]): void {
    if (!this.#board) return;
    const { call, signals } = this.#board;
    call.set([PARALLEL_KERNELS.indexOf(name), ...args]);
    this.#board.lanes.set(lanes);
    for (let seat = 1; seat < lanes.length; seat++) {
      Atomics.store(signals, seat, (signals[seat] + 1) & 0x7fffffff);
      Atomics.notify(signals, seat);
    }
  }

  /** Also dismisses helpers that have yet to come. */
  dismiss(): void {
    for (let seat = 1; this.#board && seat < this.size; seat++) {
      Atomics.store(this.#board.signals, seat, DISMISSED);
      Atomics.notify(this.#board.signals, seat);
    }
  }
}

export type KernelArguments<Name extends ParallelKernel> = Kernels[Name] extends (
  lane: number,
  ...rest: infer Rest
) => void
  ? Rest & number[]
  : never;

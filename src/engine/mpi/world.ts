import { ProblemError } from "../../errors.js";
import { launchedRanks } from "./launcher.js";
import { loadMpi, type Mpi } from "./library.js";
import { Channel, type Message, Requests } from "./requests.js";

/** Helper threads compute, and only the main one calls MPI. */
const THREAD_FUNNELED = 1;

/** A wait asks this often before it starts to give way, as another rank may need its core. */
const EAGER_TURNS = 20;

/** After another rank has failed, how long an operation that it had finished is given to finish here. */
const GRACE_MILLISECONDS = 2000;

/** For a message to get out before the job is ended. */
const FLUSH_MILLISECONDS = 300;

/** Thrown in the ranks that have no fault of their own to report. */
export class OtherRankFailed extends Error {}

/** How a rank's work has failed. */
export interface Failure {
  readonly exitCode: number;
  report(): void;
}

const sleep = (milliseconds: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/**
 * All the ranks of a job. They make the same operations in the same order, and count them. A rank that stops tells the
 * next how far the job had come, and every wait listens for that word, so that none waits for a rank that has failed.
 */
export class World {
  readonly rank: number;
  readonly size: number;
  readonly #mpi: Mpi;
  readonly #work: Channel;
  /** For stopping, which may come in the middle of the work's operations. */
  readonly #control: Channel;
  /** From the rank before: the count of operations at which the job stopped. */
  readonly #word = new Float64Array(1);
  readonly #wordArrival: Requests;
  readonly #isChecked = !!process.env.BLOCKHEAT_MPI_CHECK;
  #count = 0;

  private constructor(mpi: Mpi) {
    const { calls, constants } = mpi;
    const answer = new Int32Array(1);
    calls.Init_thread(null, null, THREAD_FUNNELED, answer);
    calls.Comm_rank(constants.world, answer);
    this.rank = answer[0];
    calls.Comm_size(constants.world, answer);
    this.size = answer[0];
    if (this.size < (launchedRanks() ?? 0)) {
      calls.Finalize();
      const what = `${launchedRanks()} processes were started, but ${mpi.file} sees ${this.size}, so the launcher belongs to another MPI`;
      throw new ProblemError(
        "--mpi",
        `${what}. Use this library's own mpirun, give srun its --mpi option, or name the launcher's library in BLOCKHEAT_MPI_LIBRARY.`,
      );
    }
    this.#mpi = mpi;
    this.#work = new Channel(mpi);
    this.#control = new Channel(mpi);
    this.#wordArrival = this.#control.post([], [{ rank: (this.rank + this.size - 1) % this.size, values: this.#word }]);
  }

  /** Once in a process. */
  static async join(): Promise<World> {
    return new World(await loadMpi());
  }

  #wait(requests: Requests, isWork: boolean): void {
    let heardAt: number | undefined;
    for (let turn = 0; !requests.areDone; turn++) {
      if (turn < EAGER_TURNS) continue;
      this.#mpi.giveWay();
      if (!isWork || !this.#wordArrival.areDone) continue;
      // Finishing what the failed rank had finished lets this one come to the same fault, so the first fault is the one reported.
      heardAt ??= performance.now();
      if (this.#count > this.#word[0] || performance.now() - heardAt > GRACE_MILLISECONDS) throw new OtherRankFailed();
    }
  }

  #begin(): void {
    this.#count++;
    if (this.#isChecked) this.#demandSameCaller();
  }

  /** For tests. Ranks that paired two different operations could give a wrong number, with no other sign. */
  #demandSameCaller(): void {
    Error.stackTraceLimit = 40;
    const { stack = "" } = new Error();
    let hash = 0;
    for (let i = 0; i < stack.length; i++) hash = (Math.imul(hash, 31) + stack.charCodeAt(i)) | 0;
    const bounds = new Float64Array(2);
    this.#wait(this.#work.reduce("max", Float64Array.of(hash, -hash), bounds), true);
    if (bounds[0] !== -bounds[1]) throw new Error("the ranks have come here by different ways");
  }

  /** Starts some messages, and returns the call that waits for them. Every rank must call it, if only with none. */
  post(sent: readonly Message[], received: readonly Message[]): () => void {
    this.#begin();
    const requests = this.#work.post(sent, received);
    return () => this.#wait(requests, true);
  }

  /** Entry by entry, into a new array. Every rank gets the same bits. */
  reduce(operation: "sum" | "max", local: Float64Array): Float64Array {
    const result = new Float64Array(local.length);
    this.#begin();
    if (local.length > 0) this.#wait(this.#work.reduce(operation, local, result), true);
    return result;
  }

  /** A NaN from any rank gives NaN, which MPI does not promise. */
  max(local: number): number {
    const isNumber = !Number.isNaN(local);
    const [largest, hasNaN] = this.reduce("max", Float64Array.of(isNumber ? local : -Infinity, +!isNumber));
    return hasNaN ? Number.NaN : largest;
  }

  /** One number from each rank. */
  collect(local: number): Float64Array {
    return this.reduce("sum", new Float64Array(this.size).fill(local, this.rank, this.rank + 1));
  }

  /** One rank's text, for all. */
  textOf(rank: number, text: string): string {
    const own = rank === this.rank ? new TextEncoder().encode(text) : [];
    const bytes = new Float64Array(this.max(own.length));
    bytes.set(own);
    return new TextDecoder().decode(Uint8Array.from(this.reduce("sum", bytes)));
  }

  /** Returns once every rank has come here. */
  meet(): void {
    this.max(0);
  }

  #agree(...local: number[]): Float64Array {
    const result = new Float64Array(local.length);
    this.#wait(this.#control.reduce("max", Float64Array.from(local), result), false);
    return result;
  }

  /**
   * Every rank's last call, with its own failure if it has one. The earliest failure is reported, once, and its exit
   * code is returned in every rank. If operations were left half done, it ends the whole job instead.
   */
  leave(failure?: Failure): number {
    const count = this.#wordArrival.areDone ? Math.min(this.#count, this.#word[0]) : this.#count;
    this.#wait(this.#control.post([{ rank: (this.rank + 1) % this.size, values: Float64Array.of(count) }], []), false);
    this.#wait(this.#wordArrival, false);
    const earliness = failure ? -(this.#count * this.size + this.rank) : -Infinity;
    const [earliest, isUntidy, most, least] = this.#agree(earliness, +!Requests.areAllDone, this.#count, -this.#count);
    const isFirst = !!failure && earliness === earliest;
    if (isFirst) failure.report();
    const [exitCode] = this.#agree(isFirst ? failure.exitCode : 0);
    const { calls, constants } = this.#mpi;
    if (isUntidy || most !== -least) {
      sleep(this.rank === 0 ? FLUSH_MILLISECONDS : GRACE_MILLISECONDS);
      calls.Abort(constants.world, exitCode || 1);
    }
    this.#work.freeTypes();
    // Over TCP, MPICH can hang if one rank starts to end while another is still in the last operation.
    if (!this.#mpi.isOpenMpi && this.size > 1) sleep(FLUSH_MILLISECONDS);
    calls.Finalize();
    return exitCode;
  }
}

import type { Model } from "../problem/model.js";
import type { Checkpoint } from "../run/checkpoint.js";
import { Interrupted } from "./interrupted.js";
import type { Venue } from "./venue.js";

/** npx and `timeout` pass on a signal that the whole process group also gets. So soon after, it is the same one. */
const ECHO_MILLISECONDS = 1000;

/** Saves checkpoints for the command: at the start, at intervals, on Ctrl-C or SIGTERM, and at the end. */
export class Saver {
  /** Set to ask the run for its state. It is shared, as a busy worker reads no messages. */
  readonly request = new Int32Array(new SharedArrayBuffer(4));
  readonly #file: string;
  readonly #model: Model;
  readonly #venue: Venue;
  readonly #write: (checkpoint: Checkpoint) => void;
  readonly #notes: () => unknown;
  /** Only the process that speaks has one. */
  readonly #timer: ReturnType<typeof setInterval> | undefined;
  readonly #abort: (reason: Interrupted) => void;
  #stopping = false;
  #signalledAt = -Infinity;

  constructor(
    file: string,
    seconds: number,
    model: Model,
    venue: Venue,
    notes: () => unknown,
    abort: (reason: Interrupted) => void,
  ) {
    this.#abort = abort;
    this.#venue = venue;
    this.#write = venue.checkpointWriter(file);
    this.#file = file;
    this.#model = model;
    this.#notes = notes;
    if (venue.speaks)
      this.#timer = setInterval(() => Atomics.store(this.request, 0, 1), Math.min(1000 * seconds, 2 ** 31 - 1));
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, this.#interrupt);
  }

  readonly #interrupt = () => {
    if (performance.now() - this.#signalledAt < ECHO_MILLISECONDS) return;
    this.#signalledAt = performance.now();
    // A second signal does not wait, and nor does a run that has no state to save on its way.
    if (this.#stopping || this.#model.time.steady || this.#model.accuracy !== undefined)
      this.#abort(new Interrupted(`stopped. ${this.#advice}`));
    this.#stopping = true;
    Atomics.store(this.request, 0, 1);
  };

  get #advice(): string {
    return `Go on with --resume ${this.#file}`;
  }

  save(state: Checkpoint["state"]): void {
    this.#write({ problem: this.#model.problem, state, notes: state && this.#notes() });
    // A large grid can take longer to save than the interval, and would then do nothing else.
    this.#timer?.refresh();
    if (state && this.#venue.anywhere(this.#stopping))
      this.#abort(new Interrupted(`stopped and saved at t = ${state.time}. ${this.#advice}`));
  }

  close(): void {
    clearInterval(this.#timer);
    const release = () => {
      for (const signal of ["SIGINT", "SIGTERM"]) process.off(signal, this.#interrupt);
    };
    // An echo must not kill the process while it writes its last files.
    if (this.#stopping) setTimeout(release, ECHO_MILLISECONDS).unref();
    else release();
  }
}

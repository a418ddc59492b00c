import type { FromWorker, ToWorker } from "./messages.js";
import { roomForWorkers, spawn, type Thread } from "./spawn.js";

/** Idle workers hold their memory, so they are not kept long. */
const IDLE_MILLISECONDS = 5000;

export interface Client {
  onMessage(message: FromWorker, from: PooledWorker): void;
  onFailure(cause: string, from: PooledWorker): void;
}

const idle = new Set<PooledWorker>();

/** How many workers a job can have. */
export const availableWorkers = () => idle.size + roomForWorkers();

/** A worker that outlives a job, so that the next one finds it loaded and its code optimised. */
export class PooledWorker {
  /** Whether it has ever answered. */
  proven = false;
  readonly #thread: Thread;
  #client: Client | undefined;
  #expiry: ReturnType<typeof setTimeout> | undefined;

  private constructor() {
    this.#thread = spawn(
      (message) => {
        this.proven = true;
        this.#client?.onMessage(message, this);
      },
      (cause) => {
        const client = this.#client;
        this.terminate();
        client?.onFailure(cause, this);
      },
    );
  }

  /** Takes the worker that has been idle the shortest, or starts one. */
  static hire(client: Client): PooledWorker {
    const worker = [...idle].pop() ?? new PooledWorker();
    worker.#assign(client);
    return worker;
  }

  #assign(client: Client | undefined): void {
    idle.delete(this);
    clearTimeout(this.#expiry);
    this.#client = client;
    this.#thread.hold(client !== undefined);
  }

  post(message: ToWorker): void {
    this.#thread.post(message);
  }

  release(): void {
    this.#assign(undefined);
    idle.add(this);
    this.#expiry = setTimeout(() => this.terminate(), IDLE_MILLISECONDS);
    this.#expiry.unref?.();
  }

  terminate(): void {
    this.#assign(undefined);
    this.#thread.terminate();
  }
}

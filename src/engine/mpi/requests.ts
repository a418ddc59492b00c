import type { Handle, Handles, Mpi } from "./library.js";

/** Either form's MPI_Status is shorter. */
const STATUS_BYTES = 32;

/** Values that go to a rank or come from one. With `rows` they are that many runs of `width` values, `stride` apart. */
export interface Message {
  readonly rank: number;
  readonly values: Float64Array;
  readonly rows?: readonly [rows: number, width: number, stride: number];
  /** Tells apart two messages between the same ranks. */
  readonly tag?: number;
}

/** Starts operations on one communicator. None of them blocks. */
export class Channel {
  readonly #mpi: Mpi;
  readonly #communicator: Handle;
  readonly #types = new Map<string, Handles>();

  /** Every rank must make it at once. */
  constructor(mpi: Mpi) {
    const made = mpi.handles(1);
    mpi.calls.Comm_dup(mpi.constants.world, made);
    this.#mpi = mpi;
    this.#communicator = made[0];
  }

  /** MPI then picks the rows out itself, so they need no buffer of ours. */
  #typeOf(rows: NonNullable<Message["rows"]>): Handle {
    const { calls, constants, handles } = this.#mpi;
    if (!this.#types.has(`${rows}`)) {
      const made = handles(1);
      calls.Type_vector(...rows, constants.double, made);
      calls.Type_commit(made);
      this.#types.set(`${rows}`, made);
    }
    return (this.#types.get(`${rows}`) as Handles)[0];
  }

  /** MPICH complains at its end of any that are left. */
  freeTypes(): void {
    for (const type of this.#types.values()) this.#mpi.calls.Type_free(type);
  }

  /** An empty message is not sent, and not waited for. */
  post(sent: readonly Message[], received: readonly Message[]): Requests {
    const { calls, constants, handles } = this.#mpi;
    const [out, back] = [sent, received].map((messages) => messages.filter(({ values }) => values.length > 0));
    const requests = handles(out.length + back.length);
    for (const [i, { rank, values, rows, tag = 0 }] of [...back, ...out].entries()) {
      const [count, type] = rows ? [1, this.#typeOf(rows)] : [values.length, constants.double];
      (i < back.length ? calls.Irecv : calls.Isend)(
        values,
        count,
        type,
        rank,
        tag,
        this.#communicator,
        requests.subarray(i),
      );
    }
    return new Requests(this.#mpi, requests, [out, back]);
  }

  reduce(operation: "sum" | "max", local: Float64Array, result: Float64Array): Requests {
    const { calls, constants, handles } = this.#mpi;
    const request = handles(1);
    calls.Iallreduce(local, result, local.length, constants.double, constants[operation], this.#communicator, request);
    return new Requests(this.#mpi, request, [local, result]);
  }
}

/** Those under way. The collector must leave their buffers alone, even if nobody waits for them any more. */
const unfinished = new Map<Requests, unknown>();

let statuses = new Uint8Array(STATUS_BYTES);
const flag = new Int32Array(1);

/** Operations that have been started together. */
export class Requests {
  readonly #mpi: Mpi;
  readonly #handles: Handles;

  constructor(mpi: Mpi, handles: Handles, buffers: unknown) {
    this.#mpi = mpi;
    this.#handles = handles;
    if (handles.length > 0) unfinished.set(this, buffers);
  }

  static get areAllDone(): boolean {
    return unfinished.size === 0;
  }

  /** Asking also moves them on. */
  get areDone(): boolean {
    const { length } = this.#handles;
    if (!unfinished.has(this)) return true;
    if (statuses.length < STATUS_BYTES * length) statuses = new Uint8Array(STATUS_BYTES * length);
    this.#mpi.calls.Testall(length, this.#handles, flag, statuses);
    return flag[0] !== 0 && unfinished.delete(this);
  }
}

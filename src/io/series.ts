import type { Snapshot } from "../run/types.js";
import { nodePath, writeWhole } from "./files.js";
import { pvd } from "./vtk.js";

const NUMBER = "{n}";

/** The index of a series is rewritten at most this often. */
const INDEX_MILLISECONDS = 2000;

export const extensionOf = (file: string) => nodePath().extname(file).toLowerCase();

export interface SnapshotWriter {
  /** Takes the snapshot at one of the run's output times, or where it stopped short of that. */
  add(snapshot: Snapshot, index: number): void;
  /** The run has ended, whether or not it reached its last output. */
  close(): void;
}

/** The files that one name stands for: every snapshot if it is a .pvd or has {n} in it, and otherwise the last. */
export class Series {
  readonly file: string;
  readonly isNumbered: boolean;
  readonly #times: number[];
  readonly #index: string[];
  readonly #pattern: string;

  /** `indexed` is the extension of the files that a .pvd lists. */
  constructor(file: string, times: readonly number[], indexed: string) {
    this.file = file;
    this.#times = [...times];
    this.#index = extensionOf(file) === ".pvd" ? [file] : [];
    this.#pattern = this.#index.length > 0 ? `${file.slice(0, -4)}_${NUMBER}${indexed}` : file;
    this.isNumbered = this.#pattern.includes(NUMBER);
  }

  nameOf(index: number): string {
    return this.#pattern.replaceAll(NUMBER, `${index}`.padStart(Math.max(4, `${this.#times.length - 1}`.length), "0"));
  }

  /** Enough to show whether all can be written. */
  get firstFiles(): string[] {
    return [...this.#index, this.nameOf(0)];
  }

  get files(): string[] {
    return [...this.#index, ...(this.isNumbered ? this.#times : [0]).map((_, index) => this.nameOf(index))];
  }

  /** Of several processes, one `keepsIndex`. */
  writer(keepsIndex: boolean, write: (name: string, snapshot: Snapshot) => void): SnapshotWriter {
    let [written, indexedAt] = [0, -Infinity];
    const close = () => {
      if (!keepsIndex || this.#index.length === 0 || written === 0) return;
      writeWhole(
        this.file,
        pvd(this.#times.slice(0, written).map((time, i) => ({ time, file: nodePath().basename(this.nameOf(i)) }))),
      );
      indexedAt = performance.now();
    };
    return {
      close,
      add: (snapshot, index) => {
        if (snapshot.stopped) this.#times[index] = snapshot.time;
        else if (!this.isNumbered && index < this.#times.length - 1) return;
        write(this.nameOf(index), snapshot);
        written = index + 1;
        if (performance.now() - indexedAt > INDEX_MILLISECONDS) close();
      },
    };
  }
}

import type { Arena } from "./arena.js";
import { Lanes } from "./lanes.js";

/** The targets that are solved for at once, and the rows of the normal equations that are made at once. */
const BATCH = 16;
const GRAM_ROWS = 16;
const ALONE = { parts: 1, work: 0 };

/** A matrix in the arena: its first entry, and the bytes to the next row and to the next column. */
type Operand = readonly [start: number, row: number, column: number];

/**
 * For a tall matrix V, finds the x of least norm with V'x = target. It takes the normal equations, and one step of
 * refinement gives back the digits that those lose.
 */
export class LeastNorm {
  /** V, row by row, for the caller to fill. */
  readonly matrix: Float64Array;
  readonly #arena: Arena;
  readonly #lanes: Lanes;
  readonly #columns: number;
  readonly #mostRows: number;
  readonly #gram: Float64Array;
  readonly #factor: Float64Array;
  readonly #sides: Float64Array;
  readonly #solutions: Float64Array[];
  /** The rows in the normal equations so far, and the columns in their factors. */
  #rows = 0;
  #size = 0;

  /** `columns` and `mostRows` are even. */
  constructor(arena: Arena, columns: number, mostRows: number) {
    this.matrix = arena.allocate(columns * mostRows);
    this.#arena = arena;
    this.#lanes = new Lanes(arena, arena.kernels.multiplyScratch(mostRows));
    this.#columns = columns;
    this.#mostRows = mostRows;
    [this.#gram, this.#factor] = [0, 1].map(() => arena.allocate(columns * (columns + 1)));
    this.#sides = arena.allocate(BATCH * columns);
    this.#solutions = [0, 1].map(() => arena.allocate(BATCH * mostRows));
  }

  #multiply(a: Operand, b: Operand, out: number, stride: number, rows: number, columns: number, depth: number): void {
    this.#lanes.run("multiply", ALONE, ...a, ...b, out, stride, rows, columns, depth, 1, 0);
  }

  /** Takes in the rows from `first` up to `end`, and factors for the first `size` columns. Unless `first` is zero, the rows before stay in. */
  factor(first: number, end: number, size: number, mostSize = size): void {
    const stride = 8 * this.#columns;
    const start = this.matrix.byteOffset + first * stride;
    const out = first === 0 ? this.#gram : this.#factor;
    for (let row = 0; row < mostSize && end > first; row += GRAM_ROWS) {
      const count = Math.min(GRAM_ROWS, mostSize - row);
      this.#multiply(
        [start + 8 * row, 8, stride],
        [start, stride, 8],
        out.byteOffset + row * stride,
        stride,
        count,
        row + count,
        end - first,
      );
    }
    if (first > 0 && end > first) this.#arena.vectors.addMultiple(this.#gram, 1, out);
    this.#arena.kernels.factorGram(this.#gram.byteOffset, this.#factor.byteOffset, stride, size);
    this.#rows = end;
    this.#size = size;
  }

  /** Calls `take` with each target's x, which holds until it returns. */
  solve(targets: readonly Float64Array[], take: (x: Float64Array, index: number) => void): void {
    const [columns, rows, size, sides] = [this.#columns, this.#rows, this.#size, this.#sides];
    const [stride, long, matrix] = [8 * columns, 8 * this.#mostRows, this.matrix.byteOffset];
    const [x, change] = this.#solutions;
    for (let first = 0; first < targets.length; first += BATCH) {
      const count = Math.min(BATCH, targets.length - first);
      const solveInto = (out: Float64Array) => {
        this.#arena.kernels.solveGram(this.#factor.byteOffset, stride, size, sides.byteOffset, count);
        this.#multiply([sides.byteOffset, stride, 8], [matrix, 8, stride], out.byteOffset, long, count, rows, size);
      };
      for (let k = 0; k < count; k++) sides.set(targets[first + k], k * columns);
      solveInto(x);
      this.#multiply([x.byteOffset, long, 8], [matrix, stride, 8], sides.byteOffset, stride, count, size, rows);
      for (let k = 0; k < count; k++)
        for (let j = 0; j < size; j++) sides[k * columns + j] = targets[first + k][j] - sides[k * columns + j];
      solveInto(change);
      this.#arena.vectors.addMultiple(x.subarray(0, count * this.#mostRows), 1, change);
      for (let k = 0; k < count; k++) take(x.subarray(k * this.#mostRows, k * this.#mostRows + rows), first + k);
    }
  }
}

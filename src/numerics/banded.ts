/** A sparse square matrix whose entries lie near its diagonal. */
export interface Banded {
  readonly size: number;
  /** Calls `add` for every entry. A place may come more than once. */
  readonly entries: (add: (row: number, column: number, weight: number) => void) => void;
  /** The exact sum of a row, which its rounded entries do not give. */
  readonly rowSum?: (row: number) => number;
}

/** All that ml-matrix's eigenvalue routine asks of a matrix. The library's own class would add 8 kB to the gzipped core. */
export default class SquareMatrix {
  constructor(size) {
    this.rows = size;
    this.columns = size;
    this.data = Array.from({ length: size }, () => new Float64Array(size));
  }

  static checkMatrix(rows) {
    const matrix = new SquareMatrix(rows.length);
    for (const [i, row] of rows.entries()) matrix.data[i].set(row);
    return matrix;
  }

  get(row, column) {
    return this.data[row][column];
  }

  set(row, column, value) {
    this.data[row][column] = value;
  }

  getColumn(column) {
    return this.data.map((row) => row[column]);
  }

  isSquare() {
    return true;
  }

  isEmpty() {
    return this.rows === 0;
  }

  isSymmetric() {
    return this.data.every((row, i) => row.every((value, j) => value === this.data[j][i]));
  }
}

import { CLOSURE_POINTS } from "../../engine/constants.js";
import { type AxisOperator, scaledStencil } from "../../scheme/operator.js";

/**
 * The modes between two walls, in closed form. Away from the walls, (A - λ) u = 0 is a recurrence from cell to cell,
 * with the matrix M(z) - λ in the shift z. Its determinant is quadratic in q = z + 1/z, so it has four solutions: for λ
 * within a band, a sine, a cosine, and two that die away from either wall, about a hundredfold in each cell.
 * The four ghosts then make a 4 × 4 system, which is singular at an eigenvalue.
 */

/** The ghosts and the points that they read, in cells. With a cell more on each side, they span `REACH`. */
const CLOSURE_CELLS = 1 + CLOSURE_POINTS / 2;
const REACH = CLOSURE_CELLS + 2;
/** Nearer than this to the edge of a band, the sine and the cosine are too much alike. */
const LEAST_SINE = 1e-5;

/** The determinant of a 4 × 4 matrix, by the minors of its first two rows and its last two. */
function determinant(m: Float64Array): number {
  const minor = (row: number, a: number, b: number) => m[row + a] * m[row + 4 + b] - m[row + b] * m[row + 4 + a];
  return (
    minor(0, 0, 1) * minor(8, 2, 3) -
    minor(0, 0, 2) * minor(8, 1, 3) +
    minor(0, 0, 3) * minor(8, 1, 2) +
    minor(0, 1, 2) * minor(8, 0, 3) -
    minor(0, 1, 3) * minor(8, 0, 2) +
    minor(0, 2, 3) * minor(8, 0, 1)
  );
}

/** The cofactor of an entry of a 4 × 4 matrix. */
function cofactor(m: Float64Array, row: number, column: number): number {
  const a = row > 0 ? 0 : 4;
  const b = row > 1 ? 4 : 8;
  const c = row > 2 ? 8 : 12;
  const i = column > 0 ? 0 : 1;
  const j = column > 1 ? 1 : 2;
  const k = column > 2 ? 2 : 3;
  const minor =
    m[a + i] * (m[b + j] * m[c + k] - m[b + k] * m[c + j]) -
    m[a + j] * (m[b + i] * m[c + k] - m[b + k] * m[c + i]) +
    m[a + k] * (m[b + i] * m[c + j] - m[b + j] * m[c + i]);
  return (row + column) % 2 ? -minor : minor;
}

export class WallWaves {
  readonly #cells: number;
  /** The first point's weights: on the first points of three cells at even places, and on the second at odd ones. */
  readonly #stencil: number[];
  /** Each ghost less its weights, as a row over the points of `CLOSURE_CELLS`, in the order of the axis. Low wall first. */
  readonly #conditions = new Float64Array(4 * 2 * CLOSURE_CELLS);
  /** Any sequence g with g[j + 1] + g[j - 1] = q g[j] gives the solution (M₁₂ g, (λ - M₁₁) g). These are the conditions on g, without λ. */
  readonly #onSequence = new Float64Array(4 * REACH);
  /** The two λ at which a sequence gives no solution. */
  readonly #zeros: number[];
  readonly #system = new Float64Array(16);
  readonly #cofactors = new Float64Array(16);
  /** The four sequences over a wall's reach. */
  readonly #near = new Float64Array(4 * REACH);
  /** Over the whole axis, and a few cells beyond. */
  readonly #work: Float64Array;
  /** For the last λ: the turn from cell to cell, and the factor by which the other two solutions die away. */
  #turn = 0;
  #fade = 0;

  constructor(operator: AxisOperator) {
    const w = scaledStencil({ c: operator.c, rate: 1 });
    const width = 2 * CLOSURE_CELLS;
    this.#cells = operator.points / 2;
    this.#stencil = w;
    this.#work = new Float64Array(operator.points + 16);
    const root = (Math.sqrt(w[3] * w[3] - 4 * w[1] * w[5]) - w[3]) / (2 * w[5]);
    this.#zeros = [root, w[1] / w[5] / root].map((z) => w[0] / z + w[2] + w[4] * z);
    for (let row = 0; row < 4; row++) {
      const [side, ghost] = [row >> 1, row & 1];
      const weights = [ghost ? -1 : 0, ghost ? 0 : -1, ...(operator.closures?.[side].ghosts[ghost].points ?? [])];
      this.#conditions.set(side ? weights.reverse() : weights, row * width);
      for (let cell = 0; cell < CLOSURE_CELLS; cell++)
        for (let k = 0; k < 3; k++)
          this.#onSequence[row * REACH + cell + k] +=
            weights[2 * cell] * w[2 * k + 1] - weights[2 * cell + 1] * w[2 * k];
    }
  }

  /** Sets up the system. Returns what its determinant is divided by to go as det(A - λ), but for fade^-cells; NaN outside the bands. */
  #build(lambda: number): number {
    const w = this.#stencil;
    const system = this.#system;
    const near = this.#near;
    const cells = this.#cells;
    const conditions = this.#conditions;
    const onSequence = this.#onSequence;
    // In p = q - 2, with the constant term in a form that keeps its digits for a slow mode.
    const across = w[1] + w[3] + w[5];
    const own = w[0] + w[4];
    const square = w[0] * w[4] - w[1] * w[5];
    const linear = own * (w[2] - lambda) - w[3] * (w[1] + w[5]) + 4 * square;
    const constant = lambda * (lambda + 2 * across);
    const far = (-linear - Math.sign(linear) * Math.sqrt(linear * linear - 4 * square * constant)) / (2 * square);
    const p = constant / (square * far);
    const cosine = 1 + p / 2;
    const sine = Math.sqrt(-p * (1 + p / 4));
    const q = far + 2;
    if (!(sine > LEAST_SINE && Math.abs(q) > 10)) return Number.NaN;
    const fade = 2 / (q + Math.sign(q) * Math.sqrt(q * q - 4));
    const turn = Math.atan2(sine, cosine);
    this.#turn = turn;
    this.#fade = fade;
    // Cells count from -2, where the low wall's reach starts. The high wall's starts `shift` cells on.
    const shift = cells + 4 - REACH;
    let faded = shift > 12 ? 0 : 1;
    for (let j = 0; j < shift && faded !== 0; j++) faded *= fade;
    for (let side = 0; side < 2; side++) {
      let x = side ? Math.cos(shift * turn) : 1;
      let y = side ? Math.sin(shift * turn) : 0;
      for (let j = 0, power = 1; j < REACH; j++, power *= fade) {
        near[4 * j] = x;
        near[4 * j + 1] = y;
        near[4 * j + 2] = side ? power * faded : power;
        near[4 * (REACH - 1 - j) + 3] = side ? power : power * faded;
        const next = x * cosine - y * sine;
        y = x * sine + y * cosine;
        x = next;
      }
      for (let row = 2 * side; row < 2 * side + 2; row++) {
        let a = 0;
        let b = 0;
        let c = 0;
        let d = 0;
        for (let j = 0; j < REACH; j++) {
          const onSecond = j > 0 && j <= CLOSURE_CELLS ? conditions[2 * (row * CLOSURE_CELLS + j) - 1] : 0;
          const weight = onSequence[row * REACH + j] + lambda * onSecond;
          a += weight * near[4 * j];
          b += weight * near[4 * j + 1];
          c += weight * near[4 * j + 2];
          d += weight * near[4 * j + 3];
        }
        system[4 * row] = a;
        system[4 * row + 1] = b;
        system[4 * row + 2] = c;
        system[4 * row + 3] = d;
      }
    }
    // The Wronskian of the four sequences, times the resultant that is zero where they give no solution.
    const vanishing = (lambda - this.#zeros[0]) * (lambda - this.#zeros[1]);
    return sine * (1 - fade * fade) * (q - 2 * cosine) * (q - 2 * cosine) * fade * fade * vanishing;
  }

  /** The derivative of log det(A - λ), by a difference over this step. NaN outside the bands. */
  logSlope(lambda: number, step: number): number {
    const scale = this.#build(lambda);
    const value = determinant(this.#system) / scale;
    const fade = this.#fade;
    const nextScale = this.#build(lambda - step);
    const next = determinant(this.#system) / nextScale;
    return (1 - next / value) / step + (this.#cells * (this.#fade / fade - 1)) / step;
  }

  /** Sets the eigenvectors of an eigenvalue, at any scale. Returns false outside the bands. */
  findVectors(lambda: number, right: Float64Array, left: Float64Array): boolean {
    if (Number.isNaN(this.#build(lambda))) return false;
    // The cofactors of a singular matrix are the product of its two null vectors.
    const cofactors = this.#cofactors;
    let largest = 0;
    for (let i = 0; i < 16; i++) {
      cofactors[i] = cofactor(this.#system, i >> 2, i & 3);
      if (Math.abs(cofactors[i]) > Math.abs(cofactors[largest])) largest = i;
    }
    this.#fillRight(lambda, largest & 12, right);
    this.#fillLeft(lambda, largest & 3, left);
    return true;
  }

  #fillRight(lambda: number, row: number, right: Float64Array): void {
    const [w, g, shares, fade] = [this.#stencil, this.#work, this.#cofactors, this.#fade];
    const [cosine, sine, length] = [Math.cos(this.#turn), Math.sin(this.#turn), this.#cells + 4];
    for (let j = 0, x = shares[row], y = -shares[row + 1]; j < length; j++) {
      g[j] = x;
      const next = x * cosine - y * sine;
      y = x * sine + y * cosine;
      x = next;
    }
    for (let j = 0, power = 1; j < length && Math.abs(power) > 1e-25; j++, power *= fade) {
      g[j] += shares[row + 2] * power;
      g[length - 1 - j] += shares[row + 3] * power;
    }
    for (let j = 0; j < this.#cells; j++) {
      right[2 * j] = w[1] * g[j + 1] + w[3] * g[j + 2] + w[5] * g[j + 3];
      right[2 * j + 1] = (lambda - w[2]) * g[j + 2] - w[0] * g[j + 1] - w[4] * g[j + 3];
    }
  }

  /**
   * The left vector times (M - λ) is a blend of the four conditions. So it is that blend times the adjugate, divided by
   * the determinant, and each factor of that is divided out in the direction in which it is stable.
   */
  #fillLeft(lambda: number, column: number, left: Float64Array): void {
    const [w, blend, cells, fade] = [this.#stencil, this.#work.fill(0), this.#cells, this.#fade];
    const width = 2 * CLOSURE_CELLS;
    // Cell j stands at 2j + 6.
    for (let row = 0; row < 4; row++)
      for (let i = 0, at = row < 2 ? 4 : 2 * cells + 8 - width; i < width; i++)
        blend[at + i] += this.#cofactors[4 * row + column] * this.#conditions[row * width + i];
    let a = 0;
    let b = 0;
    let u = blend[0];
    let v = blend[1];
    for (let at = 2; at < 2 * cells + 10; at += 2) {
      const x = blend[at];
      const y = blend[at + 1];
      a = fade * a + w[0] * u + (w[2] - lambda) * x + w[4] * blend[at + 2] - w[1] * v - w[3] * y - w[5] * blend[at + 3];
      b = fade * b + w[4] * v + (w[2] - lambda) * y + w[0] * blend[at + 3] - w[5] * u - w[3] * x - w[1] * blend[at + 2];
      blend[at] = a;
      blend[at + 1] = b;
      u = x;
      v = y;
    }
    for (let at = 2 * cells + 7; at >= 0; at--) blend[at] += fade * blend[at + 2];
    // Reinsch's form of the last recurrence keeps its digits near either edge of the band.
    const sign = this.#turn < Math.PI / 2 ? 1 : -1;
    const bend = -4 * sign * (sign > 0 ? Math.sin(this.#turn / 2) : Math.cos(this.#turn / 2)) ** 2;
    let first = 0;
    let second = 0;
    let firstChange = 0;
    let secondChange = 0;
    for (let j = 0; j < cells; j++) {
      firstChange = sign * firstChange + bend * first + blend[2 * j + 4];
      secondChange = sign * secondChange + bend * second + blend[2 * j + 5];
      left[2 * j] = first = sign * first + firstChange;
      left[2 * j + 1] = second = sign * second + secondChange;
    }
  }
}

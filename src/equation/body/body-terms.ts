import type { Arena } from "../../engine/arena.js";
import type { LineTerm } from "../../engine/constants.js";
import { largestOver } from "../../engine/partition.js";
import { StretchLines } from "../../engine/stretch-lines.js";
import { scaleAlong } from "../../numerics/indexing.js";
import { sawtoothRadius } from "../../scheme/stability.js";
import { stretchTables } from "../../scheme/stretch-tables.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { AddEntry } from "../terms/entries.js";
import type { Blocks } from "./blocks.js";
import { type Ends, endsOf } from "./ends.js";
import { sampleBody } from "./medium.js";
import { Placements } from "./placements.js";
import { probeEntries } from "./probed-matrix.js";

/** What the terms of one field in a body share. */
export class BodyTerms {
  readonly ends: Ends;
  readonly medium: Coefficients;
  readonly placements: Placements;
  readonly #arena: Arena;
  readonly #tables: Float64Array[];
  #scratch: Float64Array[] | undefined;

  constructor(space: FieldSpace, blocks: Blocks, arena: Arena) {
    this.medium = sampleBody(space, blocks, arena);
    this.ends = endsOf(blocks, space.model.method.c);
    this.placements = new Placements(this.ends, this.medium, arena);
    this.#arena = arena;
    this.#tables = space.grid.map((_, axis) => this.ends.table(axis, arena));
  }

  /** A bound on the size of the eigenvalues of α Q. */
  get radius(): number {
    return sawtoothRadius(
      this.ends.c,
      this.medium.alpha.reduce((sum, values, axis) => sum + this.steepest(values, axis, 2) / 4, 0),
    );
  }

  /** A term along every line of an axis. */
  lines(axis: number, term: LineTerm, table = this.#tables[axis]): StretchLines {
    const {
      blocks: { grid, shape },
      c,
    } = this.ends;
    return new StretchLines(this.#arena, shape, axis, stretchTables(grid[axis], term, c), table);
  }

  /** The same along the first line alone, for arrays of that line. */
  firstLine(axis: number, term: LineTerm): StretchLines {
    const {
      blocks: { grid },
      c,
    } = this.ends;
    return new StretchLines(
      this.#arena,
      [grid[axis].points],
      0,
      stretchTables(grid[axis], term, c),
      this.#tables[axis],
    );
  }

  /** In 1D: the entries of coefficients × a term. */
  entriesOf(lines: StretchLines, coefficients: Float64Array, add: AddEntry): void {
    this.#scratch ??= [0, 1].map(() => this.#arena.allocate(coefficients.length));
    const [input, out] = this.#scratch;
    probeEntries(() => lines.add(coefficients, input, out), input, [out], add);
  }

  /** The largest size of a coefficient over a power of the spacing along an axis. */
  steepest(coefficients: Float64Array, axis: number, power: number): number {
    const { grid, shape } = this.ends.blocks;
    const scaled = coefficients.slice();
    scaleAlong(
      scaled,
      shape,
      axis,
      grid[axis].held(grid[axis].spacings()).map((spacing) => spacing ** -power),
    );
    return largestOver(this.#arena.partition, scaled);
  }
}

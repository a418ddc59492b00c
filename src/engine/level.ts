import type { Arena } from "./arena.js";
import type { Kernels } from "./kernels.js";

/** Which nodes are linked: node i's links are those from `starts[i]` up to `starts[i + 1]`. */
export interface Graph {
  readonly starts: Uint32Array;
  readonly neighbours: Uint32Array;
}

/** One level of a multigrid, in the arena. assembly/multigrid.ts states its equations and the layout of its arrays. */
export class Level implements Graph {
  readonly nodes: number;
  readonly fields: number;
  readonly starts: Uint32Array;
  readonly neighbours: Uint32Array;
  readonly parents: Uint32Array;
  readonly links: Float32Array;
  readonly leaks: Float64Array;
  readonly volumes: Float64Array;
  readonly couplings: Float64Array;
  readonly x: Float64Array;
  readonly b: Float64Array;
  readonly #kernels: Kernels;
  readonly #record: number;
  readonly #pattern: Uint32Array;
  readonly #shifts: Float64Array;
  readonly #scratch: number;

  /** The graph must be in the arena. `pattern` has the row and the column of each coupling between fields. */
  constructor(arena: Arena, { starts, neighbours }: Graph, fields: number, pattern: readonly (readonly number[])[]) {
    const nodes = starts.length - 1;
    this.nodes = nodes;
    this.fields = fields;
    this.starts = starts;
    this.neighbours = neighbours;
    this.parents = arena.allocateIndices(nodes);
    this.links = arena.allocateSingles(neighbours.length * fields);
    this.leaks = arena.allocate(nodes * fields);
    this.volumes = arena.allocate(nodes * fields);
    this.couplings = arena.allocate(nodes * pattern.length);
    this.x = arena.allocate(2 * nodes * fields);
    this.b = arena.allocate(2 * nodes * fields);
    this.#kernels = arena.kernels;
    this.#record = arena.records();
    this.#pattern = arena.allocateIndices(2 * pattern.length);
    this.#pattern.set(pattern.flat());
    this.#shifts = arena.allocate(2 * fields);
    this.#scratch = arena.allocate(2 * fields).byteOffset;
    const inverses = arena.allocate(2 * nodes * fields ** 2);
    const arrays = [
      starts,
      neighbours,
      this.parents,
      this.links,
      this.leaks,
      this.volumes,
      this.couplings,
      inverses,
      this.x,
      this.b,
    ];
    this.#kernels.describeLevel(this.#record, nodes, fields, ...arrays.map(({ byteOffset }) => byteOffset));
  }

  joinTo(coarser: Level, visits: number): void {
    this.#kernels.joinLevels(this.#record, coarser.#record, visits);
  }

  /** `shifts` has a real and an imaginary part for each field. */
  factor(shifts: readonly number[]): void {
    this.#shifts.set(shifts);
    this.#kernels.factorLevel(
      this.#record,
      this.#shifts.byteOffset,
      this.#pattern.byteOffset,
      this.#pattern.length / 2,
      this.#scratch,
    );
  }

  /** Turns b, per unit volume, into an estimate x, with `depth` levels from this one on. They must be factored. */
  cycle(depth: number): void {
    this.#kernels.cycleFromZero(this.#record, depth, this.#scratch);
  }
}

import type { Arena } from "./arena.js";
import type { Kernels } from "./kernels.js";

/** Which nodes are linked: node i's links are those from `starts[i]` up to `starts[i + 1]`. */
export interface Graph {
  readonly starts: Uint32Array;
  readonly neighbours: Uint32Array;
  /** How many of the nodes, the last ones, stand for those of other processes. */
  readonly ghosts?: number;
}

/** One level of a multigrid, in the arena. assembly/multigrid.ts states its equations and the layout of its arrays. */
export class Level implements Graph {
  readonly nodes: number;
  /** Those that are not ghosts. */
  readonly ownNodes: number;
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
  constructor(
    arena: Arena,
    { starts, neighbours, ghosts = 0 }: Graph,
    fields: number,
    pattern: readonly (readonly number[])[],
  ) {
    const nodes = starts.length - 1;
    this.nodes = nodes;
    this.ownNodes = nodes - ghosts;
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
    this.#pattern = arena.copyIndices(pattern.flat());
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
    this.#kernels.describeLevel(this.#record, this.ownNodes, fields, ...arrays.map(({ byteOffset }) => byteOffset));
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

  /** Sets x to zero, and takes up a b that is given per unit volume. */
  start(): void {
    this.#kernels.startCycle(this.#record);
  }

  /** Improves x, with `depth` levels from this one on. They must be factored. */
  cycle(depth: number): void {
    this.#kernels.cycle(this.#record, depth, this.#scratch);
  }

  // The parts of a cycle, for a level whose ghosts must be brought up to date between them.

  /** A sweep forwards starts the b of a `coarser` level, and `restrict` completes it. */
  relax(backwards: boolean, coarser?: Level): void {
    this.#kernels.relax(this.#record, +backwards, coarser?.b.byteOffset ?? 0, this.#scratch);
  }

  restrict(): void {
    this.#kernels.restrictResidual(this.#record);
  }

  correct(): void {
    this.#kernels.addCorrection(this.#record, this.nodes);
  }
}

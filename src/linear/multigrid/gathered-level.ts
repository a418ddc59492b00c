import type { Arena } from "../../engine/arena.js";
import { Level } from "../../engine/level.js";
import type { Slab } from "../../engine/partition.js";
import type { Pattern, Places } from "./coarsening.js";
import { type Costs, Hierarchy } from "./hierarchy.js";
import type { SlabEdge } from "./slab-edge.js";

/** Where a process's nodes, or its links, stand among those of all. */
interface Run {
  readonly first: number;
  readonly own: number;
  readonly all: number;
}

/** A level so small that messages would be all of its cost. Every process takes the whole of it, with the levels below. */
export class GatheredLevel {
  readonly #slab: Slab;
  readonly #part: Level;
  readonly #whole: Level;
  readonly #levels: Hierarchy;
  readonly #nodes: Run;
  readonly #links: Run;
  /** For each of the part's nodes and ghosts, its node in the whole. */
  readonly #numbers: Float64Array;

  constructor(arena: Arena, part: Level, { periods, coordinates }: Places, pattern: Pattern, edge: SlabEdge) {
    const { slab } = edge;
    const runOf = (own: number) => ({ own, first: slab.sumBefore(own), all: slab.sum(own) });
    this.#slab = slab;
    this.#part = part;
    this.#nodes = runOf(part.ownNodes);
    this.#links = runOf(part.starts[part.ownNodes]);
    this.#numbers = new Float64Array(part.nodes).map((_, node) => this.#nodes.first + node);
    edge.update(this.#numbers, 1);

    const [starts, neighbours] = [arena.allocateIndices(this.#nodes.all + 1), arena.allocateIndices(this.#links.all)];
    starts.set(
      this.#joined(
        Float64Array.from(part.starts.subarray(1), (end) => this.#links.first + end),
        this.#nodes,
        1,
      ),
      1,
    );
    neighbours.set(
      this.#joined(
        Float64Array.from(part.neighbours, (node) => this.#numbers[node]),
        this.#links,
        1,
      ),
    );
    this.#whole = new Level(arena, { starts, neighbours }, part.fields, pattern);
    this.#takeLinks();
    const centres = Float32Array.from(this.#joined(coordinates, this.#nodes, periods.length));
    this.#levels = new Hierarchy(arena, this.#whole, { periods, coordinates: centres }, pattern);
  }

  #joined(values: Float64Array | Float32Array, { first, own, all }: Run, width: number): Float64Array {
    const whole = new Float64Array(all * width);
    whole.set(values.subarray(0, own * width), first * width);
    return this.#slab.sumEach(whole);
  }

  #take(name: "leaks" | "volumes" | "couplings" | "b"): void {
    const values = this.#part[name];
    this.#whole[name].set(this.#joined(values, this.#nodes, values.length / this.#part.nodes));
  }

  #takeLinks(): void {
    this.#take("volumes");
    this.#take("leaks");
    this.#whole.links.set(this.#joined(this.#part.links, this.#links, this.#part.fields));
  }

  sumLinks(): void {
    this.#takeLinks();
    this.#levels.sumLinks();
  }

  sumCouplings(): void {
    this.#take("couplings");
    this.#levels.sumCouplings();
  }

  factor(shifts: readonly number[], size: number): Costs {
    return this.#levels.factor(shifts, size);
  }

  /** Sets the part's x, and that of its ghosts, by so many cycles from zero. */
  solve(cycles: number): void {
    const [{ x }, width] = [this.#whole, 2 * this.#part.fields];
    this.#take("b");
    x.fill(0);
    for (let cycle = 0; cycle < cycles; cycle++) this.#levels.cycle();
    const own = this.#part.x;
    for (let i = 0; i < own.length; i++) own[i] = x[this.#numbers[Math.floor(i / width)] * width + (i % width)];
  }
}

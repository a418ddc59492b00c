import type { Arena } from "../../engine/arena.js";
import type { Graph, Level } from "../../engine/level.js";
import type { BySide, Slab } from "../../engine/partition.js";
import type { Places } from "./coarsening.js";
import { gridGraph } from "./finest-level.js";

const bySide = <Value>(of: (side: number) => Value): BySide<Value> => [of(0), of(1)];

/** Where a level meets those of the neighbouring slabs. Its last nodes are ghosts of theirs: the low side's, and then the high side's. */
export class SlabEdge {
  readonly slab: Slab;
  readonly ghosts: number;
  readonly #periodic: boolean;
  /** The nodes that each neighbour has ghosts of, in its order. */
  readonly #shown: BySide<Uint32Array>;
  readonly #ghostCounts: BySide<number>;

  constructor(slab: Slab, periodic: boolean, shown: BySide<Uint32Array>, ghostCounts: BySide<number>) {
    this.slab = slab;
    this.ghosts = ghostCounts[0] + ghostCounts[1];
    this.#periodic = periodic;
    this.#shown = shown;
    this.#ghostCounts = ghostCounts;
  }

  /** Gives the neighbours `width` values for each node that they see, and returns theirs for each ghost. */
  #trade(width: number, read: (node: number, k: number, side: number) => number): Float64Array {
    const sent = bySide((side) => {
      const nodes = this.#shown[side];
      const values = new Float64Array(nodes.length * width);
      for (let i = 0; i < nodes.length; i++)
        for (let k = 0; k < width; k++) values[i * width + k] = read(nodes[i], k, side);
      return values;
    });
    const [received, low] = [new Float64Array(this.ghosts * width), this.#ghostCounts[0] * width];
    this.slab.swap(sent, [received.subarray(0, low), received.subarray(low)], this.#periodic)();
    return received;
  }

  /** Brings the ghosts up to date, in an array with `width` values for each node. */
  update(values: Float64Array | Float32Array, width: number): void {
    values.set(
      this.#trade(width, (node, k) => values[node * width + k]),
      values.length - this.ghosts * width,
    );
  }

  /** On the finest level: gives each ghost its link back across the cut, as coarsening compares the two directions. */
  linkBack({ ownNodes, fields, starts, links }: Level): void {
    const rates = this.#trade(fields, (node, field, side) => links[(starts[node + 1] - 2 + side) * fields + field]);
    for (let i = 0; i < rates.length; i++)
      links[starts[ownNodes + Math.floor(i / fields)] * fields + (i % fields)] = rates[i];
  }

  /** Puts the ghosts in the groups that their own processes chose, after the `count` own groups. Returns the coarser level's edge. */
  coarsen({ ownNodes, parents }: Level, count: number): SlabEdge {
    const numbers = bySide(
      (side) => new Map([...new Set(this.#shown[side].map((node) => parents[node]))].map((group, i) => [group, i])),
    );
    const theirs = this.#trade(1, (node, _, side) => numbers[side].get(parents[node]) as number);
    const low = this.#ghostCounts[0];
    const counts = bySide((side) =>
      theirs.subarray(side * low, side ? undefined : low).reduce((most, group) => Math.max(most, group + 1), 0),
    );
    parents.set(
      theirs.map((group, ghost) => count + group + (ghost < low ? 0 : counts[0])),
      ownNodes,
    );
    return new SlabEdge(
      this.slab,
      this.#periodic,
      bySide((side) => Uint32Array.from(numbers[side].keys())),
      counts,
    );
  }
}

/** `gridGraph` for one slab, with a ghost beyond each point at a cut. */
export function slabGraph(
  arena: Arena,
  slab: Slab,
  shape: readonly number[],
  periodic: readonly boolean[],
  nodes: Uint32Array | undefined,
): Graph & { places: Places; edge: SlabEdge } {
  const last = shape.length - 1;
  const lines = shape.slice(0, last).reduce((a, b) => a * b);
  const shown = bySide((side) =>
    new Uint32Array(slab.isCut(side, periodic[last]) ? lines : 0).map((_, line) => {
      const point = side * (slab.points - 1) * lines + line;
      return nodes ? nodes[point] : point;
    }),
  );
  const edge = new SlabEdge(slab, periodic[last], shown, [shown[0].length, shown[1].length]);
  const { places, ...graph } = gridGraph(arena, shape, periodic.with(last, false), nodes, edge.ghosts);
  const { starts, neighbours } = graph;
  let ghost = starts.length - 1 - edge.ghosts;
  const hollow = nodes ? ghost - 1 : -1;
  for (const [side, own] of shown.entries()) {
    for (const node of own) {
      if (node !== hollow) [neighbours[starts[node + 1] - 2 + side], neighbours[starts[ghost]]] = [ghost, node];
      ghost++;
    }
  }
  const { coordinates, periods } = places;
  for (let at = last; at < coordinates.length; at += shape.length) coordinates[at] += slab.first;
  edge.update(coordinates, shape.length);
  return {
    ...graph,
    edge,
    places: { coordinates, periods: periods.with(last, periodic[last] ? slab.allPoints : Infinity) },
  };
}

import type { Arena } from "../../engine/arena.js";
import type { Graph } from "../../engine/level.js";
import { Level } from "../../engine/level.js";
import { membersOf } from "./aggregate.js";

/** Where a level's nodes lie, counted in points of the grid along each axis. */
export interface Places {
  /** For each axis, its number of points if it is periodic, and otherwise infinity. */
  readonly periods: readonly number[];
  /** For each node, one for each axis. */
  readonly coordinates: Float32Array;
}

/** The row and the column of each coupling between fields. */
export type Pattern = readonly (readonly number[])[];

/** The groups of other processes, of which this one sees only the nearest members. */
interface GhostGroups {
  readonly count: number;
  /** Sets their centres. */
  place(centres: Float32Array): void;
}

/** Any less could make a coarse level correct more than twice too much, and its second visit would then diverge. */
const LEAST_SHORTENING = 0.5;

/** From one coordinate to another, the shorter way round. */
const offset = (from: number, to: number, period: number) =>
  period < Infinity ? to - from - period * Math.round((to - from) / period) : to - from;

function distance({ periods, coordinates }: Places, a: number, b: number): number {
  let squares = 0;
  for (let axis = 0, count = periods.length; axis < count; axis++) {
    const length = offset(coordinates[a * count + axis], coordinates[b * count + axis], periods[axis]);
    squares += length * length;
  }
  return Math.sqrt(squares);
}

function findLink({ starts, neighbours }: Graph, from: number, to: number): number {
  for (let link = starts[from]; link < starts[from + 1]; link++) if (neighbours[link] === to) return link;
  return -1;
}

/** The step from one level to the next: each group of fine nodes is a coarse node, with the sum of their equations. */
export class Coarsening {
  readonly coarse: Level;
  readonly places: Places;
  readonly #fine: Level;
  /**
   * For each coarse link, the length of the fine links in it over its own. Their plain sum would conduct as if the
   * groups' centres were as close as the nodes are, and the coarse level would then correct too little.
   */
  readonly #shortening: Float32Array;

  /** `fine.parents` gives the `count` groups, of which the last may be `ghosts`. */
  constructor(arena: Arena, fine: Level, count: number, finePlaces: Places, pattern: Pattern, ghosts?: GhostGroups) {
    const members = membersOf(fine.parents, count);
    this.#fine = fine;
    this.coarse = new Level(arena, { ...this.#graph(arena, members), ghosts: ghosts?.count }, fine.fields, pattern);

    const { periods, coordinates } = finePlaces;
    const centres = new Float32Array(count * periods.length);
    for (let group = 0; group < count; group++) {
      const first = members.starts[group];
      const end = members.starts[group + 1];
      for (let axis = 0; axis < periods.length; axis++) {
        const origin = coordinates[members.nodes[first] * periods.length + axis];
        let sum = 0;
        for (let k = first + 1; k < end; k++)
          sum += offset(origin, coordinates[members.nodes[k] * periods.length + axis], periods[axis]);
        centres[group * periods.length + axis] = origin + sum / (end - first);
      }
    }
    ghosts?.place(centres);
    this.places = { periods, coordinates: centres };

    const ratios = new Float32Array(this.coarse.neighbours.length);
    const counts = new Uint8Array(ratios.length);
    const { nodes, starts, neighbours, parents } = fine;
    for (let node = 0; node < nodes; node++) {
      for (let link = starts[node]; link < starts[node + 1]; link++) {
        const other = neighbours[link];
        if (parents[other] === parents[node]) continue;
        const coarseLink = findLink(this.coarse, parents[node], parents[other]);
        ratios[coarseLink] += distance(finePlaces, node, other);
        counts[coarseLink]++;
      }
    }
    for (let group = 0; group < count; group++) {
      for (let link = this.coarse.starts[group]; link < this.coarse.starts[group + 1]; link++) {
        const ratio = ratios[link] / counts[link] / distance(this.places, group, this.coarse.neighbours[link]);
        ratios[link] = Math.max(LEAST_SHORTENING, Math.min(1, ratio || 1));
      }
    }
    this.#shortening = ratios;
  }

  /** Two groups are linked if any of their members are. */
  #graph(arena: Arena, members: ReturnType<typeof membersOf>): Graph {
    const fine = this.#fine;
    const count = members.starts.length - 1;
    const starts = arena.allocateIndices(count + 1);
    const lastSeenBy = new Int32Array(count).fill(-1);
    // There are no more of them than of the fine links.
    const found = new Uint32Array(fine.neighbours.length);
    const { parents, starts: fineStarts, neighbours: fineNeighbours } = fine;
    for (let group = 0, total = 0; group < count; starts[++group] = total) {
      lastSeenBy[group] = group;
      for (let member = members.starts[group]; member < members.starts[group + 1]; member++) {
        const node = members.nodes[member];
        for (let link = fineStarts[node]; link < fineStarts[node + 1]; link++) {
          const other = parents[fineNeighbours[link]];
          if (lastSeenBy[other] === group) continue;
          lastSeenBy[other] = group;
          found[total++] = other;
        }
      }
    }
    return { starts, neighbours: arena.copyIndices(found.subarray(0, starts[count])) };
  }

  /** Adds up an array that has the same number of values for every node. */
  sum(name: "leaks" | "volumes" | "couplings"): void {
    const { nodes, parents, [name]: values } = this.#fine;
    const [sums, width] = [this.coarse[name].fill(0), values.length / nodes];
    for (let node = 0; node < nodes; node++) {
      for (let k = 0; k < width; k++) sums[parents[node] * width + k] += values[node * width + k];
    }
  }

  /** And the volumes and the leaks. */
  sumLinks(): void {
    this.sum("volumes");
    this.sum("leaks");
    const { nodes, fields, starts, neighbours, links } = this.coarse;
    links.fill(0);
    const { parents, starts: fineStarts, neighbours: fineNeighbours, links: fineLinks } = this.#fine;
    for (let node = 0; node < parents.length; node++) {
      for (let link = fineStarts[node]; link < fineStarts[node + 1]; link++) {
        const other = parents[fineNeighbours[link]];
        if (other === parents[node]) continue;
        const coarseLink = findLink(this.coarse, parents[node], other);
        for (let field = 0; field < fields; field++)
          links[coarseLink * fields + field] += fineLinks[link * fields + field];
      }
    }
    for (let node = 0; node < nodes; node++) {
      for (let link = starts[node]; link < starts[node + 1]; link++) {
        if (neighbours[link] < node) continue;
        const back = findLink(this.coarse, neighbours[link], node);
        // An empty link may lead across a cut into a void, which has none.
        for (let field = 0; back >= 0 && field < fields; field++) {
          // What the two directions share is diffusion. The rest is flow, which does not depend on the distance.
          const excess =
            Math.min(links[link * fields + field], links[back * fields + field]) * (1 - this.#shortening[link]);
          links[link * fields + field] -= excess;
          links[back * fields + field] -= excess;
        }
      }
    }
  }
}

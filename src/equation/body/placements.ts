import type { Arena } from "../../engine/arena.js";
import type { Load } from "../../engine/sweeper.js";
import { stretchEnd } from "../../scheme/stretch-end.js";
import type { Coefficients } from "../medium.js";
import type { Site } from "./blocks.js";
import { placesIn } from "./blocks.js";
import { sourceSites } from "./drives.js";
import type { Ends, WallSite } from "./ends.js";

/** What a unit of a site's datum adds to the rates of change at some of the points. */
interface Placement {
  readonly points: Uint32Array;
  readonly factors: Float64Array;
}

/** Adds the loads of a body to the rates of change. A wall's datum reaches the two points nearest the wall. */
export class Placements {
  readonly #ends: Ends;
  readonly #medium: Coefficients;
  readonly #arena: Arena;
  readonly #sources: Site[];
  /** For each site that has had a load. */
  readonly #known: Placement[][] = [];

  constructor(ends: Ends, medium: Coefficients, arena: Arena) {
    this.#ends = ends;
    this.#medium = medium;
    this.#arena = arena;
    this.#sources = sourceSites(ends.blocks).map(({ site }) => site);
  }

  #empty(site: Site, offset = 0): Placement {
    const indices = this.#ends.blocks.pointsOf(site);
    const points = this.#arena.allocateIndices(indices.length);
    for (let i = 0; i < points.length; i++) points[i] = indices[i] + offset;
    return { points, factors: this.#arena.allocate(points.length) };
  }

  #ofSource(site: Site): Placement[] {
    const { points, factors } = this.#empty(site);
    for (const block of site.blocks)
      for (const place of placesIn(site, block)) factors[place] = 1 / this.#medium.capacity[points[place]];
    return [{ points, factors }];
  }

  #ofWall(site: WallSite): Placement[] {
    const { stretch, inward } = site.ends[0].end;
    const alpha = this.#medium.alpha[site.face.axis];
    return stretchEnd(this.#ends.c, stretch.points).lift.map((lift, depth) => {
      const { points, factors } = this.#empty(site, depth * inward);
      for (const { end, places } of points.length > 0 ? site.ends : [])
        for (const [i, place] of places.entries())
          factors[place] = (alpha[points[place]] * lift * end.shares[i]) / stretch.spacing ** 2;
      return { points, factors };
    });
  }

  /** rates += the effect of `weight` × the load. */
  add(rates: Float64Array, { site = 0, values }: Load, weight: number): void {
    const { walls } = this.#ends;
    this.#known[site] ??=
      site < walls.length ? this.#ofWall(walls[site]) : this.#ofSource(this.#sources[site - walls.length]);
    for (const { points, factors } of this.#known[site])
      this.#arena.vectors.scatter(rates, points, factors, values, weight);
  }
}

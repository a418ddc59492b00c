import { CutCellRule } from "../../mesh/curved/cut-cell.js";
import { indicesAt } from "../../numerics/indexing.js";
import { areaAt } from "../../numerics/metric.js";
import { keptIn } from "../../problem/collections.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import type { Monomials } from "../../scheme/monomials.js";
import type { Embedding } from "./embedding.js";
import type { Fitter } from "./fitter.js";
import type { PointSampler } from "./samples.js";

/** One part's share of a cell that needs a fit, with all that is wanted of that fit. */
export interface Patch {
  /** One of its unknowns. */
  readonly anchor: number;
  readonly part: number;
  readonly centre: readonly number[];
  /** The unknowns whose stencil is cut short, and the points whose filtered value only a fit can give. */
  readonly irregular: number[];
  readonly unfiltered: number[];
  /** Places on a surface whose value is solved for, by the numbers of their sides. */
  readonly sides: number[];
  /** Functionals: its share of the volume integral, and the heat that enters under each condition, or at -1 from other parts. */
  readonly volume: Float64Array;
  readonly flows: Map<number, Float64Array>;
}

export class Patches {
  readonly all = new Map<number, Patch>();
  readonly #embedding: Embedding;
  readonly #fitter: Fitter;

  constructor(embedding: Embedding, fitter: Fitter) {
    this.#embedding = embedding;
    this.#fitter = fitter;
  }

  /** That of an unknown. */
  of(anchor: number): Patch {
    const { owners, map } = this.#embedding;
    const key = this.#embedding.cellOf(anchor) * map.shape.parts.length + owners[anchor];
    return keptIn(this.all, key, () => ({
      anchor,
      part: owners[anchor],
      centre: this.#fitter.centreOf(anchor),
      irregular: [],
      unfiltered: [],
      sides: [],
      volume: new Float64Array(this.#fitter.monomials.count),
      flows: new Map(),
    }));
  }

  near(position: readonly number[], part: number): Patch {
    return this.of(this.#embedding.nearestUnknown(position, part));
  }
}

/** By dimensions. They are even, so that no node is at a cell's middle, where a surface may just touch a face. */
const GAUSS_POINTS = [0, 0, 6, 4];
/** A face that a surface just touches has nodes of less than this share of a spacing, and needs no condition. */
const TOUCH = 3e-3;

/**
 * Shares out the integrals over a body and over its surfaces. A cell that is `isWhole` is summed point by point, with
 * Euler and Maclaurin's terms on the faces where such cells end. Every other cell is integrated as its patch's polynomial.
 * Returns the area under each condition.
 */
export function shareIntegrals(
  embedding: Embedding,
  body: CurvedBody,
  patches: Patches,
  monomials: Monomials,
  sampler: PointSampler,
  isWhole: Uint8Array,
): number[] {
  const { map } = embedding;
  const { grid, spacings, counts, strides } = map;
  const rule = new CutCellRule(map, GAUSS_POINTS[grid.length]);
  const areas = body.surfaces.map(() => 0);
  const measure = spacings.reduce((a, b) => a * b);
  const addVolume = ({ centre, volume }: Patch, weight: number) => {
    if (body.power > 0)
      monomials.weigh(areaAt(grid[0].min + (centre[0] + 0.5) * spacings[0], 1), areaAt(spacings[0], 1));
    monomials.add(volume, weight);
  };

  function addEnd(cell: number, axis: number, way: number): void {
    const centre = indicesAt(counts, cell).map((index) => 2 * index + 0.5);
    const patch = patches.near(centre.with(axis, centre[axis] + 2 * way), map.contents[cell]);
    for (const [other, at] of centre.entries()) {
      const offset = at - patch.centre[other];
      if (other < axis) monomials.setIntegral(other, offset - 1, offset + 1);
      else if (other === axis) monomials.setEndTerm(axis, offset + way);
      else for (const half of [-0.5, 0.5]) monomials.setValue(other, offset + half, 0, half > 0 ? 1 : undefined);
    }
    addVolume(patch, way * measure);
  }

  function addCut(cell: number): void {
    const known: Patch[] = [];
    const middle = indicesAt(counts, cell).map((index) => 2 * index + 0.5);
    const offsets = [...middle];
    /** Sets the offsets of a point from its patch's centre. */
    const patchAt = (point: Float64Array, part: number) => {
      known[part] ??= patches.near(middle, part);
      for (let axis = 0; axis < offsets.length; axis++)
        offsets[axis] = (point[axis] - grid[axis].min) / spacings[axis] - 0.5 - known[part].centre[axis];
      return known[part];
    };
    rule.visit(cell, {
      stretch(point, part, axis, from, to, base) {
        point[axis] = from;
        const patch = patchAt(point, part);
        for (let other = 0; other < offsets.length; other++)
          if (other !== axis) monomials.setValue(other, offsets[other]);
        monomials.setIntegral(axis, offsets[axis], offsets[axis] + (to - from) / spacings[axis]);
        addVolume(patch, base * spacings[axis]);
      },
      surface({ point, part, beyond, normal, area }) {
        if (beyond < 0 && body.isBare(beyond) && area < (TOUCH * measure) / spacings[(-1 - beyond) >> 1]) return;
        const { flows } = patchAt(point, part);
        const [surface, size] = [
          map.isSolid(beyond) ? -1 : body.surfaceAt(point, beyond),
          area * areaAt(point[0], body.power),
        ];
        const conductance = size * sampler.conductivityOf(body.fillingOf(part), point);
        const flow = keptIn(flows, surface, () => new Float64Array(monomials.count));
        if (surface >= 0) areas[surface] += size;
        monomials.addDerivatives(
          flow,
          normal.map((share, axis) => (conductance * share) / spacings[axis]),
          offsets,
        );
      },
    });
  }

  for (let cell = 0; cell < isWhole.length; cell++) {
    if (!isWhole[cell] && (map.contents[cell] < 0 || map.isSolid(map.contents[cell]))) addCut(cell);
    // A whole cell is never the last of a line.
    for (let link = 0; isWhole[cell] && link < 2 * grid.length; link++)
      if (!isWhole[cell + (link % 2 ? 1 : -1) * strides[link >> 1]]) addEnd(cell, link >> 1, link % 2 ? 1 : -1);
  }
  return areas;
}

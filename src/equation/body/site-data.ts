import { extentOver } from "../../engine/partition.js";
import type { Lattice } from "../../formula/compile.js";
import { widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { apply, minus, number, SPACE_BITS, TIME_BIT, times, variable } from "../../formula/expression.js";
import { isRandom } from "../../formula/random.js";
import type { Grid } from "../../mesh/grid.js";
import { blockGrid, latticeOf, partitionOf, wholeLattice } from "../../mesh/grid.js";
import { weightedSum } from "../../mesh/quadrature.js";
import { areaAt } from "../../numerics/metric.js";
import { extent } from "../../numerics/vectors.js";
import { holdOn } from "../../problem/body/layered.js";
import type { Datum } from "../../problem/datum.js";
import { formulaDatum, latticeSize, sampleInput, samplesOf, zerosOn } from "../../problem/datum.js";
import { boundsOf } from "../../problem/formula-traits.js";
import { glimpse } from "../../problem/glimpse.js";
import type { Walls } from "../../problem/model.js";
import { quadratureWeights } from "../../scheme/quadrature-rule.js";
import type { RunSpan } from "../edges/boxes.js";
import { boxOver } from "../edges/boxes.js";
import type { GridDatum } from "../edges/project.js";
import { projected } from "../edges/project.js";
import type { Setting } from "../edges/projection.js";
import type { Site, SolidBlock } from "./blocks.js";
import { type Blocks, placesIn } from "./blocks.js";

/** Puts a datum on a site of a body. No block reads it beyond its own sides, so it keeps full order up to an edge. */

/** Shares of a formula's whole spread: under the first, a block is only sampled, and under the others its edges and its peaks go unmentioned. */
export const SLIGHT = { integrated: 1e-13, edges: 1e-4, peak: 1e-2 };

/** What the integration of a body's data depends on. */
export interface BodySetting {
  readonly blocks: Blocks;
  readonly method: Setting["method"];
}

/** How far a formula can vary over each of some boxes, as a share of the most that it can vary over them all. */
export function spreadShares(
  expression: Expression,
  grids: readonly Grid[],
  lattices: readonly Lattice[],
  span: RunSpan,
): number[] {
  const bounds = grids.map((grid, i) => boundsOf(expression, boxOver(grid, lattices[i], span)));
  const whole = widthOf(extent(bounds.flat().filter(Number.isFinite)));
  return bounds.map((own) => (widthOf(own) === 0 ? 0 : widthOf(own) < whole ? widthOf(own) / whole : 1));
}

/** A join counts as insulated, so that the heat beside it is kept exactly. */
function wallsOf({ blocks }: BodySetting, block: SolidBlock): Walls[] {
  return blocks.wallsAround((face) => ({
    ...(blocks.beside(block, face) ? { a: 0, b: 1 } : holdOn(blocks.body, block.brick, face)),
    data: block.filling.source,
  }));
}

/**
 * The rules for edges are Cartesian. Along a radius they can miss a little of the heat, which is put back in proportion
 * to the values. By the axis they can miss far more. The heat itself, f r^m, is then what is integrated onto the points.
 */
function withRadialHeat(
  plain: GridDatum,
  expression: Expression,
  setting: Setting,
  lattice: Lattice,
  span: RunSpan,
  power: number,
): GridDatum {
  const partition = partitionOf(setting.grid);
  const outermost = wholeLattice(lattice).map((axis, i) => axis[i === 0 ? axis.length - 1 : 0]);
  const [level = 0] =
    expression.uses & TIME_BIT ? [] : glimpse(() => formulaDatum(expression, ""), outermost, [span.start]);
  const heat = times(minus(expression, number(level)), apply("power", variable(0), number(power)));
  const weighted = projected(formulaDatum(heat, plain.path), setting, lattice, span);
  const rulesWith = (own: number) =>
    setting.grid.map((axis, i) =>
      lattice[i].length !== 1
        ? axis.held(quadratureWeights(axis.slice(0, 1, i ? 0 : own), setting.method.c))
        : Float64Array.of(1),
    );
  const [flat, radial] = [rulesWith(0), rulesWith(power)];
  const perVolume = flat[0].map((weight, i) => (areaAt(1, power) * weight) / radial[0][i]);
  const heats = zerosOn(lattice);
  const reachesAxis = () => {
    const [integrated, sampled] = [plain, formulaDatum(expression, "")].map((datum) =>
      samplesOf(datum, lattice, span.start),
    );
    const size = widthOf(extentOver(partition, integrated));
    return !!partition.max(
      +integrated.some((value, i) => i % perVolume.length === 0 && Math.abs(value - sampled[i]) > 1e-6 * size),
    );
  };
  // The choice is made once, or the data would jump in time.
  const isCrowded =
    setting.grid[0].min === 0 && ((!!plain.narrow && (expression.uses & TIME_BIT) !== 0) || reachesAxis());
  return {
    ...plain,
    isCrowded,
    sample(_, time, out) {
      weighted.sample(lattice, time, heats);
      if (isCrowded) {
        for (let i = 0; i < out.length; i++) out[i] = level + heats[i] * perVolume[i % perVolume.length];
        return;
      }
      plain.sample(lattice, time, out);
      const excess = out.map((value) => value - level);
      const share =
        partition.sum(areaAt(1, power) * weightedSum(flat, heats) - weightedSum(radial, excess)) /
        partition.sum(weightedSum(radial, excess.map(Math.abs)));
      if (Number.isFinite(share)) for (let i = 0; i < out.length; i++) out[i] += share * Math.abs(excess[i]);
    },
  };
}

/** The blocks of a site on which a formula has to be integrated. */
function integratedBlocks(datum: GridDatum, site: Site, setting: BodySetting, span: RunSpan) {
  const { expression } = datum;
  if (!expression || !(expression.uses & SPACE_BITS) || isRandom(expression)) return [];
  const grids = site.blocks.map(({ stretches }) => blockGrid(setting.blocks.grid, stretches));
  const lattices = grids.map((grid) => latticeOf(grid, site.face));
  const shares = spreadShares(expression, grids, lattices, span);
  return site.blocks.flatMap((block, i) => {
    if (shares[i] < SLIGHT.integrated) return [];
    const own = { grid: grids[i], walls: wallsOf(setting, block), method: setting.method };
    const plain = projected(datum, own, lattices[i], span);
    if (!plain.edges) return [];
    const { power } = setting.blocks.body;
    const onBlock =
      power > 0 && lattices[i][0].length > 1 && !datum.isMapped
        ? withRadialHeat(plain, expression, own, lattices[i], span, power)
        : plain;
    const places = placesIn(site, block);
    return { onBlock, lattice: lattices[i], share: shares[i], places, values: new Float64Array(places.length) };
  });
}

/** A formula is zero outside the site's own blocks, so it need not be finite there. Without a `span` it is only sampled. */
export function onSite(datum: GridDatum, site: Site, setting: BodySetting, span?: RunSpan): GridDatum {
  const axes = site.grid.map(({ name }) => name);
  const integrated = span ? integratedBlocks(datum, site, setting, span) : [];
  const size = latticeSize(site.lattice);
  const owned = new Uint8Array(size);
  for (const block of site.blocks) for (const place of placesIn(site, block)) owned[place] = 1;
  const isWhole = !owned.includes(0);
  const edges = integrated.flatMap(({ onBlock, share }) => (share > SLIGHT.edges ? (onBlock.edges ?? []) : []));
  const move = integrated.some(({ onBlock }) => onBlock.edges?.move);
  return {
    ...datum,
    axes,
    narrow: datum.isMapped
      ? undefined
      : datum.expression && integrated.some(({ onBlock, share }) => onBlock.narrow && share > SLIGHT.peak),
    isCrowded: integrated.some(({ onBlock, share }) => onBlock.isCrowded && share > SLIGHT.peak),
    edges: edges.length > 0 || move ? { move, overwhelmed: edges.some(({ overwhelmed }) => overwhelmed) } : undefined,
    sample(lattice, time, out) {
      datum.sample(lattice, time, out);
      // A function is also checked at a few points on their own, which must agree with the whole.
      if (!datum.expression || lattice !== site.lattice) return;
      for (let i = 0; !isWhole && i < size; i++) if (!owned[i]) out[i] = 0;
      for (const { onBlock, lattice: own, places, values } of integrated) {
        onBlock.sample(own, time, values);
        for (let i = 0; i < places.length; i++) out[places[i]] = values[i];
      }
    },
  };
}

/** Sets the points of a site's own blocks, in an array over the whole grid. */
export function placeOnGrid(blocks: Blocks, site: Site, values: Float64Array, out: Float64Array): void {
  for (const block of site.blocks) {
    const [points, places] = [blocks.pointsOf(block), placesIn(site, block)];
    for (let i = 0; i < points.length; i++) out[points[i]] = values[places[i]];
  }
}

/** A datum's samples on a site, as input. */
export const sampleSite = (datum: Datum, { lattice }: Site, time: number) => sampleInput(datum, lattice, time);

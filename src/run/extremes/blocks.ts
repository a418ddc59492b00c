import { slabOf } from "../../engine/partition.js";
import type { SolidBlock } from "../../equation/body/blocks.js";
import { isRandom } from "../../formula/random.js";
import { latticeOf, partitionOf } from "../../mesh/grid.js";
import type { Face, IndexBox } from "../../numerics/indexing.js";
import { range } from "../../numerics/vectors.js";
import { isInsulated } from "../../problem/body/lengths.js";
import { type Datum, pointAt } from "../../problem/datum.js";
import type { Surface } from "../../problem/model.js";
import { climb, type Summit } from "./climb.js";
import { peaksIn } from "./peaks.js";
import type { HeightAt, Search } from "./search.js";
import { slabPeaks } from "./slab-peaks.js";

/** The likeliest peaks are climbed, up to this many. */
const MOST_CLIMBS = 24;
/** In spacings: a place this near the end of a stretch is on it. Beside an insulated wall, only the grid's error could keep a top off the wall. */
const HAIR = { usual: 1e-10, insulated: 0.05 };

/**
 * The most that a smooth field can rise from a point to the top beside it. Interpolation rises further only beside a
 * kink or a jump, as at a melting front, where the least of three bends is that of the level side.
 */
function headroom(heightAt: HeightAt, start: number[], runs: readonly Run[]): number {
  return runs.reduce((sum, { min, max, spacing }, axis) => {
    const first = Math.max(min + spacing / 2, Math.min(max - 4.5 * spacing, start[axis] - 2 * spacing));
    const line = range(5).map((i) => heightAt(start.with(axis, first + i * spacing)));
    const bend = Math.min(...[1, 2, 3].map((i) => Math.abs(line[i - 1] + line[i + 1] - 2 * line[i])));
    const index = Math.round((start[axis] - first) / spacing);
    return sum + bend / 2 + (index % 4 ? 0 : Math.abs(line[index] - line[index ? 3 : 1]));
  }, 0);
}

/** A stretch, or a periodic axis with no bounds. */
type Run = { min: number; max: number; spacing: number };

function summitNear(search: Search, start: number[], height: number, block: SolidBlock | undefined): Summit {
  const { grid, field, blocks } = search.view;
  const runs = grid.map(({ stretches, isRing }, axis): Run => {
    const stretch = stretches[block?.stretches[axis] ?? 0];
    return isRing ? { ...stretch, min: -Infinity, max: Infinity } : stretch;
  });
  const climbFrom = (from: number[], heightAt: HeightAt, fixedAxis?: number) =>
    climb(
      from,
      runs.map(({ spacing }, axis) => (axis === fixedAxis ? 0 : spacing)),
      (place) => heightAt(wrapped(place)),
      search.grain / 256,
      (place) =>
        runs.map(({ min, max, spacing }, axis) =>
          place[axis] < min + hairs[axis][0] * spacing
            ? min
            : place[axis] > max - hairs[axis][1] * spacing
              ? max
              : place[axis],
        ),
    );
  const wrapped = (place: number[]) =>
    grid.map(({ min, max }, axis) => place[axis] + (max - min) * (+(place[axis] < min) - +(place[axis] > max)));
  const wallOn = (face: Face) =>
    block
      ? blocks?.beside(block, face)
        ? undefined
        : blocks?.body.surfaces[blocks.body.surfaceAt[face.axis][2 * block.brick + face.side]]
      : field.walls[face.axis]?.[face.side];

  const hairs = grid.map((_, axis) =>
    [0, 1].map((side) => {
      const wall = wallOn({ axis, side });
      return wall && !search.isStart && isInsulated(wall as Surface) ? HAIR.insulated : HAIR.usual;
    }),
  );

  const holder = block?.filling ?? field;
  const own = { height, at: start };
  if (search.isStart && isRandom((holder.initial as Datum | undefined)?.expression)) return own;
  const given = search.givenIn(holder);
  const interpolated: HeightAt = (place) => search.sign * search.read(place, block);
  const found = climbFrom(start, given ?? interpolated);
  const onWalls = runs.flatMap(({ min, max }, axis) => {
    const side = [min, max].indexOf(found.at[axis]);
    const held = side >= 0 && search.heldBy(wallOn({ axis, side }));
    return held ? climbFrom(found.at, held, axis) : [];
  });
  const ceiling = given ? Infinity : height + headroom(interpolated, start, runs) + search.grain;
  // A rise that is not to be trusted leaves the point itself.
  const summits = onWalls.length > 0 ? onWalls : found.height > ceiling ? [] : [found];
  const best = summits.reduce((one, other) => (other.height > one.height - search.grain ? other : one), own);
  return { ...best, at: wrapped(best.at) };
}

/** In a box, or in a body with straight edges. Every process climbs each peak, whichever holds it. */
export function summitOfBlocks(search: Search): Summit {
  const { view, heightOf, grain, sign, frame } = search;
  const { grid, shape, blocks } = view;
  const slab = slabOf(grid[grid.length - 1]);
  const peaksOf = slab ? slabPeaks(search, slab) : (box: IndexBox) => peaksIn(heightOf, shape, box);
  const firsts = shape.map(() => 0);
  const peaks = (blocks?.solid ?? [{ part: 0, stretches: firsts, box: { firsts, shape } }])
    .flatMap(({ part, stretches, box }, block) => {
      const stretch = grid[grid.length - 1].stretches[stretches[grid.length - 1]];
      return search.includes(part) ? peaksOf(box, stretch).map((peak) => ({ ...peak, block })) : [];
    })
    .sort((a, b) => a.estimate - b.estimate || b.point - a.point);
  let best: Summit = { height: -Infinity, at: [] };
  for (let climbs = 0; climbs < MOST_CLIMBS; climbs++) {
    while (peaks.length > 0 && peaks[peaks.length - 1].bound <= best.height + grain) peaks.pop();
    const { point = 0, block = -1, estimate = -Infinity } = peaks.at(-1) ?? {};
    const mine = [block, sign * frame.values[point], ...pointAt(latticeOf(grid), point)];
    const chosen = partitionOf(grid).best(estimate, mine);
    if (chosen[0] < 0) break;
    if (`${chosen}` === `${mine}`) peaks.pop();
    const summit = summitNear(search, chosen.slice(2), chosen[1], blocks?.solid[chosen[0]]);
    if (summit.height > best.height + grain) best = summit;
  }
  return best;
}

import { widthOf } from "../../formula/enclose.js";
import { areaOfSide, brickBox, volumeOfBox } from "../../problem/body/bricks.js";
import type { Datum } from "../../problem/datum.js";
import { isZeroDatum } from "../../problem/datum.js";
import type { Domain } from "../../problem/model.js";
import type { Drive } from "../forcing/drives.js";
import { crossingTimes, lessLevel, memoryOf } from "../forcing/drives.js";
import type { FieldSpace } from "../space.js";
import { spreads } from "../space.js";
import type { Block, Blocks, Site, SolidBlock } from "./blocks.js";
import type { Ends } from "./ends.js";
import { onSite } from "./site-data.js";

/** The sources of a body, each on its site. They are numbered after the walls. */
export const sourceSites = (blocks: Blocks) =>
  blocks.sitesBy(({ source }) => (isZeroDatum(source) ? undefined : source));

/** The drives of u - level in a body. */
export function bodyDrives(space: FieldSpace, ends: Ends, level: number): Drive[] {
  const { model, grid } = space;
  const { blocks } = ends;
  const memory = memoryOf(model, grid);
  const boxOfBlock = ({ stretches }: Block): Domain =>
    stretches.map((stretch, axis) => [grid[axis].stretches[stretch].min, grid[axis].stretches[stretch].max]);
  const total = (some: readonly SolidBlock[], of: (box: Domain, block: SolidBlock) => number) =>
    some.reduce((sum, block) => sum + of(boxOfBlock(block), block), 0);
  const storage = total(blocks.solid, (box, { filling }) => filling.capacity * volumeOfBox(box, blocks.body.power));
  const driveOn = (site: Site, number: number, datum: Datum) => ({
    datum,
    site: number,
    face: site.face,
    grid: site.grid,
    lattice: site.lattice,
    lift: [0, 0] as const,
    onGrid: (part: Datum) =>
      onSite(part, site, { blocks, method: model.method }, spreads(space) ? model.time : undefined),
  });

  const sources = sourceSites(blocks).map(({ site, datum }, i): Drive => {
    const volume = total(site.blocks, (box) => volumeOfBox(box, blocks.body.power));
    const [{ filling }] = site.blocks;
    const crossing = Math.min(...crossingTimes(site.grid, filling));
    // It warms its own place until the heat gets out, and from then on the whole body.
    const gain = (duration: number) =>
      Math.min(duration, memory, crossing) / filling.capacity + (Math.min(duration, memory) * volume) / storage;
    return { ...driveOn(site, ends.walls.length + i, datum), gain, noise: 0 };
  });

  const walls = ends.walls.flatMap((site): Drive[] => {
    const {
      face,
      surface: { a, b, conducted, data },
    } = site;
    const datum = lessLevel(data, a * level);
    if (isZeroDatum(datum)) return [];
    const {
      block: { filling, brick },
      stretch: { spacing },
    } = site.ends[0].end;
    const k = filling.conductivity[face.axis];
    const area = total(site.blocks, (box) => areaOfSide(box, face, blocks.body.power));
    const thickness = widthOf(brickBox(blocks.body, brick)[face.axis]);
    const gain = (duration: number) => {
      const [alpha, time] = [k / filling.capacity, Math.min(duration, memory)];
      const rise =
        Math.min((alpha * duration) / spacing, Math.sqrt(alpha * time), thickness) + (k * time * area) / storage;
      const resistance = conducted ? b * k : b;
      return model.field.velocity?.[face.axis]
        ? 1 / (a + resistance / Math.max(rise, thickness))
        : rise / (resistance + spacing / 4 + a * rise);
    };
    return [{ ...driveOn(site, site.number, datum), gain, noise: Number.EPSILON * Math.abs(a * level) }];
  });
  return [...sources, ...walls];
}

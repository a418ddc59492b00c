// What slabs need that can be tested without MPI. test/mpi/ runs real ranks.
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SharedChecksum } from "../src/io/parallel/checksum.ts";
import { checkProblem } from "../src/problem/check.ts";
import { cutIntoSlabs } from "../src/run/slabs.ts";
import { unitBox } from "./support.js";

const seeded = { seed: 1, numRuns: 200 };

test("slabs are whole cells, thick enough for a halo or a wall, and as even as that allows", () => {
  const property = fc.property(fc.integer({ min: 2, max: 40 }), fc.nat(300), fc.boolean(), (ranks, spare, hasWalls) => {
    const cells = 2 * ranks + 6 * hasWalls + spare;
    const model = checkProblem({
      domain: unitBox(2),
      cells: [5, cells],
      initial: 0,
      time: 1,
      boundary: hasWalls ? "insulated" : "periodic",
    });
    const cuts = cutIntoSlabs(model, ranks);
    const widths = cuts.slice(1).map((cut, rank) => (cut - cuts[rank]) / 2);
    expect([cuts[0], cuts.at(-1), widths.length]).toEqual([0, 2 * cells, ranks]);
    expect(widths.every((width) => Number.isInteger(width) && width >= 2)).toBe(true);
    expect(Math.min(widths[0], widths.at(-1))).toBeGreaterThanOrEqual(hasWalls ? 5 : 2);
    expect(Math.max(...widths)).toBe(Math.max(hasWalls ? 5 : 2, Math.ceil(cells / ranks)));
  });
  fc.assert(property, seeded);
});

test("the checksums of a file's parts add up to that of the file", () => {
  const property = fc.property(fc.array(fc.uint8Array({ maxLength: 900, size: "max" }), { minLength: 1 }), (parts) => {
    const whole = Buffer.concat(parts);
    const ranks = [0, 1, 2].map(() => new SharedChecksum(whole.length));
    parts.reduce((first, part, i) => {
      ranks[i % 3].add(part, first);
      return first + part.length;
    }, 0);
    const others = ranks.slice(1).map((rank) => rank.total({ collect: (own) => [own] }));
    expect(ranks[0].total({ collect: (own) => [own, ...others] })).toBe(crc32(whole));
  });
  fc.assert(property, seeded);
});

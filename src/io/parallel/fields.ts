import { rmSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { World } from "../../engine/mpi/world.js";
import { ProblemError } from "../../errors.js";
import type { Snapshot } from "../../run/types.js";
import { writeWhole, writing } from "../files.js";
import { npyHeader } from "../npy.js";
import { extensionOf, type Series, type SnapshotWriter } from "../series.js";
import { parallelIndex, vti, vtr } from "../vtk.js";
import { bytesOf, demandShared, writeTogether } from "./shared-file.js";

/** Writes snapshots that each rank holds a slab of, without gathering them. */

export interface Slabs {
  readonly world: World;
  /** Of the whole grid. */
  readonly axes: readonly Float64Array[];
  /** Rank r holds the points from `cuts[r]` up to `cuts[r + 1]` along the last axis. */
  readonly cuts: readonly number[];
}

const POINTS_AT_ONCE = 1 << 16;

/** With the first index fastest, so that a slab is one run of the file. NumPy indexes it as it does a serial run's. */
function writeNpy({ world, axes, cuts }: Slabs, file: string, snapshot: Snapshot): void {
  const fields = snapshot.fields.map((name) => snapshot.field(name).values);
  const header = npyHeader(
    fields.length,
    axes.map(({ length }) => length),
    true,
  );
  const before = axes.slice(0, -1).reduce((points, { length }) => points * length, cuts[world.rank]);
  writeTogether(world, file, (write) => {
    if (world.rank === 0) write(header, 0);
    const chunk = new Float64Array(fields.length * POINTS_AT_ONCE);
    for (let first = 0; first < fields[0].length; first += POINTS_AT_ONCE) {
      const count = Math.min(POINTS_AT_ONCE, fields[0].length - first);
      for (const [field, values] of fields.entries())
        for (let i = 0; i < count; i++) chunk[i * fields.length + field] = values[first + i];
      write(bytesOf(chunk.subarray(0, count * fields.length)), header.length + 8 * fields.length * (before + first));
    }
  });
}

/** VTK's cells lie between points, so a piece also has the first plane of the next. */
function withNextPlane({ world, axes, cuts }: Slabs, snapshot: Snapshot): Snapshot {
  const { rank, size } = world;
  const along = axes[axes.length - 1].subarray(cuts[rank], cuts[rank + 1] + 1);
  const lines = snapshot.values.length / (cuts[rank + 1] - cuts[rank]);
  const grown = new Map<string, Snapshot>();
  for (const name of snapshot.fields) {
    const own = snapshot.field(name);
    const values = new Float64Array(lines * along.length);
    values.set(own.values);
    const sent = rank > 0 ? [{ rank: rank - 1, values: own.values.subarray(0, lines) }] : [];
    world.post(sent, rank + 1 < size ? [{ rank: rank + 1, values: values.subarray(own.values.length) }] : [])();
    grown.set(name, {
      ...own,
      values,
      axes: own.axes.with(-1, along),
      shape: own.shape.with(-1, along.length),
      field: (other) => grown.get(other) as Snapshot,
    });
  }
  return grown.get(snapshot.fields[0]) as Snapshot;
}

const isParallelVtk = (file: string) => /\.pvt[ir]$/i.test(file);

const pieceOf = (file: string, rank: number) => `${file.slice(0, -5)}.${rank}.${file.slice(-3).toLowerCase()}`;

function writeVtk(slabs: Slabs, name: string, snapshot: Snapshot): void {
  const { world, axes, cuts } = slabs;
  // The ranks may have been started in different folders.
  const file = world.textOf(0, resolve(name));
  const isImage = extensionOf(file) === ".pvti";
  // An older index must not lead to a mixture of old pieces and new.
  if (world.rank === 0) writing(file, () => rmSync(file, { force: true }));
  const whole = { axes, first: cuts[world.rank], hasVoids: !!world.max(+snapshot.values.includes(Number.NaN)) };
  writeWhole(pieceOf(file, world.rank), (isImage ? vti : vtr)(withNextPlane(slabs, snapshot), whole));
  world.meet();
  const pieces = cuts.slice(1).map((end, rank) => ({
    file: basename(pieceOf(file, rank)),
    first: cuts[rank],
    points: Math.min(end + 1, cuts[world.size]) - cuts[rank],
  }));
  if (world.rank === 0) writeWhole(file, parallelIndex(snapshot, whole, isImage, pieces));
}

/** Those of a series that this rank writes. */
export const ownFiles = ({ rank }: World, { files }: Series) =>
  files.flatMap((file) => (isParallelVtk(file) ? [file, pieceOf(file, rank)] : file));

export function slabWriter(slabs: Slabs, series: Series, path: string): SnapshotWriter {
  const first = series.nameOf(0);
  if (!isParallelVtk(first) && extensionOf(first) !== ".npy")
    throw new ProblemError(
      path,
      `with --mpi no process holds the whole field, so it cannot write ${series.file}. Write .npy, .pvti, .pvtr or .pvd. Or add --checkpoint, and write this file with --resume and no --mpi.`,
    );
  for (const file of series.firstFiles) demandShared(slabs.world, file, path);
  return series.writer(slabs.world.rank === 0, (name, snapshot) =>
    (isParallelVtk(name) ? writeVtk : writeNpy)(slabs, name, snapshot),
  );
}

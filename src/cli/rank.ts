import { crc32 } from "node:zlib";
import { MpiSlab } from "../engine/mpi/slabs.js";
import { OtherRankFailed, type World } from "../engine/mpi/world.js";
import { extentOver, SERIAL } from "../engine/partition.js";
import { demandLeastMemory } from "../equation/space.js";
import { ProblemError, SolveError } from "../errors.js";
import { loadShare, openCheckpoint, type Share, writeCheckpoint } from "../io/parallel/checkpoint.js";
import { ownFiles, type Slabs, slabWriter } from "../io/parallel/fields.js";
import { demandShared } from "../io/parallel/shared-file.js";
import { countPoints } from "../problem/model.js";
import { encodeCheckpoint, TRAILER } from "../run/checkpoint.js";
import { listener } from "../run/collector.js";
import { gridsOf } from "../run/field-view.js";
import { cutIntoSlabs } from "../run/slabs.js";
import type { Snapshot } from "../run/types.js";
import { leadHere } from "../threads/lead-here.js";
import type { Venue } from "./venue.js";

/** One rank of an MPI job. */
export function rankOf(world: World): Venue {
  let slabs: Slabs;
  let share: Share;
  /** A lone rank has the serial partition. */
  let slab: MpiSlab | undefined;
  /** Found as each snapshot comes, as the ranks cannot confer once one has failed. */
  const ranges = new Map<string, [number, number]>();
  return {
    speaks: world.rank === 0,
    isTerminal: false,
    anywhere: (isTrue) => world.max(+isTrue) > 0,
    endsRun: (error) => error instanceof SolveError || error instanceof OtherRankFailed,
    readCheckpoint: (file) => openCheckpoint(world, file, "--resume"),

    admit({ model, from }) {
      const digest = crc32(
        encodeCheckpoint({ problem: model.problem, notes: from?.state?.time }).subarray(0, -TRAILER),
      );
      if (world.max(digest) !== -world.max(-digest))
        throw new ProblemError(
          "",
          "the ranks have read different problems. Give them all the same flags and the same files, and let nothing write to those.",
        );
      const cuts = cutIntoSlabs(model, world.size);
      const lines = countPoints(model.cells.slice(0, -1));
      share = {
        first: lines * cuts[world.rank],
        own: lines * (cuts[world.rank + 1] - cuts[world.rank]),
        all: countPoints(model.cells),
      };
      slab = world.size > 1 ? new MpiSlab(world, cuts, lines) : undefined;
      demandLeastMemory({ model, partition: slab ?? SERIAL });
      slabs = { world, cuts, axes: gridsOf(model)[0].map(({ coordinates }) => coordinates) };
      return { model, from: from?.state ? { ...from, state: loadShare(from.state, share) } : from };
    },

    vtkExtension: (isBody) => (isBody ? ".pvtr" : ".pvti"),
    filesOf: (series) => ownFiles(world, series),
    snapshotWriter: (series) => slabWriter(slabs, series, "--out"),

    checkpointWriter(file) {
      demandShared(world, file, "--checkpoint");
      return (checkpoint) => writeCheckpoint(world, file, checkpoint, share);
    },

    listener(model, onSnapshot, onProgress) {
      const measure = (snapshot: Snapshot) => {
        for (const name of snapshot.fields) ranges.set(name, extentOver(slab ?? SERIAL, snapshot.field(name).values));
        onSnapshot(snapshot);
      };
      return listener(model, measure, onProgress, slab);
    },

    rangeOf: ({ name }) => ranges.get(name) as [number, number],

    async run(model, listen, options, saving) {
      const { stats, ...rest } = await leadHere(model, listen, options, saving, slab);
      return { stats: { ...stats, threads: world.max(stats.threads), ranks: world.size }, ...rest };
    },
  };
}

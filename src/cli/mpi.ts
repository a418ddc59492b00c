import { setTimeout as sleep } from "node:timers/promises";
import { isFirstOnMachine } from "../engine/mpi/launcher.js";
import { OtherRankFailed, World } from "../engine/mpi/world.js";
import { failureOf } from "./failure.js";
import { rankOf } from "./rank.js";
import type { Venue } from "./venue.js";

/** A launcher ends the job when one process exits, so a silent one gives the others this long to speak. */
const PATIENCE_MILLISECONDS = 3000;

/** Runs the command as one rank of a job, and returns the job's exit code. */
export async function asRank(command: (venue: Venue) => Promise<unknown>): Promise<number> {
  let world: World;
  try {
    world = await World.join();
  } catch (error) {
    const { report, exitCode } = failureOf(error);
    if (isFirstOnMachine()) report();
    else await sleep(PATIENCE_MILLISECONDS);
    return exitCode;
  }
  try {
    await command(rankOf(world));
    world.meet();
  } catch (error) {
    return world.leave(error instanceof OtherRankFailed ? undefined : failureOf(error));
  }
  return world.leave();
}

import { existsSync } from "node:fs";
import type { World } from "../../engine/mpi/world.js";
import { ProblemError } from "../../errors.js";
import { Draft, demandWritable, writeInto, writing } from "../files.js";

/** Files that all the ranks write into at once. They need a folder that every rank sees. */

export const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array) =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** The first rank makes a draft of the file, and every rank is given its name. */
function withDraft(world: World, file: string, use: (name: string, own: Draft | undefined) => void): void {
  const draft = world.rank === 0 ? writing(file, () => new Draft(file)) : undefined;
  try {
    use(world.textOf(0, draft?.file ?? ""), draft);
  } finally {
    draft?.discard();
  }
}

/** Finds out now, and not after a long run, whether the ranks can write a file together. */
export function demandShared(world: World, file: string, path: string): void {
  if (world.rank === 0) demandWritable(file, path);
  withDraft(world, file, (name) => {
    const blind = world.max(existsSync(name) ? -1 : world.rank);
    if (blind >= 0)
      throw new ProblemError(
        path,
        `rank ${blind} does not see the folder of ${file} that rank 0 sees. Give a folder that all the machines share.`,
      );
  });
}

/** Each rank writes its own parts, by their first bytes. The file takes its name once all of them are on the disk. */
export function writeTogether(
  world: World,
  file: string,
  fill: (write: (bytes: Uint8Array, first: number) => void) => void,
): void {
  withDraft(world, file, (name, draft) => {
    writing(file, () => writeInto(name, fill));
    world.meet();
    writing(file, () => draft?.commit());
  });
}

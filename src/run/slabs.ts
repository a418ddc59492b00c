import { CLOSURE_POINTS, LINE_HALO } from "../engine/constants.js";
import { ProblemError } from "../errors.js";
import { range } from "../numerics/vectors.js";
import { changingData, conductsNonlinearly } from "../problem/changing/model.js";
import type { Field, Model } from "../problem/model.js";

/** Which problems can be cut into slabs, and where. */

/** In cells: a slab holds all that a wall's closure reads, and all of a neighbour's halo. */
const THINNEST = { byWall: CLOSURE_POINTS / 2, inside: LINE_HALO / 2 };

const ALONE = "Run it without --mpi";

function changingPath(field: Field): string | undefined {
  const changes = field.body?.fillings.find((filling) => filling?.changes)?.changes;
  if (changes?.melting) return "material.melting";
  return changes?.functions[0]?.path ?? changingData(field)[0]?.path ?? (changes && "material");
}

function refuseUnshared({ cells, accuracy, fields, problem }: Model): void {
  if (cells.length === 1)
    throw new ProblemError("domain", `--mpi shares 2D and 3D grids, and this one is 1D. ${ALONE}.`);
  if (fields[0].curved)
    throw new ProblemError(
      "body" in problem && problem.body ? "body" : "regions",
      `--mpi does not take a curved body. ${ALONE}.`,
    );
  if (conductsNonlinearly(fields))
    throw new ProblemError(
      fields.map(changingPath).find(Boolean) ?? "boundary",
      `--mpi does not take a material that changes with a field or with time, or any condition but a value, a flux, or convection with a constant coefficient. ${ALONE}.`,
    );
  if (accuracy)
    throw new ProblemError(
      "accuracy",
      "--mpi solves on one grid, and does not search for it. Give cells in its place, as with --set cells=64.",
    );
}

/** Rank r gets the points from `cuts[r]` up to `cuts[r + 1]` along the last axis. */
export function cutIntoSlabs(model: Model, ranks: number): number[] {
  refuseUnshared(model);
  const last = model.cells.length - 1;
  const cells = model.cells[last];
  const atEnds = model.fields.some(({ walls }) => walls[last]) ? THINNEST.byWall : THINNEST.inside;
  const needed = 2 * atEnds + (ranks - 2) * THINNEST.inside;
  if (ranks > 1 && cells < needed) {
    const most = Math.max(1, 2 + Math.floor((cells - 2 * atEnds) / THINNEST.inside));
    const what = `${cells} along ${model.axes[last]} are too few for ${ranks} ranks, which need ${needed}`;
    throw new ProblemError("cells", `${what}. Use more cells, or at most ${most} rank${most > 1 ? "s" : ""}.`);
  }
  const evenly = (first: number, end: number, slabs: number) =>
    range(slabs + 1).map((i) => first + Math.floor((i * (end - first)) / slabs));
  const cuts =
    ranks < 3 || cells >= atEnds * ranks
      ? evenly(0, cells, ranks)
      : [0, ...evenly(atEnds, cells - atEnds, ranks - 2), cells];
  return cuts.map((cell) => 2 * cell);
}

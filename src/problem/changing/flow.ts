import { ProblemError } from "../../errors.js";
import { brickBeside, isSolid } from "../body/bricks.js";
import { isZeroDatum } from "../datum.js";
import type { Field } from "../model.js";

/** A flow reads its inlets by the rules of linear conduction, and carries the stored heat of one material. */
export function refuseUnlikeFlow({ body, velocity = [], walls }: Field): void {
  for (const [axis, speed] of velocity.entries()) {
    if (!speed || !body) continue;
    const crossed = [...new Set(body.surfaceAt[axis])].flatMap((index) => body.surfaces[index] ?? []);
    const other = crossed.find(({ a, b, data, exchange }) => exchange || (b > 0 && (a > 0 || !isZeroDatum(data))));
    const what = "in a problem whose materials or conditions change, a flow";
    if (other)
      throw new ProblemError(
        other.exchange?.path ?? other.data.path,
        `${what} passes only walls that have a value or are "insulated". Give this one either.`,
      );
    const stores = (brick: number) => body.fillings[body.owners[brick]]?.changes?.storage;
    for (const [brick, owner] of body.owners.entries()) {
      const next = brickBeside(body, brick, { axis, side: 1 }, !walls[axis]);
      if (next === undefined || body.owners[next] === owner || !isSolid(body, brick) || !isSolid(body, next)) continue;
      if (stores(brick) || stores(next) || body.resistance(brick, next) > 0)
        throw new ProblemError(
          speed.path,
          `${what} cannot cross a contact, or the edge of a region whose ρc changes. Let it run along them.`,
        );
    }
  }
}

import { widthOf } from "../../formula/enclose.js";
import { range } from "../../numerics/vectors.js";
import { holdsLevel, typicalForm } from "../changing/model.js";
import type { Field, FieldBody, Medium, SolidPiece } from "../model.js";
import { areaOfSide, brickBeside, brickBox, isSolid, surfaceOn, volumeOfBox } from "./bricks.js";

type Walled = Omit<FieldBody, "pieces" | "decay">;

/** Voids can cut a body into several. */
export function piecesOf(body: Walled, walls: Field["walls"]): SolidPiece[] {
  const seen = new Uint8Array(body.owners.length);
  const faces = range(2 * walls.length).map((i) => ({ axis: i >> 1, side: i % 2 }));
  return range(seen.length).flatMap((first) => {
    if (seen[first] || !isSolid(body, first)) return [];
    const bricks = [first];
    let floats = true;
    seen[first] = 1;
    for (const brick of bricks) {
      for (const face of faces) {
        const surface = surfaceOn(body, brick, face);
        const next = surface ? undefined : brickBeside(body, brick, face, !walls[face.axis]);
        if (holdsLevel(surface)) floats = false;
        if (next === undefined || seen[next]) continue;
        seen[next] = 1;
        bricks.push(next);
      }
    }
    return { bricks, floats };
  });
}

/** Roughly the slowest rate of decay: what the walls conduct, each through a quarter of the body, over the heat that it holds. */
export function meanDecay(body: Walled, { capacity, conductivity }: Medium): number {
  let [conductance, volume] = [0, 0];
  for (const [brick, owner] of body.owners.entries()) {
    const [filling, box] = [body.fillings[owner], brickBox(body, brick)];
    if (!filling) continue;
    volume += volumeOfBox(box, body.power);
    for (const [axis, ends] of body.surfaceAt.entries()) {
      for (const side of [0, 1]) {
        const surface = body.surfaces[ends[2 * brick + side]];
        const { a, b, conducted } = surface ? typicalForm(surface) : { a: 0, b: 0, conducted: false };
        if (a === 0 || filling.conductivity[axis] === 0) continue;
        const inside = widthOf(body.parts[0].box[axis]) / 4 / conductivity[axis];
        conductance +=
          areaOfSide(box, { axis, side }, body.power) / (inside + (conducted ? b : b / filling.conductivity[axis]));
      }
    }
  }
  return conductance / (capacity * volume);
}

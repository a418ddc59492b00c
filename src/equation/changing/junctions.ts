import type { Interval } from "../../formula/enclose.js";
import { FIRST_FIELD } from "../../formula/expression.js";
import { extent, range } from "../../numerics/vectors.js";
import { isInsulated } from "../../problem/body/lengths.js";
import { groupsOf } from "../../problem/collections.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { BlockEnd } from "../body/ends.js";
import type { FieldEquation } from "../field-equation.js";
import { Join } from "./join.js";
import type { Junction } from "./ports.js";
import { Port } from "./ports.js";
import type { Unknowns } from "./unknowns.js";
import type { WallSide } from "./wall.js";
import { WallJunction } from "./wall.js";
import { WallLaw } from "./wall-law.js";

const SAMPLES = 65;

/** The walls and the joins that the linear kernel cannot close. */
export class Junctions {
  readonly walls: WallJunction[] = [];
  readonly all: Junction[] = [];
  /** For each field, the port on each such end. */
  readonly ports: Map<BlockEnd, Port>[];

  constructor(fields: readonly FieldEquation[], unknowns: readonly Unknowns[]) {
    const onWalls: WallSide[] = [];
    this.ports = fields.map(() => new Map());
    for (const [index, field] of fields.entries()) {
      const { ends } = field.body as BodyTerms;
      for (const site of ends.walls) {
        const law = new WallLaw(field, site, ends.blocks);
        for (const { end, places } of site.ends) onWalls.push({ port: new Port(index, end, ends.c), law, places });
      }
      const changes = ({ block: { filling } }: BlockEnd) =>
        filling.changes?.potential || filling.changes?.conductivityFactors;
      for (const end of ends.all) {
        const { beyond } = end;
        // Within one part the two sides have the same Φ, so the join is linear in it.
        if (
          !beyond ||
          end.face.side === 0 ||
          beyond.block.part === end.block.part ||
          !(changes(end) || changes(beyond))
        )
          continue;
        this.all.push(
          new Join([new Port(index, end, ends.c), new Port(index, beyond, ends.c)], ends.resistanceAt(end)),
        );
      }
    }
    for (const sides of groupsOf(
      onWalls,
      ({ port: { end } }) => `${end.face.axis} ${end.face.side} ${end.block.stretches}`,
    )) {
      const isCoupled = sides.some(({ law, port }) => law.named.some((field) => field !== port.field));
      const acts = ({ law }: WallSide) => !isInsulated(law.site.surface);
      for (const group of isCoupled ? [sides] : sides.filter(acts).map((side) => [side]))
        this.walls.push(new WallJunction(group, unknowns));
    }
    this.all.push(...this.walls);
    for (const port of this.all.flatMap(({ ports }) => ports)) this.ports[port.field].set(port.end, port);
  }

  /** Whether each wall lets in less as its own field rises, over these ranges of the fields, and reads no other. */
  resistChange(ranges: readonly Interval[]): boolean {
    return this.walls.every((wall) => {
      const [side] = wall.sides;
      if (wall.sides.length > 1) return false;
      if (side.law.named.length === 0) return true;
      const [low, high] = extent([...ranges[side.port.field], ...extent(side.port.values)]);
      return [0, side.places.length >> 1, side.places.length - 1].every((line) => {
        wall.moveTo(line, 0);
        const even = range(SAMPLES).map((i) => low + (i / (SAMPLES - 1)) * (high - low));
        const jumps = [...even, ...wall.turnsBetween(low, high)]
          .sort((a, b) => a - b)
          .map((value) => {
            wall.variables[FIRST_FIELD + side.port.field] = value;
            return wall.askedJump(side);
          });
        return jumps.every((jump, i) => i === 0 || jump <= jumps[i - 1] + 1e-12 * Math.abs(jump));
      });
    });
  }
}

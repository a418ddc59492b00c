import type { Expression } from "../../formula/expression.js";
import { fieldsIn } from "../../formula/scalar.js";
import { latticeOf } from "../../mesh/grid.js";
import { extent } from "../../numerics/vectors.js";
import type { Property } from "../../problem/changing/model.js";
import { namesFields } from "../../problem/changing/model.js";
import { pointAt } from "../../problem/datum.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Conduction } from "./conduction.js";
import type { Port } from "./ports.js";
import type { Viewpoints } from "./property-peaks.js";
import { PropertyPeaks } from "./property-peaks.js";

interface Watched {
  readonly peaks: PropertyPeaks;
  readonly points: Uint32Array;
  /** If they are the points beside a wall. */
  readonly port?: Port;
}

/**
 * A step can carry a field right across a narrow peak in a wall's law, or in a ρc that has no stored heat, with no stage
 * on it and so no sign of error. This finds such a step.
 */
export class PeakWatch {
  readonly #conduction: Conduction;
  readonly #space: FieldSpace;
  readonly #watched: Watched[] = [];

  constructor(conduction: Conduction, space: FieldSpace, starts: Viewpoints["starts"]) {
    const { start, end, steady } = space.model.time;
    const times = steady ? [0] : [start, end];
    const watch = (property: Property | undefined, points: Uint32Array, ports: readonly Port[] = []) => {
      if (!property || !namesFields(property)) return [];
      const some = [0, points.length >> 1, points.length - 1].map((i) => pointAt(latticeOf(space.grid), points[i]));
      return [...new Set(fieldsIn(property.expression as Expression))].map((field) => {
        const peaks = new PropertyPeaks(property, field, { points: some, times, starts });
        this.#watched.push({ peaks, points, port: ports.find((port) => port.field === field) });
        return peaks;
      });
    };
    this.#conduction = conduction;
    this.#space = space;
    for (const { storageFactor, body } of conduction.fields) {
      const { blocks } = body.ends;
      for (const [part, property] of storageFactor?.properties.entries() ?? []) {
        const own = property ? blocks.solid.filter((block) => block.part === part) : [];
        if (own.length > 0) watch(property, Uint32Array.from(own.flatMap((block) => [...blocks.pointsOf(block)])));
      }
    }
    for (const wall of conduction.junctions.walls)
      wall.peaks = wall.sides.flatMap(({ law, port }) =>
        law.values.flatMap(({ property }) => watch(property, port.end.nearest, wall.ports)),
      );
  }

  /** Whether the step between two states passes over a peak. It follows the step's last rate of change. */
  isSkipped(from: State, to: State): boolean {
    if (this.#watched.length === 0) return false;
    const { unknowns } = this.#conduction;
    // A wall's value can jump, so it is taken to move as the point beside it does.
    const offsets = this.#watched.map(({ port }) => port?.values.map((value, line) => value - port.besides[line]));
    const [before, after] = [from, to].map((state) => {
      for (const [i, own] of unknowns.entries()) own.readValues(state[i]);
      return this.#watched.map(({ peaks, points }, k) => {
        const [{ values }, offset, out] = [unknowns[peaks.field], offsets[k], new Float64Array(points.length)];
        for (let i = 0; i < out.length; i++) out[i] = values[points[i]] + (offset ? offset[i] : 0);
        return out;
      });
    });
    const isSkipped = this.#watched.some(({ peaks }, k) => {
      const [one, other] = [before[k], after[k]];
      const [low, high] = extent([...extent(one), ...extent(other)]);
      return peaks.around(low, high).some((peak) => {
        for (let i = 0; peak.to > low && peak.from < high && i < one.length; i++) {
          const overlap =
            Math.min(peak.to, Math.max(one[i], other[i])) - Math.max(peak.from, Math.min(one[i], other[i]));
          if (overlap >= 0.9 * peak.width) return true;
        }
        return false;
      });
    });
    return this.#space.partition.max(+isSkipped) > 0;
  }
}

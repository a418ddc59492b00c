import type { Arena } from "../../engine/arena.js";
import type { Graph, Level } from "../../engine/level.js";
import type { Equation } from "../../equation/equation.js";
import type { LinkSink } from "../../equation/term.js";
import { forEachAlong, volumeWidths } from "../../equation/terms/finite-volumes.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { Places } from "./coarsening.js";

/** The grid as a graph. Each point has two links for each axis, down and up; one that would cross a wall leads to itself. */
export function gridGraph(
  arena: Arena,
  shape: readonly number[],
  periodic: readonly boolean[],
): Graph & { places: Places } {
  const [size, strides, degree] = [shape.reduce((a, b) => a * b), stridesOf(shape), 2 * shape.length];
  const at = (point: number, axis: number) => Math.floor(point / strides[axis]) % shape[axis];
  const starts = arena.allocateIndices(size + 1);
  const neighbours = arena.allocateIndices(size * degree);
  for (let point = 0; point < size; point++) {
    starts[point + 1] = (point + 1) * degree;
    for (let axis = 0; axis < shape.length; axis++) {
      const index = at(point, axis);
      const round = periodic[axis] ? (shape[axis] - 1) * strides[axis] : 0;
      neighbours[point * degree + 2 * axis] = index > 0 ? point - strides[axis] : point + round;
      neighbours[point * degree + 2 * axis + 1] = index < shape[axis] - 1 ? point + strides[axis] : point - round;
    }
  }
  return {
    starts,
    neighbours,
    places: { periods: shape.map((points, axis) => (periodic[axis] ? points : Infinity)), at },
  };
}

/**
 * Weighs each point's equation by its heat capacity, so that summing equations conserves heat. A field's weights are
 * scaled so that its links are near 1, as they are kept in single precision.
 */
export function fillVolumes({ volumes, fields }: Level, equation: Equation): void {
  for (const [field, { space, medium, bound }] of equation.fields.entries()) {
    const unit = 1 / (bound.decay + bound.frequency || 1);
    for (let point = 0; point < volumes.length / fields; point++)
      volumes[point * fields + field] = medium ? (unit * medium.capacity[point]) / space.model.field.capacity : unit;
    for (const [axis, line] of space.grid.entries()) {
      const widths = volumeWidths(line, space.model.method.c).map((width) => width / line.finestSpacing);
      forEachAlong(space.grid, axis, (point, index) => {
        volumes[point * fields + field] *= widths[index];
      });
    }
  }
}

export function fillLinks({ nodes, fields, links, leaks, volumes }: Level, equation: Equation): void {
  const degree = links.length / (nodes * fields);
  links.fill(0);
  leaks.fill(0);
  for (const [field, { terms }] of equation.fields.entries()) {
    const sink: LinkSink = {
      link(point, axis, side, rate) {
        links[(point * degree + 2 * axis + side) * fields + field] += rate * volumes[point * fields + field];
      },
      leak(point, rate) {
        leaks[point * fields + field] += rate * volumes[point * fields + field];
      },
    };
    for (const term of terms) term.links(sink);
    // A strong flow makes its downstream link negative. Just enough diffusion is added to bring that to zero.
    for (let down = field; down < links.length; down += 2 * fields) {
      const lack = Math.max(0, -links[down], -links[down + fields]);
      links[down] += lack;
      links[down + fields] += lack;
    }
  }
}

export function fillCouplings({ nodes, fields, couplings, volumes }: Level, equation: Equation): void {
  const entries = equation.reactions.couplings;
  for (const [k, { row, values }] of entries.entries()) {
    for (let node = 0; node < nodes; node++)
      couplings[node * entries.length + k] = values[node] * volumes[node * fields + row];
  }
}

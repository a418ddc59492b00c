import type { Arena } from "../../engine/arena.js";
import type { Graph, Level } from "../../engine/level.js";
import type { Equation } from "../../equation/equation.js";
import type { LinkSink } from "../../equation/term.js";
import { volumeWidths } from "../../equation/terms/finite-volumes.js";
import { shapeOf } from "../../mesh/grid.js";
import { scaleAlong, stridesOf } from "../../numerics/indexing.js";
import { dot, extent } from "../../numerics/vectors.js";
import type { Places } from "./coarsening.js";

/** The node of each point. All the points of the voids share the last, which has no links. Undefined if there is no void. */
export function solidNodes(arena: Arena, solid: Float64Array | undefined): Uint32Array | undefined {
  if (!solid) return undefined;
  const count = dot(solid, solid);
  if (count === solid.length) return undefined;
  const nodes = arena.allocateIndices(solid.length);
  for (let point = 0, next = 0; point < solid.length; point++) nodes[point] = solid[point] ? next++ : count;
  return nodes;
}

interface GridLinks {
  readonly neighbours: Uint32Array;
  readonly coordinates: Float32Array;
  /** The node of each point and that of the voids, if there are any. */
  readonly nodes: Uint32Array | undefined;
  readonly hollow: number;
  readonly size: number;
  readonly axes: number;
}

function linkAlong(
  { neighbours, coordinates, nodes, hollow, size, axes }: GridLinks,
  axis: number,
  points: number,
  stride: number,
  periodic: boolean,
): void {
  const round = periodic ? (points - 1) * stride : 0;
  const nodeAt = (point: number, own: number) =>
    !nodes ? point : nodes[point] === hollow || own === hollow ? own : nodes[point];
  for (let point = 0, index = 0; point < size; index = (index + 1) % points) {
    const down = index > 0 ? -stride : round;
    const up = index < points - 1 ? stride : -round;
    for (const end = point + stride; point < end; point++) {
      const node = nodes ? nodes[point] : point;
      coordinates[node * axes + axis] = index;
      neighbours[2 * (node * axes + axis)] = nodeAt(point + down, node);
      neighbours[2 * (node * axes + axis) + 1] = nodeAt(point + up, node);
    }
  }
}

/** The grid as a graph. Each node has two links for each axis, down and up; one that would cross a wall leads to itself. So do those of the `ghosts` that it leaves room for. */
export function gridGraph(
  arena: Arena,
  shape: readonly number[],
  periodic: readonly boolean[],
  nodes?: Uint32Array,
  ghosts = 0,
): Graph & { places: Places } {
  const [size, strides, degree] = [shape.reduce((a, b) => a * b), stridesOf(shape), 2 * shape.length];
  const hollow = nodes ? extent(nodes)[1] : -1;
  const count = (nodes ? hollow + 1 : size) + ghosts;
  const starts = arena.allocateIndices(count + 1);
  const neighbours = arena.allocateIndices(count * degree);
  const coordinates = new Float32Array(count * shape.length);
  for (let node = 0; node <= count; node++) starts[node] = node * degree;
  for (let node = count - ghosts; node < count; node++) neighbours.fill(node, node * degree, (node + 1) * degree);
  for (const [axis, stride] of strides.entries())
    linkAlong(
      { neighbours, coordinates, nodes, hollow, size, axes: shape.length },
      axis,
      shape[axis],
      stride,
      periodic[axis],
    );
  const periods = shape.map((points, axis) => (periodic[axis] ? points : Infinity));
  return { starts, neighbours, ghosts, places: { periods, coordinates } };
}

/**
 * Weighs each point's equation by its heat capacity, so that summing equations conserves heat. A field's weights are
 * scaled so that its links are near 1, as they are kept in single precision.
 */
export function fillVolumes({ volumes, fields }: Level, equation: Equation, nodes?: Uint32Array): void {
  for (const [field, { space, medium: fixed, changing, bound, start }] of equation.fields.entries()) {
    const medium = changing?.standIn.medium ?? fixed;
    const unit = 1 / ((changing ? space.radius : bound.decay + bound.frequency) || 1);
    const own = new Float64Array(start.values.length).fill(unit);
    for (let point = 0; medium && point < own.length; point++)
      own[point] *= medium.capacity[point] / space.model.field.capacity;
    for (const [axis, line] of space.grid.entries()) {
      const widths = volumeWidths(line, space.model.method.c).map((width) => width / (line.measure / line.points));
      scaleAlong(own, shapeOf(space.grid), axis, line.held(widths));
    }
    for (let point = 0; point < own.length; point++)
      volumes[(nodes ? nodes[point] : point) * fields + field] = own[point];
  }
}

export function fillLinks(
  { ownNodes: count, starts, fields, links, leaks, volumes }: Level,
  equation: Equation,
  nodes?: Uint32Array,
): void {
  const degree = starts[1];
  links.fill(0);
  leaks.fill(0);
  for (const [field, { terms, changing }] of equation.fields.entries()) {
    const sink: LinkSink = {
      link(point, axis, side, rate) {
        const node = nodes ? nodes[point] : point;
        links[(node * degree + 2 * axis + side) * fields + field] += rate * volumes[node * fields + field];
      },
      leak(point, rate) {
        const at = (nodes ? nodes[point] : point) * fields + field;
        leaks[at] += rate * volumes[at];
      },
    };
    for (const term of changing ? [changing, ...terms] : terms) term.links(sink);
    // A strong flow makes its downstream link negative. Just enough diffusion is added to bring that to zero.
    for (let down = field; down < links.length; down += 2 * fields) {
      const lack = Math.max(0, -links[down], -links[down + fields]);
      links[down] += lack;
      links[down + fields] += lack;
    }
  }
  if (!nodes) return;
  links.fill(0, (count - 1) * degree * fields);
  leaks.fill(1, (count - 1) * fields, count * fields);
}

export function fillCouplings({ fields, couplings, volumes }: Level, equation: Equation, nodes?: Uint32Array): void {
  const entries = equation.reactions.couplings;
  for (const [k, { row, column, values }] of entries.entries()) {
    const [above, below] = [row, column].map((field) => equation.fields[field].changing?.standIn.scaling);
    for (let point = 0; point < values.length; point++) {
      const node = nodes ? nodes[point] : point;
      couplings[node * entries.length + k] =
        values[point] * volumes[node * fields + row] * (above && below ? above[point] / below[point] : 1);
    }
  }
}

// Multigrid cycles on a graph. At node i, field f obeys
//
//   (leak + Σ_j link_ij + volume × shift) x_i - Σ_j link_ij x_j - Σ_g coupling_fg x_i,g = b_i
//
// with a complex shift. Arrays run over the fields fastest. A link may lead past the level's nodes, to a ghost: a node
// that another process holds, and whose x the caller keeps up to date.
import { exchange, magnitude, reciprocal, times, withoutTiny } from "./complex";
import { addProduct, addTo, pair, splatAt } from "./vector";

@unmanaged
export class Level {
  nodes: usize;
  fields: usize;
  /** u32: each node's first link and then the end, the node that each link leads to, and each node's node one level up. */
  starts: usize;
  neighbours: usize;
  parents: usize;
  /** f32, for each link and field. */
  links: usize;
  /** f64, for each node and field. */
  leaks: usize;
  volumes: usize;
  /** f64, for each node and each entry of the pattern. */
  couplings: usize;
  /** Complex: the inverse of each node's block, by rows, and a value for each node and field. */
  inverses: usize;
  x: usize;
  b: usize;
  coarser: usize;
  /** How often a cycle visits the coarser level. */
  visits: usize;

  @inline start(node: usize): usize {
    return load<u32>(this.starts + node * 4);
  }

  @inline parent(node: usize): usize {
    return load<u32>(this.parents + node * 4);
  }

  /** Σ_j link_ij x_j. `fields` is passed in, so that it can be a constant. */
  @inline inflow(node: usize, field: usize, fields: usize): v128 {
    const neighbours = this.neighbours;
    const links = this.links + field * 4;
    const x = this.x + field * 16;
    let sum = f64x2.splat(0);
    for (let link = this.start(node), end = this.start(node + 1); link < end; link++) {
      const weight = f64x2.splat(<f64>load<f32>(links + link * fields * 4));
      sum = addProduct(sum, weight, v128.load(x + <usize>load<u32>(neighbours + link * 4) * fields * 16));
    }
    return sum;
  }
}

export function describeLevel(
  level: Level,
  nodes: usize,
  fields: usize,
  starts: usize,
  neighbours: usize,
  parents: usize,
  links: usize,
  leaks: usize,
  volumes: usize,
  couplings: usize,
  inverses: usize,
  x: usize,
  b: usize,
): void {
  level.nodes = nodes;
  level.fields = fields;
  level.starts = starts;
  level.neighbours = neighbours;
  level.parents = parents;
  level.links = links;
  level.leaks = leaks;
  level.volumes = volumes;
  level.couplings = couplings;
  level.inverses = inverses;
  level.x = x;
  level.b = b;
}

export function joinLevels(level: Level, coarser: usize, visits: usize): void {
  level.coarser = coarser;
  level.visits = visits;
}

/** Gauss and Jordan's elimination in place, with partial pivoting. `pivots` is scratch for a u32 a row. */
function invert(block: usize, order: usize, pivots: usize): void {
  const bytes = order * 16;
  for (let k: usize = 0; k < order; k++) {
    let chosen = k;
    for (let i = k + 1; i < order; i++) {
      if (magnitude(v128.load(block + i * bytes + k * 16)) > magnitude(v128.load(block + chosen * bytes + k * 16)))
        chosen = i;
    }
    store<u32>(pivots + k * 4, <u32>chosen);
    const top = block + k * bytes;
    if (chosen !== k) for (let at: usize = 0; at < bytes; at += 16) exchange(top + at, block + chosen * bytes + at);
    const inverse = reciprocal(v128.load(top + k * 16));
    v128.store(top + k * 16, f64x2(1, 0));
    for (let at: usize = 0; at < bytes; at += 16) v128.store(top + at, times(inverse, v128.load(top + at)));
    for (let row = block; row < block + order * bytes; row += bytes) {
      const multiplier = v128.load(row + k * 16);
      if (row === top || magnitude(multiplier) === 0) continue;
      v128.store(row + k * 16, f64x2.splat(0));
      for (let at: usize = 0; at < bytes; at += 16)
        v128.store(row + at, f64x2.sub(v128.load(row + at), times(multiplier, v128.load(top + at))));
    }
  }
  for (let k = order; k-- > 0; ) {
    const chosen = <usize>load<u32>(pivots + k * 4);
    if (chosen !== k)
      for (let row = block; row < block + order * bytes; row += bytes) exchange(row + k * 16, row + chosen * 16);
  }
}

/** Inverts every node's block. `shifts` is complex, for each field; `pattern` has a u32 row and column for each coupling. */
export function factorLevel(level: Level, shifts: usize, pattern: usize, entries: usize, scratch: usize): void {
  const fields = level.fields;
  for (let node: usize = 0; node < level.nodes; node++) {
    const block = level.inverses + node * fields * fields * 16;
    const couplings = level.couplings + node * entries * 8;
    if (fields > 1) memory.fill(block, 0, fields * fields * 16);
    for (let field: usize = 0; field < fields; field++) {
      const at = (node * fields + field) * 8;
      let hold = load<f64>(level.leaks + at);
      for (let link = level.start(node), end = level.start(node + 1); link < end; link++)
        hold += <f64>load<f32>(level.links + (link * fields + field) * 4);
      v128.store(
        block + field * (fields + 1) * 16,
        addProduct(pair(hold, 0), splatAt(level.volumes + at), v128.load(shifts + field * 16)),
      );
    }
    if (fields === 1) {
      // A reaction that feeds itself could cancel the diagonal. Relaxation would then diverge, so that is not let happen.
      const whole = load<f64>(block);
      const real = entries ? max(abs(whole - load<f64>(couplings)), whole / 4) : whole;
      v128.store(block, reciprocal(pair(real, load<f64>(block, 8))));
      continue;
    }
    for (let entry: usize = 0; entry < entries; entry++) {
      const at =
        block + (<usize>load<u32>(pattern + entry * 8) * fields + <usize>load<u32>(pattern + entry * 8, 4)) * 16;
      store<f64>(at, load<f64>(at) - load<f64>(couplings + entry * 8));
    }
    invert(block, fields, scratch);
  }
}

/** A Gauss-Seidel sweep, a node's block at a time. If `coarse` is given, each inflow that it used is taken from it. `scratch` holds a complex number for each field. */
export function relax(level: Level, backwards: bool, coarse: usize, scratch: usize): void {
  const nodes = level.nodes;
  const fields = level.fields;
  for (let turn: usize = 0; turn < nodes; turn++) {
    const node = backwards ? nodes - 1 - turn : turn;
    if (fields === 1) {
      const sum = level.inflow(node, 0, 1);
      if (coarse) addTo(coarse + level.parent(node) * 16, f64x2.neg(sum));
      const right = f64x2.add(sum, v128.load(level.b + node * 16));
      const inverse = v128.load(level.inverses + node * 16);
      v128.store(level.x + node * 16, withoutTiny(inline.always(times(inverse, right))));
      continue;
    }
    for (let field: usize = 0; field < fields; field++) {
      const sum = level.inflow(node, field, fields);
      if (coarse) addTo(coarse + (level.parent(node) * fields + field) * 16, f64x2.neg(sum));
      v128.store(scratch + field * 16, f64x2.add(sum, v128.load(level.b + (node * fields + field) * 16)));
    }
    for (let field: usize = 0, entry = level.inverses + node * fields * fields * 16; field < fields; field++) {
      let sum = f64x2.splat(0);
      for (let at: usize = 0; at < fields * 16; at += 16, entry += 16)
        sum = f64x2.add(sum, inline.always(times(v128.load(entry), v128.load(scratch + at))));
      v128.store(level.x + (node * fields + field) * 16, withoutTiny(sum));
    }
  }
}

/**
 * Completes the coarser level's b after a sweep. A node's residual is then the change in its inflow since its own turn.
 * That form has no diagonal in it, and so none of the rounding of a very fast reaction.
 */
export function restrictResidual(level: Level): void {
  const fields = level.fields;
  const coarse = changetype<Level>(level.coarser).b;
  for (let field: usize = 0; field < fields; field++) {
    for (let node: usize = 0; node < level.nodes; node++)
      addTo(coarse + (level.parent(node) * fields + field) * 16, level.inflow(node, field, fields));
  }
}

/** Adds the coarser level's x to that of the first `nodes`, which may take in the ghosts. */
export function addCorrection(level: Level, nodes: usize): void {
  const fields = level.fields;
  const coarse = changetype<Level>(level.coarser).x;
  for (let field: usize = 0; field < fields; field++) {
    for (let node: usize = 0; node < nodes; node++)
      addTo(level.x + (node * fields + field) * 16, v128.load(coarse + (level.parent(node) * fields + field) * 16));
  }
}

/** Improves x on `depth` levels. */
export function cycle(level: Level, depth: usize, scratch: usize): void {
  if (depth > 1) {
    const coarser = changetype<Level>(level.coarser);
    memory.fill(coarser.b, 0, coarser.nodes * level.fields * 16);
    memory.fill(coarser.x, 0, coarser.nodes * level.fields * 16);
    relax(level, false, coarser.b, scratch);
    restrictResidual(level);
    for (let visit: usize = 0; visit < level.visits; visit++) cycle(coarser, depth - 1, scratch);
    addCorrection(level, level.nodes);
  } else relax(level, false, 0, scratch);
  relax(level, true, 0, scratch);
}

/** Sets x to zero, and multiplies a b that is given per unit volume by the volumes. */
export function startCycle(level: Level): void {
  const count = level.nodes * level.fields;
  for (let i: usize = 0; i < count; i++)
    v128.store(level.b + i * 16, f64x2.mul(splatAt(level.volumes + i * 8), v128.load(level.b + i * 16)));
  memory.fill(level.x, 0, count * 16);
}

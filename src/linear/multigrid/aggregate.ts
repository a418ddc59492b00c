import type { Level } from "../../engine/level.js";

/** Groups the nodes of a level along their strong links, so that coarse levels follow contrast and long thin cells. */

/** A merger of less quality than this would leave errors that neither relaxation nor the coarser level removes. */
const LEAST_QUALITY = 0.1;
/** A later candidate must be this much better. Near ties then all go the same way, which keeps the groups regular. */
const PREFERENCE = 1.2;

/** The members of group g are `nodes` from `starts[g]` up to `starts[g + 1]`. */
export function membersOf(parents: Uint32Array, count: number): { starts: Uint32Array; nodes: Uint32Array } {
  const starts = new Uint32Array(count + 1);
  for (let node = 0; node < parents.length; node++) starts[parents[node]]++;
  for (let group = 1; group <= count; group++) starts[group] += starts[group - 1];
  const nodes = new Uint32Array(parents.length);
  for (let node = parents.length - 1; node >= 0; node--) nodes[--starts[parents[node]]] = node;
  return { starts, nodes };
}

/**
 * Merges the groups that `level.parents` gives in pairs, and returns how many there then are. The quality of a merger
 * is Notay's: the links between two groups, over the harmonic sum of all the links of each one's members.
 */
function mergePairs({ ownNodes: nodes, fields, starts, neighbours, links, parents }: Level, count: number): number {
  const members = membersOf(parents.subarray(0, nodes), count);
  const totals = new Float32Array(count * fields);
  for (let node = 0; node < nodes; node++) {
    for (let field = 0; field < fields; field++) {
      let total = totals[parents[node] * fields + field];
      for (let link = starts[node]; link < starts[node + 1]; link++) total += links[link * fields + field];
      totals[parents[node] * fields + field] = total;
    }
  }
  const merged = new Int32Array(count).fill(-1);
  const [candidates, qualities]: number[][] = [[], []];
  let next = 0;
  for (let group = 0; group < count; group++) {
    if (merged[group] >= 0) continue;
    merged[group] = next;
    let found = 0;
    let linked = 0;
    for (let field = 0; field < fields; field++) linked += +(totals[group * fields + field] > 0);
    for (let member = members.starts[group]; member < members.starts[group + 1]; member++) {
      const node = members.nodes[member];
      for (let link = starts[node]; link < starts[node + 1]; link++) {
        const other = parents[neighbours[link]];
        if (other >= count || merged[other] >= 0) continue;
        let k = 0;
        while (k < found && candidates[k] !== other) k++;
        if (k === found) {
          candidates[found] = other;
          qualities[found++] = 0;
        }
        for (let field = 0; field < fields; field++) {
          const weight = links[link * fields + field];
          const theirs = totals[other * fields + field];
          if (weight > 0)
            qualities[k] += (weight / totals[group * fields + field] + weight / Math.max(weight, theirs)) / linked;
        }
      }
    }
    let best = -1;
    for (let k = 0; k < found; k++)
      if (qualities[k] > (best < 0 ? LEAST_QUALITY : PREFERENCE * qualities[best])) best = k;
    if (best >= 0) merged[candidates[best]] = next;
    next++;
  }
  for (let node = 0; node < nodes; node++) parents[node] = merged[parents[node]];
  return next;
}

/** Sets `level.parents` to groups of up to four nodes, and returns their number. Ghosts are left to the caller. */
export function aggregate(level: Level): number {
  for (let node = 0; node < level.nodes; node++) level.parents[node] = node;
  return mergePairs(level, mergePairs(level, level.ownNodes));
}

import type { Arena } from "../../engine/arena.js";
import { CurveMap } from "../../engine/curve-map.js";
import type { Curve } from "../../numerics/curve.js";
import type { Changes } from "../../problem/changing/model.js";
import { groupsOf } from "../../problem/collections.js";
import type { Block, Blocks } from "../body/blocks.js";

/** A function of each point's value: its part's curve, or the value itself where the part has none. */
export class PartCurves {
  readonly #maps: CurveMap[];
  /** Whether any point keeps its own value. */
  readonly #hasPlain: boolean;

  constructor(blocks: Blocks, curveOf: (changes: Changes) => Curve | undefined, arena: Arena) {
    const curveIn = ({ filling }: Block) => filling?.changes && curveOf(filling.changes);
    this.#maps = groupsOf(blocks.solid.filter(curveIn), curveIn).map((group) => {
      const runs: number[] = [];
      for (const block of group) {
        const [length] = block.box.shape;
        for (const start of blocks.rowsOf(block)) {
          if (runs[runs.length - 2] + runs[runs.length - 1] === start) runs[runs.length - 1] += length;
          else runs.push(start, length);
        }
      }
      return new CurveMap(arena, curveIn(group[0]) as Curve, runs);
    });
    this.#hasPlain = !blocks.all.every(curveIn);
  }

  get isIdentity(): boolean {
    return this.#maps.length === 0;
  }

  /** Returns `out`, or `input` itself if no part has a curve. */
  apply(input: Float64Array, out: Float64Array, slopes?: Float64Array): Float64Array {
    if (this.#hasPlain) slopes?.fill(1);
    if (this.isIdentity) return input;
    if (this.#hasPlain) out.set(input);
    for (const map of this.#maps) map.apply(input, out, slopes);
    return out;
  }
}

import type { Arena } from "../../engine/arena.js";
import { CurveMap } from "../../engine/curve-map.js";
import type { Curve } from "../../numerics/curve.js";
import { indicesIn } from "../../numerics/indexing.js";
import type { Changes } from "../../problem/changing/model.js";
import type { Block, Blocks } from "../body/blocks.js";

/** A function of each point's value: its part's curve, or the value itself where the part has none. */
export class PartCurves {
  readonly #maps: CurveMap[] = [];
  /** Whether any point keeps its own value. */
  readonly #hasPlain: boolean;

  constructor(blocks: Blocks, curveOf: (changes: Changes) => Curve | undefined, arena: Arena) {
    const runs = new Map<Curve, number[]>();
    const curveIn = ({ filling }: Block) => filling?.changes && curveOf(filling.changes);
    for (const block of blocks.solid) {
      const curve = curveIn(block);
      if (!curve) continue;
      const own = runs.get(curve) ?? [];
      const [length] = block.box.shape;
      for (const start of indicesIn(blocks.shape, { ...block.box, shape: block.box.shape.with(0, 1) })) {
        if (own[own.length - 2] + own[own.length - 1] === start) own[own.length - 1] += length;
        else own.push(start, length);
      }
      runs.set(curve, own);
    }
    for (const [curve, own] of runs) this.#maps.push(new CurveMap(arena, curve, own));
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

import { extentOver } from "../../engine/partition.js";
import { partitionOf } from "../../mesh/grid.js";
import { regionTest } from "../../problem/body/region-names.js";
import type { FieldView } from "../field-view.js";
import type { FieldFrame } from "../reports.js";
import type { Extreme } from "../types.js";
import { summitOfBlocks } from "./blocks.js";
import { summitOfCurved } from "./curved.js";
import type { Search } from "./search.js";
import { searchOf } from "./search.js";

/** Values that differ by less than this share of their size count as equal, so that rounding does not choose the place. */
const LEVEL = 2 ** -40;

/** The greatest value if `sign` is 1, and the least if it is -1. It is found between the points too, and on the walls. */
export function extremeOf(
  view: FieldView,
  frame: FieldFrame,
  time: number,
  read: Search["read"],
  sign: number,
  region?: string,
): Extreme {
  const [low, high] = extentOver(partitionOf(view.grid), frame.values);
  const grain = LEVEL * 2 ** Math.ceil(Math.log2(Math.max(-low, high, 1e-280)));
  const [{ values }, scale] = [frame, sign / grain];
  const heightOf = (point: number) => Math.round(values[point] * scale) * grain;
  const includes = regionTest(view.field, region, "region");
  const search = searchOf(view, time, { frame, heightOf, grain, sign, read, includes });
  const { height, at } = (view.field.curved ? summitOfCurved : summitOfBlocks)(search);
  // Adding zero turns -0 into 0.
  return { value: sign * height + 0, at };
}

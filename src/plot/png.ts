import { encode } from "fast-png";
import type { Pixels } from "./scene.js";

export function encodePng({ columns, rows, rgb }: Pixels): Uint8Array {
  return encode({ width: columns, height: rows, data: rgb, channels: 3 });
}

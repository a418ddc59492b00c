import { statSync } from "node:fs";
import type { World } from "../../engine/mpi/world.js";
import {
  type Checkpoint,
  HEADER,
  layOut,
  readContents,
  readHeader,
  refuseDamaged,
  TRAILER,
} from "../../run/checkpoint.js";
import type { RunState } from "../../run/reports.js";
import { reading, readPart } from "../files.js";
import { SharedChecksum } from "./checksum.js";
import { bytesOf, writeTogether } from "./shared-file.js";

/** The one checkpoint format, written and read in parts. Every array of a state is over the grid, so a rank's part is one run of it. */

/** Of the values of an array over the grid: the first that this rank holds, how many it holds, and how many there are. */
export interface Share {
  readonly first: number;
  readonly own: number;
  readonly all: number;
}

const CHUNK_BYTES = 1 << 22;

/** An array that is still in its file. */
class StoredArray {
  readonly length: number;
  readonly #read: (first: number, bytes: Uint8Array) => void;

  constructor(length: number, read: (first: number, bytes: Uint8Array) => void) {
    this.length = length;
    this.#read = read;
  }

  load({ first, own }: Omit<Share, "all"> = { first: 0, own: this.length }): Float64Array {
    const values = new Float64Array(own);
    this.#read(8 * first, bytesOf(values));
    return values;
  }
}

/** A copy of plain data, with its arrays replaced. */
function mapArrays<Tree>(tree: Tree, replace: (array: Float64Array | StoredArray) => unknown): Tree {
  if (tree instanceof Float64Array || tree instanceof StoredArray) return replace(tree) as Tree;
  if (Array.isArray(tree)) return tree.map((entry) => mapArrays(entry, replace)) as Tree;
  if (typeof tree !== "object" || tree === null) return tree;
  return Object.fromEntries(Object.entries(tree).map(([key, entry]) => [key, mapArrays(entry, replace)])) as Tree;
}

export function writeCheckpoint(world: World, file: string, checkpoint: Checkpoint, { first, all }: Share): void {
  const parts = new Set<unknown>();
  mapArrays(checkpoint.state, (array) => parts.add(array));
  const { head, arrays, count } = layOut(checkpoint, (array) => (parts.has(array) ? all : array.length));
  // The others hold the same head and the same tables.
  const pieces = arrays.flatMap(({ values, start }): [Uint8Array, number][] => {
    if (parts.has(values)) return [[bytesOf(values), head.length + 8 * (start + first)]];
    return world.rank === 0 ? [[bytesOf(Float64Array.from(values)), head.length + 8 * start]] : [];
  });
  if (world.rank === 0) pieces.push([head, 0]);
  if (world.max(head.length) !== -world.max(-head.length))
    throw new Error("the ranks disagree on the state of the run");
  const size = head.length + 8 * count;
  const checksum = new SharedChecksum(size);
  for (const piece of pieces) checksum.add(...piece);
  const trailer = new Uint8Array(Uint32Array.of(checksum.total(world)).buffer);
  if (world.rank === 0) pieces.push([trailer, size]);
  writeTogether(world, file, (write) => {
    for (const piece of pieces) write(...piece);
  });
}

/** Each rank checks a part of the file. The arrays of the state are left in it, for `loadShare`. */
export function openCheckpoint(world: World, file: string, path: string): Checkpoint {
  const { size } = reading(file, path, () => statSync(file));
  const read = (first: number, bytes: Uint8Array) => reading(file, path, () => readPart(file, first, bytes));
  const data = readHeader(read(0, new Uint8Array(HEADER)), size);
  const [checksum, chunk] = [new SharedChecksum(size - TRAILER), new Uint8Array(CHUNK_BYTES)];
  for (let first = world.rank * CHUNK_BYTES; first < size - TRAILER; first += world.size * CHUNK_BYTES)
    checksum.add(read(first, chunk.subarray(0, size - TRAILER - first)), first);
  const stored = new Uint32Array(1);
  read(size - TRAILER, new Uint8Array(stored.buffer));
  if (checksum.total(world) !== stored[0]) refuseDamaged();
  const { state, ...rest } = readContents(
    read(0, new Uint8Array(data)),
    size,
    (start, length) => new StoredArray(length, (first, bytes) => read(start + first, bytes)),
  );
  return { ...mapArrays(rest, (array) => (array as StoredArray).load()), state };
}

export const loadShare = (state: RunState, share: Share): RunState =>
  mapArrays(state, (array) => (array.length === share.all ? (array as StoredArray).load(share) : refuseDamaged()));

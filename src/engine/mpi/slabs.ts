import { ProblemError } from "../../errors.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import type { Arena } from "../arena.js";
import { LINE_HALO } from "../constants.js";
import type { BySide, LineWork, Slab } from "../partition.js";
import type { Message } from "./requests.js";
import type { World } from "./world.js";

/** A transposition goes in this many batches, so that its buffers are small beside the slab, unless they would have fewer values than this. */
const BATCH = { count: 16, leastValues: 1 << 15 };

/** The buffers that the slabs of one axis and of its parts share. They are allocated when first needed. */
class Buffers {
  arena: Arena | undefined;
  readonly #arrays = new Map<string, Float64Array>();

  get(name: string, length: number): Float64Array {
    if (!this.#arrays.has(name)) this.#arrays.set(name, (this.arena as Arena).allocate(length));
    return this.#arrays.get(name) as Float64Array;
  }
}

/** The partition of a grid among the ranks of an MPI job. */
export class MpiSlab implements Slab {
  readonly first: number;
  readonly points: number;
  readonly allPoints: number;
  readonly largestShare: number;
  readonly pencilValues: number;
  readonly #world: World;
  /** Rank r holds the points from `cuts[r]` up to `cuts[r + 1]`. */
  readonly #cuts: readonly number[];
  /** The values in a plane of the whole grid. */
  readonly #lines: number;
  readonly #buffers: Buffers;

  constructor(world: World, cuts: readonly number[], lines: number, whole?: MpiSlab) {
    this.first = cuts[world.rank];
    this.points = cuts[world.rank + 1] - this.first;
    this.allPoints = cuts[world.size];
    this.largestShare =
      cuts.reduce((most, cut, rank) => Math.max(most, cut - (cuts[rank - 1] ?? 0)), 0) / this.allPoints;
    this.#world = world;
    this.#cuts = cuts;
    this.#lines = lines;
    this.#buffers = whole ? whole.#buffers : new Buffers();
    const least = Math.max(lines / world.size / BATCH.count, BATCH.leastValues / this.allPoints);
    this.pencilValues = whole?.pencilValues ?? evenCeiling(Math.min(lines / world.size, least)) * this.allPoints;
  }

  moveInto(arena: Arena): void {
    this.#buffers.arena = arena;
  }

  within(first: number, points: number): Slab {
    const cuts = this.#cuts.map((cut) => Math.max(0, Math.min(points, cut - first)));
    return new MpiSlab(this.#world, cuts, this.#lines, this);
  }

  sum(local: number): number {
    return this.#world.reduce("sum", Float64Array.of(local))[0];
  }

  max(local: number): number {
    return this.#world.max(local);
  }

  sumBefore(local: number): number {
    return this.#world
      .collect(local)
      .subarray(0, this.#world.rank)
      .reduce((a, b) => a + b, 0);
  }

  sumEach(values: Float64Array): Float64Array {
    return this.#world.reduce("sum", values);
  }

  /** The first rank of which something is true, or infinity. */
  #firstRank(isTrue: boolean): number {
    return -this.max(isTrue ? -this.#world.rank : -Infinity);
  }

  best(score: number, values: number[]): number[] {
    const own = Number.isNaN(score) ? -Infinity : score;
    const isBest = this.#firstRank(own === this.max(own)) === this.#world.rank;
    return [...this.sumEach(Float64Array.from(values, (value) => (isBest ? value : 0)))];
  }

  together<Result>(work: () => Result): Result {
    let [result, fault]: [Result?, ProblemError?] = [];
    try {
      result = work();
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      fault = error;
    }
    const rank = this.#firstRank(!!fault);
    if (rank === Infinity) return result as Result;
    const [path, message] = [fault?.path, fault?.message].map((text = "") => this.#world.textOf(rank, text));
    throw new ProblemError(path, message.slice(path ? path.length + 2 : 0));
  }

  isCut(side: number, periodic: boolean): boolean {
    return periodic || this.#world.rank !== side * (this.#world.size - 1);
  }

  swap(sent: BySide<Float64Array>, received: BySide<Float64Array>, periodic: boolean): () => void {
    const { rank, size } = this.#world;
    const sides = [0, 1].filter((side) => this.isCut(side, periodic));
    const neighbour = (side: number) => (rank + size + 2 * side - 1) % size;
    // Two ranks on a ring are each other's neighbour twice, so the tag is the side that a message leaves by.
    return this.#world.post(
      sides.map((side) => ({ rank: neighbour(side), values: sent[side], tag: side })),
      sides.map((side) => ({ rank: neighbour(side), values: received[side], tag: 1 - side })),
    );
  }

  halo(values: Float64Array, depth: number, periodic: boolean): () => Float64Array {
    const length = depth * this.#lines;
    const planes = this.#buffers.get("halo", 2 * LINE_HALO * this.#lines).subarray(0, 2 * length);
    const wait = this.swap(
      [values.subarray(0, length), values.subarray(-length)],
      [planes.subarray(0, length), planes.subarray(length)],
      periodic,
    );
    return () => {
      wait();
      return planes;
    };
  }

  /** For each batch, the first line of each rank, and then the end. A rank takes up to `most`, in pairs as the kernels do. */
  #batches(lines: number, most: number): number[][] {
    const { size } = this.#world;
    const width = Math.min(evenCeiling(lines / size), Math.max(2, 2 * Math.floor(most / 2)));
    return range(Math.ceil(lines / width / size)).map((batch) =>
      range(size + 1).map((rank) => Math.min(lines, (batch * size + rank) * width)),
    );
  }

  #toEachRank(message: (rank: number) => Omit<Message, "rank">): Message[] {
    return range(this.#world.size).map((rank) => ({ rank, ...message(rank) }));
  }

  transposed(
    arrays: readonly Float64Array[],
    lines: number,
    changed: number,
    work: (pencils: Float64Array[], count: number, firstLine: number) => void,
  ): void {
    const [world, cuts] = [this.#world, this.#cuts];
    for (const firsts of this.#batches(lines, this.pencilValues / this.allPoints)) {
      const countOf = (rank: number) => firsts[rank + 1] - firsts[rank];
      const count = countOf(world.rank);
      const pencils = arrays.map((_, i) =>
        this.#buffers.get(`pencil ${i}`, this.pencilValues).subarray(0, count * this.allPoints),
      );
      const columns = arrays.map((values, tag) =>
        this.#toEachRank((rank) => ({
          values: values.subarray(firsts[rank], firsts[rank + 1]),
          rows: [this.points, countOf(rank), lines],
          tag,
        })),
      );
      const rows = pencils.map((pencil, tag) =>
        this.#toEachRank((rank) => ({ values: pencil.subarray(cuts[rank] * count, cuts[rank + 1] * count), tag })),
      );
      world.post(columns.flat(), rows.flat())();
      if (count > 0) work(pencils, count, firsts[world.rank]);
      if (changed > 0) world.post(rows.slice(0, changed).flat(), columns.slice(0, changed).flat())();
    }
  }

  *eachLine(work: LineWork): Task {
    const { lines, buffer, rows } = work;
    const [world, cuts, { points, allPoints }] = [this.#world, this.#cuts, this];
    for (const firsts of this.#batches(lines, this.pencilValues / allPoints / rows)) {
      const [first, count] = [firsts[world.rank], firsts[world.rank + 1] - firsts[world.rank]];
      const batch = range(firsts[world.size] - firsts[0]).map((i) => firsts[0] + i);
      const [parts, wholes] = [
        new Float64Array(batch.length * rows * points),
        new Float64Array(count * rows * allPoints),
      ];
      const ofParts = (each: number) =>
        this.#toEachRank((rank) => ({
          values: parts.subarray(
            (firsts[rank] - firsts[0]) * each * points,
            (firsts[rank + 1] - firsts[0]) * each * points,
          ),
        }));
      const ofWholes = (each: number) =>
        this.#toEachRank((rank) => ({
          values: wholes.subarray(cuts[rank], cuts[rank + 1]),
          rows: [count * each, cuts[rank + 1] - cuts[rank], allPoints],
        }));
      for (const [i, line] of batch.entries()) {
        work.read(line);
        parts.set(buffer.subarray(0, rows * points), i * rows * points);
      }
      world.post(ofParts(rows), ofWholes(rows))();
      for (let i = 0; i < count; i++) {
        buffer.set(wholes.subarray(i * rows * allPoints, (i + 1) * rows * allPoints));
        wholes.set((yield* work.solve(first + i)).subarray(0, allPoints), i * allPoints);
      }
      world.post(ofWholes(1), ofParts(1))();
      for (const [i, line] of batch.entries()) work.write(line, parts.subarray(i * points, (i + 1) * points));
    }
  }

  gather(values: Float64Array, places: ArrayLike<number>, planes: readonly number[]): Float64Array {
    const picked = new Float64Array(planes.length * places.length);
    for (const [k, plane] of planes.entries()) {
      const start = (plane - this.first) * this.#lines;
      for (let i = 0; start >= 0 && start < values.length && i < places.length; i++)
        picked[k * places.length + i] = values[start + places[i]];
    }
    return this.sumEach(picked);
  }
}

const evenCeiling = (count: number) => 2 * Math.ceil(count / 2);

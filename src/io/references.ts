import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { makeGrid } from "../mesh/grid.js";
import { readCells, readDomain } from "../problem/geometry.js";
import { problemSchema } from "../problem/schema.js";
import { expecting, object, readShape } from "../problem/shape.js";
import type { Purpose } from "./csv/columns.js";
import type { CsvOptions } from "./csv/options.js";
import { parseCsv } from "./csv/read.js";
import { csvOptionKeys } from "./csv/schema.js";
import { nodePath, openBytes } from "./files.js";
import { type NpyArray, readNpy, shapeText } from "./npy.js";
import { type ByteSource, sourceOf, textOf } from "./text.js";

/** Replaces each `{ file, column }` in a problem by the table or the array that it names. */

type Tree = Record<string, unknown>;

/** @internal */
export const fileSchema = object({ file: z.string(expecting("a file's name")), ...csvOptionKeys });

const DEEPEST = 12;

/** The coordinates of the problem's points, which an .npy array over the grid must match. */
function gridOf(problem: Tree): Float64Array[] {
  const given = readShape(problemSchema, problem);
  if (given.cells === undefined)
    throw new ProblemError("", "an array fits one grid only. Give cells, or a CSV table with coordinates.");
  if (given.layers?.length || given.regions?.length || (given.grading ?? "none") !== "none")
    throw new ProblemError(
      "",
      "an array does not say where its points are, and this grid is not uniform. Give a CSV table with coordinates.",
    );
  // The walls may hold files that are not yet read, and the points do not depend on them.
  const { domain, scope } = readDomain(given);
  const cells = readCells({ cells: given.cells }, [], domain, scope);
  const geometry = { domain, axes: scope.axes, cells, layout: undefined };
  return cells.every((count) => count < 1e8)
    ? makeGrid(geometry, { walls: [] }).map(({ coordinates }) => coordinates)
    : [];
}

const isRound = ({ coordinates }: Tree) => coordinates === "cylindrical" || coordinates === "spherical";

/** On a wall, rows of (t, value, …). */
function seriesOf({ shape, values }: NpyArray, options: CsvOptions): unknown {
  const { column, time = 0, interpolation, timeScale = 1, timeOrigin = 0, valueScale = 1, valueOffset = 0 } = options;
  const [rows, columns] = shape;
  const chosen = column ?? (columns === 2 && typeof time === "number" ? 1 - time : undefined);
  const isColumn = (place: unknown): place is number => typeof place === "number" && place >= 0 && place < columns;
  if (shape.length !== 2 || !isColumn(chosen) || !isColumn(time) || chosen === time) {
    throw new ProblemError(
      "",
      `its shape is ${shapeText(shape)}, but wall data needs (n, 2): times and values. With more columns, give column as a number.`,
    );
  }
  const columnAt = (place: number) => values.subarray(place * rows, (place + 1) * rows);
  return {
    t: columnAt(time).map((one) => (one - timeOrigin) * timeScale),
    values: columnAt(chosen).map((one) => one * valueScale + valueOffset),
    interpolation,
  };
}

function overGrid(
  array: NpyArray,
  { valueScale = 1, valueOffset = 0 }: CsvOptions,
  problem: Tree,
  key: string,
): unknown {
  const { shape } = array;
  const values = array.values.map((one) => one * valueScale + valueOffset);
  const axes = gridOf(problem);
  const needed = axes.map(({ length }) => length);
  if (`${shape}` !== `${needed}`) {
    throw new ProblemError(
      "",
      `its shape is ${shapeText(shape)}, but the grid's is ${shapeText(needed)}: two points to a cell, indexed [ix, iy, iz].`,
    );
  }
  return key === "initial"
    ? values
    : { ...Object.fromEntries(axes.map((axis, i) => [(isRound(problem) ? "rz" : "xyz")[i], axis])), values };
}

/** A file that a problem reads. */
export interface Input {
  /** As the file system knows it. */
  readonly file: string;
  /** The key that names it, and what was read, in a line. */
  summarize(): string;
}

/** Gives a file's contents by the name that the problem uses, or undefined if there is no such file. */
export type ReadFile = (name: string) => string | Uint8Array | undefined;

/** A folder, or what stands in for one. */
type Store = string | ReadFile;

function open(file: string, store: Store, path: string): { resolved: string; source: ByteSource } {
  if (typeof store === "string") {
    const resolved = nodePath().resolve(store, file);
    return { resolved, source: openBytes(resolved, path) };
  }
  const contents = store(file);
  if (contents === undefined) throw new ProblemError(path, `cannot read ${file}: there is no such file.`);
  const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  if (!(bytes instanceof Uint8Array))
    throw new ProblemError(path, `cannot read ${file}: readFile must return a string or a Uint8Array, at once.`);
  return { resolved: file, source: sourceOf(bytes) };
}

function load(reference: Tree, keys: readonly string[], problem: Tree, store: Store, inputs: Input[]): unknown {
  const path = keys.join(".").replace(/\.(\d+)(?=\.|$)/g, "[$1]");
  const { file, ...options } = readShape(fileSchema, reference, [path]);
  const { resolved, source } = open(file, store, path);
  const note = (summarize: () => string) =>
    inputs.push({ file: resolved, summarize: () => `${path}: ${file}, ${summarize()}` });
  const start = [...source.read(0, 4)];
  const startsWith = (...bytes: number[]) => bytes.every((byte, i) => start[i] === byte);
  const [key, onWall] = [keys[keys.length - 1], keys.includes("boundary")];
  try {
    if (/\.np[yz]$/i.test(file) || startsWith(0x93, 0x4e)) {
      if (options.missing !== undefined)
        throw new ProblemError("", "missing works with a text file only. Take those rows out of the array.");
      const array = readNpy(source.read(0, source.size));
      const { shape } = array;
      note(() => `an array of shape ${shapeText(shape)}`);
      return onWall ? seriesOf(array, options) : overGrid(array, options, problem, key);
    }
    if (startsWith(0x50, 0x4b, 3) || startsWith(0xd0, 0xcf, 0x11))
      throw new ProblemError("", "this is a workbook or a zip archive. Save the sheet as CSV.");
    if (startsWith(0x1f, 0x8b)) throw new ProblemError("", "it is compressed. Unpack it with gunzip.");
    const isMaterial = keys.includes("material") || keys.includes("diffusivity");
    const isLine = key === "initial" && ((problem.domain as unknown[])?.length ?? 1) === 1;
    const purpose: Purpose = {
      unnamedAxis: onWall ? "t" : isMaterial ? "u" : isLine ? (isRound(problem) ? "r" : "x") : undefined,
      isRound: isRound(problem),
      mayUseTemperature: isMaterial || key === "coefficient" || key === "emissivity",
      isTemperature: ["initial", "ambient", "value", "exact"].includes(key) && !keys.includes("robin"),
      temperatureUnit: problem.temperatureUnit,
    };
    const { table, summarize } = parseCsv(textOf(source), options, purpose, file);
    note(summarize);
    if (Object.keys(table).some((name) => name.length === 1)) return table;
    if (key !== "initial")
      throw new ProblemError(
        "",
        "it has only one column. Add one named t, x, y or z, and separate the two by commas, semicolons, tabs or spaces.",
      );
    // A bare array has no place for notes.
    const [warning] = table.notes?.warnings ?? [];
    if (warning) throw new ProblemError(path, warning);
    return table.values;
  } catch (error) {
    throw error instanceof ProblemError && error.path === ""
      ? new ProblemError(path, `${file}${error.message.startsWith("line") ? "," : ":"} ${error.message}`)
      : error;
  }
}

/** Files are found in `store`, and listed in `inputs`. */
export function loadReferences(problem: Tree, store: Store, inputs: Input[] = []): Tree {
  const visit = (value: unknown, keys: string[]): unknown => {
    if (
      typeof value !== "object" ||
      value === null ||
      ArrayBuffer.isView(value) ||
      keys.length > DEEPEST ||
      keys[0] === "parameters"
    )
      return value;
    if (Array.isArray(value))
      return value.map((entry, i) => (typeof entry === "object" ? visit(entry, [...keys, `${i}`]) : entry));
    // Under `fields`, "file" is a field's name.
    if (Object.hasOwn(value, "file") && keys.length > 0 && !/^((regions|layers),\d+,)?fields$/.test(`${keys}`))
      return load(value as Tree, keys, problem, store, inputs);
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, visit(entry, [...keys, key])]));
  };
  return visit(problem, []) as Tree;
}

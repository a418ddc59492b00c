import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { makeGrid } from "../mesh/grid.js";
import { readCells, readDomain } from "../problem/geometry.js";
import { problemSchema } from "../problem/schema.js";
import { expecting, object, readShape } from "../problem/shape.js";
import { type CsvOptions, csvOptionKeys, parseCsv } from "./csv/read.js";
import { nodePath, readBytes } from "./files.js";
import { type NpyArray, readNpy, shapeText } from "./npy.js";
import { decodeText } from "./text.js";

/** Replaces each `{ file, column }` in a problem by the table or the array that it names. */

type Tree = Record<string, unknown>;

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
function seriesOf({ shape, values }: NpyArray, { column, interpolation, timeScale = 1 }: CsvOptions): unknown {
  const [rows, columns] = shape;
  const chosen = column ?? (columns === 2 ? 1 : undefined);
  if (shape.length !== 2 || typeof chosen !== "number" || chosen < 1 || chosen >= columns) {
    throw new ProblemError(
      "",
      `its shape is ${shapeText(shape)}, but wall data needs (n, 2): times and values. With more columns, give column as a number.`,
    );
  }
  return {
    t: values.slice(0, rows).map((time) => time * timeScale),
    values: values.slice(chosen * rows, (chosen + 1) * rows),
    interpolation,
  };
}

function overGrid({ shape, values }: NpyArray, problem: Tree, key: string): unknown {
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

function load(reference: Tree, keys: readonly string[], problem: Tree, folder: string): unknown {
  const path = keys.join(".");
  const { file, ...options } = readShape(fileSchema, reference, [path]);
  const bytes = readBytes(nodePath().resolve(folder, file), path);
  const [key, onWall] = [keys[keys.length - 1], keys.includes("boundary")];
  try {
    if (/\.np[yz]$/i.test(file) || (bytes[0] === 0x93 && bytes[1] === 0x4e))
      return onWall ? seriesOf(readNpy(bytes), options) : overGrid(readNpy(bytes), problem, key);
    if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
      throw new ProblemError("", "this is a workbook or a zip archive. Save the sheet as CSV.");
    const isMaterial = keys.includes("material") || keys.includes("diffusivity");
    const isLine = key === "initial" && ((problem.domain as unknown[])?.length ?? 1) === 1;
    const table = parseCsv(decodeText(bytes), options, {
      unnamedAxis: onWall ? "t" : isMaterial ? "u" : isLine ? (isRound(problem) ? "r" : "x") : undefined,
      isRound: isRound(problem),
      temperature:
        isMaterial || key === "coefficient" || key === "emissivity" ? { unit: problem.temperatureUnit } : undefined,
    });
    if (Object.keys(table).length > 1) return table;
    if (key === "initial") return table.values;
    throw new ProblemError(
      "",
      "it has only one column. Add one named t, x, y or z, and separate the two by commas, semicolons, tabs or spaces.",
    );
  } catch (error) {
    throw error instanceof ProblemError && error.path === ""
      ? new ProblemError(path, `${file}${error.message.startsWith("line") ? "," : ":"} ${error.message}`)
      : error;
  }
}

/** Files are found relative to `folder`. */
export function loadReferences(problem: Tree, folder: string): Tree {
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
      return load(value as Tree, keys, problem, folder);
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, visit(entry, [...keys, key])]));
  };
  return visit(problem, []) as Tree;
}

import { base64Chunks, escapeXml } from "../encoding.js";
import { ProblemError } from "../errors.js";
import { evenSpacing } from "../mesh/axis.js";
import { indicesIn } from "../numerics/indexing.js";
import { regionsAtPoints } from "../run/outline.js";
import type { Snapshot } from "../run/types.js";

/** VTK's XML formats. */

const PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** The marks that VTK hides a point and a cell by. */
const HIDDEN = { point: 2, cell: 32 };
const TYPES = { Float64Array: "Float64", Int32Array: "Int32", Uint8Array: "UInt8" } as const;

export const VTI_IS_UNIFORM =
  "a .vti file holds one uniform box only, and this body has a grid of its own. Write .vtr.";

function imageSpacing(axis: Float64Array): number {
  const spacing = evenSpacing(axis);
  if (spacing === undefined) throw new ProblemError("", VTI_IS_UNIFORM);
  return spacing;
}

function* dataArray(name: string, values: Float64Array | Int32Array | Uint8Array): Generator<string> {
  const { buffer, byteOffset, byteLength } = values;
  // The length and the values are coded as one stream.
  const block = new Uint8Array(8 + byteLength);
  new DataView(block.buffer).setBigUint64(0, BigInt(byteLength), true);
  block.set(new Uint8Array(buffer, byteOffset, byteLength), 8);
  yield `<DataArray type="${TYPES[values[Symbol.toStringTag]]}" Name="${escapeXml(name)}" format="binary">`;
  yield* base64Chunks(block);
  yield "</DataArray>\n";
}

/** What the pieces of a parallel file must agree on. A serial file is its own one piece. */
export interface Whole {
  readonly axes: readonly Float64Array[];
  readonly hasVoids: boolean;
  /** Where a piece starts along the last axis. */
  readonly first: number;
}

const wholeOf = ({ axes, values }: Snapshot): Whole => ({ axes, hasVoids: values.includes(Number.NaN), first: 0 });

const forEachAxis = (axes: Whole["axes"], of: (axis: Float64Array, i: number) => string | number, absent: string) =>
  [0, 1, 2].map((i) => (axes[i] ? of(axes[i], i) : absent)).join(" ");

const extentOf = (axes: Whole["axes"], first: number, points: number) =>
  forEachAxis(
    axes,
    ({ length }, i) => (i === axes.length - 1 ? `${first} ${first + points - 1}` : `0 ${length - 1}`),
    "0 0",
  );

const opening = (type: string) =>
  `${PROLOGUE}<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n`;

const timeData = ({ time }: Snapshot) =>
  time < Infinity
    ? `<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray></FieldData>\n`
    : "";

const regionsName = ({ fields }: Snapshot) => (fields.includes("region") ? "region number" : "region");

const axisName = ({ axisNames }: Snapshot, axis: number) => axisNames[axis] ?? `axis ${axis}`;

const imageAttributes = ({ axes }: Whole) =>
  ` Origin="${forEachAxis(axes, (axis) => axis[0], "0")}" Spacing="${forEachAxis(axes, imageSpacing, "1")}"`;

/** A data set on the grid's own points, with an array for each field, and with the voids blanked. `rest` adds to its one piece. */
function* dataSet(
  snapshot: Snapshot,
  { hasVoids, first }: Whole,
  type: string,
  attributes: string,
  hasRegions: boolean,
  rest: Iterable<string> = [],
): Generator<string> {
  const { fields, values, axes, shape } = snapshot;
  const extent = extentOf(axes, first, shape[shape.length - 1]);
  yield `${opening(type)}<${type} WholeExtent="${extent}"${attributes}>\n${timeData(snapshot)}`;
  yield `<Piece Extent="${extent}">\n<PointData Scalars="${escapeXml(fields[0])}">\n`;
  for (const name of fields) yield* dataArray(name, snapshot.field(name).values);
  if (hasRegions) yield* dataArray(regionsName(snapshot), regionsAtPoints(snapshot));
  if (hasVoids)
    yield* dataArray(
      "vtkGhostType",
      Uint8Array.from(values, (value) => (Number.isNaN(value) ? HIDDEN.point : 0)),
    );
  yield "</PointData>\n";
  if (hasVoids) yield* ["<CellData>\n", ...dataArray("vtkGhostType", hiddenCells(snapshot)), "</CellData>\n"];
  yield* rest;
  yield `</Piece>\n</${type}>\n</VTKFile>\n`;
}

/** Image data. */
export function vti(snapshot: Snapshot, whole = wholeOf(snapshot)): Generator<string> {
  if ((snapshot.body?.regions.length ?? 1) > 1) throw new ProblemError("", VTI_IS_UNIFORM);
  return dataSet(snapshot, whole, "ImageData", imageAttributes(whole), !!snapshot.body?.regionAt);
}

/** A cell lies between points, and is hidden if any of its corners is. */
function hiddenCells({ shape, values }: Snapshot): Uint8Array {
  const firsts = indicesIn(shape, { firsts: shape.map(() => 0), shape: shape.map((points) => points - 1) });
  const corners = indicesIn(shape, { firsts: shape.map(() => 0), shape: shape.map(() => 2) });
  return Uint8Array.from(firsts, (first) =>
    corners.some((corner) => Number.isNaN(values[first + corner])) ? HIDDEN.cell : 0,
  );
}

/** A rectilinear grid, with the regions' numbers. */
export function vtr(snapshot: Snapshot, whole = wholeOf(snapshot)): Generator<string> {
  const { axes, body } = snapshot;
  function* coordinates() {
    yield "<Coordinates>\n";
    for (const axis of [0, 1, 2]) yield* dataArray(axisName(snapshot, axis), axes[axis] ?? Float64Array.of(0));
    yield "</Coordinates>\n";
  }
  return dataSet(snapshot, whole, "RectilinearGrid", "", !!body, coordinates());
}

/** The index of a parallel file, whose pieces are `vti` or `vtr`. Each has the points from `first` on along the last axis. */
export function* parallelIndex(
  snapshot: Snapshot,
  whole: Whole,
  isImage: boolean,
  pieces: readonly { readonly file: string; readonly first: number; readonly points: number }[],
): Generator<string> {
  const { axes, hasVoids } = whole;
  const type = isImage ? "PImageData" : "PRectilinearGrid";
  const array = (kind: string, name: string) => `<PDataArray type="${kind}" Name="${escapeXml(name)}"/>\n`;
  const hidden = hasVoids ? array("UInt8", "vtkGhostType") : "";
  yield `${opening(type)}<${type} WholeExtent="${extentOf(axes, 0, axes[axes.length - 1].length)}" GhostLevel="0"`;
  yield `${isImage ? imageAttributes(whole) : ""}>\n${timeData(snapshot)}<PPointData Scalars="${escapeXml(snapshot.fields[0])}">\n`;
  for (const name of snapshot.fields) yield array("Float64", name);
  yield `${!isImage && snapshot.body ? array("Int32", regionsName(snapshot)) : ""}${hidden}</PPointData>\n`;
  if (hasVoids) yield `<PCellData>\n${hidden}</PCellData>\n`;
  if (!isImage)
    yield `<PCoordinates>\n${[0, 1, 2].map((axis) => array("Float64", axisName(snapshot, axis))).join("")}</PCoordinates>\n`;
  for (const { file, first, points } of pieces)
    yield `<Piece Extent="${extentOf(axes, first, points)}" Source="${escapeXml(file)}"/>\n`;
  yield `</${type}>\n</VTKFile>\n`;
}

/** The index of a series. */
export function* pvd(entries: readonly { readonly time: number; readonly file: string }[]): Generator<string> {
  yield `${PROLOGUE}<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">\n<Collection>\n`;
  yield entries
    .map(({ time, file }) => `<DataSet timestep="${time < Infinity ? time : 0}" part="0" file="${escapeXml(file)}"/>\n`)
    .join("");
  yield "</Collection>\n</VTKFile>\n";
}

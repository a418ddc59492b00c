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

const forEachAxis = ({ axes }: Snapshot, of: (axis: Float64Array) => string | number, absent: string) =>
  [0, 1, 2].map((i) => (axes[i] ? of(axes[i]) : absent)).join(" ");

/** A data set on the grid's own points, with an array for each field, and with the voids blanked. `rest` adds to its one piece. */
function* dataSet(
  snapshot: Snapshot,
  type: string,
  attributes: string,
  hasRegions: boolean,
  rest: Iterable<string> = [],
): Generator<string> {
  const { fields, time, values } = snapshot;
  const hasVoids = values.includes(Number.NaN);
  const extent = forEachAxis(snapshot, ({ length }) => `0 ${length - 1}`, "0 0");
  yield `${PROLOGUE}<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n`;
  yield `<${type} WholeExtent="${extent}"${attributes}>\n`;
  if (time < Infinity)
    yield `<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray></FieldData>\n`;
  yield `<Piece Extent="${extent}">\n<PointData Scalars="${escapeXml(fields[0])}">\n`;
  for (const name of fields) yield* dataArray(name, snapshot.field(name).values);
  if (hasRegions) yield* dataArray(fields.includes("region") ? "region number" : "region", regionsAtPoints(snapshot));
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
export function vti(snapshot: Snapshot): Generator<string> {
  if ((snapshot.body?.regions.length ?? 1) > 1) throw new ProblemError("", VTI_IS_UNIFORM);
  const [origin, spacing] = [forEachAxis(snapshot, (axis) => axis[0], "0"), forEachAxis(snapshot, imageSpacing, "1")];
  return dataSet(snapshot, "ImageData", ` Origin="${origin}" Spacing="${spacing}"`, !!snapshot.body?.regionAt);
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
export function vtr(snapshot: Snapshot): Generator<string> {
  const { axes, axisNames, body } = snapshot;
  function* coordinates() {
    yield "<Coordinates>\n";
    for (const axis of [0, 1, 2]) yield* dataArray(axisNames[axis] ?? `axis ${axis}`, axes[axis] ?? Float64Array.of(0));
    yield "</Coordinates>\n";
  }
  return dataSet(snapshot, "RectilinearGrid", "", !!body, coordinates());
}

/** The index of a series. */
export function* pvd(entries: readonly { readonly time: number; readonly file: string }[]): Generator<string> {
  yield `${PROLOGUE}<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">\n<Collection>\n`;
  yield entries
    .map(({ time, file }) => `<DataSet timestep="${time < Infinity ? time : 0}" part="0" file="${escapeXml(file)}"/>\n`)
    .join("");
  yield "</Collection>\n</VTKFile>\n";
}

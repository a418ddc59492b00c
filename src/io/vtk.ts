import { base64Chunks, escapeXml } from "../encoding.js";
import { ProblemError } from "../errors.js";
import { evenSpacing } from "../mesh/axis.js";
import type { Snapshot } from "../run/types.js";

/** VTK's XML formats. */

const PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n';

function imageSpacing(axis: Float64Array): number {
  const spacing = evenSpacing(axis);
  if (spacing === undefined) throw new ProblemError("", "a .vti file holds evenly spaced points only. Write CSV.");
  return spacing;
}

/** Image data on the grid's own points, with an array for each field. */
export function* vti(snapshot: Snapshot): Generator<string> {
  const { axes, fields, time } = snapshot;
  const forEachAxis = (of: (axis: Float64Array) => string | number, absent: string) =>
    [0, 1, 2].map((i) => (axes[i] ? of(axes[i]) : absent)).join(" ");
  const extent = forEachAxis(({ length }) => `0 ${length - 1}`, "0 0");
  const spacing = forEachAxis(imageSpacing, "1");
  yield `${PROLOGUE}<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n`;
  yield `<ImageData WholeExtent="${extent}" Origin="${forEachAxis((axis) => axis[0], "0")}" Spacing="${spacing}">\n`;
  if (time < Infinity)
    yield `<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray></FieldData>\n`;
  yield `<Piece Extent="${extent}">\n<PointData Scalars="${escapeXml(fields[0])}">\n`;
  for (const name of fields) {
    const { buffer, byteOffset, byteLength } = snapshot.field(name).values;
    // The length and the values are coded as one stream.
    const block = new Uint8Array(8 + byteLength);
    new DataView(block.buffer).setBigUint64(0, BigInt(byteLength), true);
    block.set(new Uint8Array(buffer, byteOffset, byteLength), 8);
    yield `<DataArray type="Float64" Name="${escapeXml(name)}" format="binary">`;
    yield* base64Chunks(block);
    yield "</DataArray>\n";
  }
  yield "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>\n";
}

/** The index of a series. */
export function* pvd(entries: readonly { readonly time: number; readonly file: string }[]): Generator<string> {
  yield `${PROLOGUE}<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">\n<Collection>\n`;
  yield entries
    .map(({ time, file }) => `<DataSet timestep="${time < Infinity ? time : 0}" part="0" file="${escapeXml(file)}"/>\n`)
    .join("");
  yield "</Collection>\n</VTKFile>\n";
}

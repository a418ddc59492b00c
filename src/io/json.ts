import type { Snapshot } from "../run/types.js";

/** JSON has no Infinity, which is a steady state's time. */
export const toJsonText = (data: unknown) =>
  JSON.stringify(data, (_, value) => (value === Infinity ? "steady" : value));

const VALUES_PER_CHUNK = 8192;

function* list(values: Float64Array): Generator<string> {
  for (let first = 0; first < values.length; first += VALUES_PER_CHUNK)
    yield (first ? "," : "[") +
      values
        .subarray(first, first + VALUES_PER_CHUNK)
        .join()
        .replaceAll("NaN", "null");
  yield "]";
}

/** `values` is the first field, x fastest, with null in a void. A system also has `fields`, with each by name. */
export function* snapshotJson(snapshot: Snapshot): Generator<string> {
  const { time, shape, axes, axisNames, body, values, fields } = snapshot;
  const outline = body && { axisNames, body: { cuts: body.cuts, regions: [...body.regions] } };
  yield `${toJsonText({ time, shape, axes: axes.map((axis) => [...axis]), ...outline }).slice(0, -1)},"values":`;
  yield* list(values);
  for (const [i, name] of fields.length > 1 ? fields.entries() : []) {
    yield `${i ? "," : ',"fields":{'}${JSON.stringify(name)}:`;
    yield* list(snapshot.field(name).values);
  }
  yield fields.length > 1 ? "}}\n" : "}\n";
}

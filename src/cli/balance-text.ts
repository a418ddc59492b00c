import { regionNames } from "../problem/body/region-names.js";
import { faceNames } from "../problem/boundary.js";
import type { Model } from "../problem/model.js";
import { brief } from "../wording.js";
import type { FieldSummary } from "./summary.js";
import { plainText, table } from "./table.js";

/** A field's heat balance for people. `flowText` gives "0" for rounding, and such surfaces are left out. */
export function balanceText(
  { axes, fields, time }: Model,
  index: number,
  { name, heatFlow, balance }: FieldSummary,
  flowText: (flow: number) => string,
): string {
  const field = fields[index];
  const periodic = faceNames(axes).filter((_, face) => !field.walls[face >> 1]);
  const hidden = [...periodic, ...regionNames(field), ...Object.keys(balance?.through ?? {})];
  const rowsOf = (flows: [string, number][], label: (name: string) => string) =>
    flows.map(([key, flow]) => [`  ${label(plainText(key))}`, flowText(flow)]).filter(([, text]) => text !== "0");
  const others = Object.entries(heatFlow).filter(([key]) => !hidden.includes(key));
  const of = fields.length > 1 ? ` of ${name}` : "";
  const section = (title: string, rows: string[][]) => (rows.length > 0 ? `${title}\n${table(rows, 1)}` : "");
  if (!balance)
    return section(
      `heat${of} in, per unit time`,
      rowsOf(others, (key) => `through ${key}`),
    );

  const { through, sources, carried, stored, leftOver } = balance;
  const rows = [
    ...rowsOf(Object.entries(through), (key) => `in through ${key}`),
    // "surface" may be just the sum of some voids that are listed.
    ...rowsOf(
      others.filter(([key]) => key !== "surface"),
      (key) => `  of those, ${key}`,
    ),
    ...rowsOf(
      [
        ["from sources", sources],
        ["carried in by the flow", carried],
      ],
      String,
    ),
  ];
  if (rows.length === 0 && flowText(stored) === "0")
    return `heat balance${of}: nothing comes in, and nothing is stored`;
  const passing =
    [...Object.values(through), sources, carried, stored].reduce((sum, flow) => sum + Math.abs(flow), 0) / 2;
  const share = Math.abs(leftOver) / passing;
  const rest = flowText(leftOver) === "0" || share < 1e-8 ? "0" : brief(leftOver, 2);
  return section(`heat balance${of}${time.steady ? "" : " at the end"}, per unit time`, [
    ...rows,
    ["  stored", flowText(stored)],
    ["  left over", rest],
  ]);
}

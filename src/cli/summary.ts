import { ProblemError } from "../errors.js";
import { volumeOf } from "../mesh/grid.js";
import { faceName } from "../problem/boundary.js";
import type { Field, Model } from "../problem/model.js";
import { gridsOf } from "../run/field-view.js";
import type { Gains } from "../run/reports.js";
import type { Extreme, Norms, Snapshot } from "../run/types.js";

export interface Spread {
  readonly min: Extreme;
  readonly max: Extreme;
  readonly mean: number;
}

/** Rates at one instant. `leftOver` is all that comes in, less what is stored. */
export interface Balance {
  /** Through surfaces that do not overlap. */
  readonly through: Record<string, number>;
  readonly sources: number;
  readonly carried: number;
  readonly stored: number;
  readonly leftOver: number;
}

/** What the command says of one field at the end. `--json` prints it as it is. */
export interface FieldSummary extends Spread {
  readonly name: string;
  readonly error: Norms | undefined;
  readonly integral: number;
  readonly melted: number | undefined;
  readonly heatFlow: Record<string, number>;
  readonly regions: Record<string, Spread> | undefined;
  readonly balance: Balance | undefined;
}

/** The names that between them cover every wall once. Undefined if there are none such. */
function wallNames(axes: readonly string[], { walls, body, curved }: Field): string[] | undefined {
  const faces = walls.flatMap((pair, axis) => (pair ? [0, 1].map((side) => faceName(axes, { axis, side })) : []));
  const all = (body ?? curved)?.surfaces.map(({ names }) => names).filter(({ length }) => length > 0) ?? [];
  // A void that has a condition on a patch alone is partly in "surface" too.
  for (const nameOf of [
    (names: readonly string[]) => names[0],
    (names: readonly string[]) => (names.includes("surface") ? "surface" : names[0]),
  ]) {
    const chosen = new Set([...faces, ...all.map(nameOf)]);
    if (all.every((names) => names.filter((name) => chosen.has(name)).length === 1)) return [...chosen];
  }
  return undefined;
}

/** The heat flow under which a field's flows are rounding. `size` is its largest magnitude. */
export function flowNoise(model: Model, index: number, size: number, passing: number): number {
  const grid = gridsOf(model)[index];
  const { conductivity } = model.fields[index];
  const conductance = grid.reduce(
    (sum, { min, max, points }, axis) => sum + (conductivity[axis] * volumeOf(grid) * points) / (max - min) ** 2,
    0,
  );
  return 1e-14 * size * conductance + 1e-12 * passing;
}

/** Every process must call it, as each has a part in the totals. */
export function summarize(last: Snapshot, model: Model, gains: readonly (Gains | undefined)[] = []): FieldSummary[] {
  return model.fields.map((field, i) => {
    const own = last.field(field.name);
    const spreadOver = (region?: string) => ({ min: own.min(region), max: own.max(region), mean: own.mean(region) });
    const heatFlow = Object.fromEntries(own.flowNames.map((name) => [name, own.heatFlow(name)]));
    const regions = own.regionNames.flatMap((name) => {
      try {
        return [[name, spreadOver(name)] as const];
      } catch (error) {
        // Others cover all of it.
        if (error instanceof ProblemError && error.path === "region") return [];
        throw error;
      }
    });
    const [names, gained] = [wallNames(model.axes, field), gains[i]];
    const balance =
      names && gained && balanceOf(Object.fromEntries(names.map((name) => [name, heatFlow[name]])), gained);
    return {
      name: field.name,
      error: own.error,
      integral: own.integral(),
      melted: own.melted() || undefined,
      heatFlow,
      ...spreadOver(),
      regions: regions.length > 0 ? Object.fromEntries(regions) : undefined,
      balance,
    };
  });
}

function balanceOf(through: Balance["through"], { sources, carried, stored }: Gains): Balance | undefined {
  const leftOver = Object.values(through).reduce((sum, flow) => sum + flow, sources + carried - stored);
  return Number.isFinite(leftOver) ? { through, sources, carried, stored, leftOver } : undefined;
}

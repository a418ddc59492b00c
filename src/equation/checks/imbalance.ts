import { ProblemError } from "../../errors.js";
import { weightedSum } from "../../mesh/quadrature.js";
import { gaussRule } from "../../numerics/gauss.js";
import { latticeSize, sampleInput } from "../../problem/datum.js";
import { integrate } from "../../scheme/conserved-sum.js";
import { isSingular } from "../../scheme/operator.js";
import { brief } from "../../wording.js";
import { projected } from "../edges/project.js";
import type { Drive } from "../forcing/drives.js";
import type { FieldSpace } from "../space.js";
import { settingOf } from "../space.js";

/** The net heat may be this share of the gross, for smooth data and for data with edges to integrate. */
const BALANCE = { smooth: 1e-10, edges: 1e-5 };
const GAUSS_POINTS = 4;

/** The heat that a drive puts in, by Gauss's rule in each cell: a second opinion, of higher order than the scheme's. */
function finerHeat({ grid, partition }: FieldSpace, { datum, lattice, face }: Drive): number {
  const rule = gaussRule(GAUSS_POINTS);
  const fine = (
    of: (cell: number, point: (typeof rule)[number], axis: number) => number,
    onFace: (axis: number) => number,
  ) =>
    grid.map(({ cells }, axis) =>
      axis === face?.axis
        ? Float64Array.of(onFace(axis))
        : new Float64Array(cells * GAUSS_POINTS).map((_, i) =>
            of(Math.floor(i / GAUSS_POINTS), rule[i % GAUSS_POINTS], axis),
          ),
    );
  const nodes = fine(
    (cell, { node }, axis) => grid[axis].min + 2 * grid[axis].uniformSpacing * (cell + node),
    (axis) => lattice[axis][0],
  );
  const weights = fine(
    (_, { weight }, axis) => 2 * grid[axis].uniformSpacing * weight,
    () => 1,
  );
  // One slice of the last axis at a time, to keep memory down.
  const last = nodes.length - 1;
  const slice = new Float64Array(latticeSize(nodes.slice(0, last)));
  const local = nodes[last].reduce((heat, at, i) => {
    const samples = sampleInput(datum, [...nodes.slice(0, last), [at]], 0, slice);
    return heat + weightedSum(weights.with(last, weights[last].subarray(i, i + 1)), samples);
  }, 0);
  return partition.sum(local);
}

/** Where no wall fixes the level, a steady state exists only if the heat that goes in also comes out. */
export function refuseImbalance(space: FieldSpace, drives: readonly Drive[]): void {
  const { model, grid, operators, partition } = space;
  if (!operators.every(isSingular)) return;
  const conduction = ({ face }: Drive) => (face ? model.field.conductivity[face.axis] : 1);
  let [net, gross, edged] = [0, 0, false];
  for (const drive of drives) {
    const { datum, lattice, face } = drive;
    const onGrid = projected(datum, settingOf(space), lattice, model.time);
    edged ||= !!onGrid.edges;
    const samples = sampleInput(onGrid, lattice, 0, new Float64Array(latticeSize(lattice)));
    const surface = grid.filter((_, axis) => axis !== face?.axis);
    net += conduction(drive) * integrate(surface, model.method.c, samples, partition);
    gross += conduction(drive) * Math.abs(integrate(surface, model.method.c, samples.map(Math.abs), partition));
  }
  if (Math.abs(net) <= (edged ? BALANCE.edges : BALANCE.smooth) * gross) return;
  if (!edged) {
    // Balanced data is off by the grid's own error. The finer rule then finds far less.
    const finer = drives.reduce((sum, drive) => sum + conduction(drive) * finerHeat(space, drive), 0);
    if (Math.abs(finer) < Math.abs(net) / 2) return;
  }
  const reason = `no steady state exists: no wall fixes the level, and the source and fluxes put in a net ${brief(net)} per unit time.`;
  throw new ProblemError("time", `${reason} Balance them, or give a wall a value or convection.`);
}

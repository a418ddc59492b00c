import { slabOf } from "../../engine/partition.js";
import { ProblemError } from "../../errors.js";
import { weightedSum } from "../../mesh/quadrature.js";
import { gaussRule } from "../../numerics/gauss.js";
import { range } from "../../numerics/vectors.js";
import { brickBox, centreOf } from "../../problem/body/bricks.js";
import { sampleInput, zerosOn } from "../../problem/datum.js";
import { isSingular } from "../../scheme/operator.js";
import { integrate } from "../../scheme/quadrature-rule.js";
import { brief, describePoint, quote } from "../../wording.js";
import type { BodyTerms } from "../body/body-terms.js";
import { projected } from "../edges/project.js";
import type { FieldEquation } from "../field-equation.js";
import type { Drive } from "../forcing/drives.js";
import { TooCoarse } from "../medium.js";
import type { FieldSpace } from "../space.js";
import { settingOf } from "../space.js";

/** The net heat may be this share of the gross, for smooth data and for data with edges to integrate. */
const BALANCE = { smooth: 1e-10, edges: 1e-5 };
const GAUSS_POINTS = 4;

/** The heat that a drive puts in, by Gauss's rule in each cell: a second opinion, of higher order than the scheme's. */
function finerHeat({ grid, partition }: FieldSpace, { datum, lattice, face }: Drive): number {
  const rule = gaussRule(GAUSS_POINTS);
  const rules = grid.map(({ cells, min, uniformSpacing }, axis) =>
    axis === face?.axis
      ? [{ at: lattice[axis][0], weight: 1 }]
      : range(cells).flatMap((cell) =>
          rule.map(({ node, weight }) => ({
            at: min + 2 * uniformSpacing * (cell + node),
            weight: 2 * uniformSpacing * weight,
          })),
        ),
  );
  const [nodes, weights] = [
    rules.map((own) => own.map(({ at }) => at)),
    rules.map((own) => Float64Array.from(own, ({ weight }) => weight)),
  ];
  // One slice of the last axis at a time, to keep memory down.
  const last = nodes.length - 1;
  const slice = zerosOn(nodes.slice(0, last));
  const slab = slabOf(grid[last]);
  const isHeld = (node: number) => {
    if (!slab || face?.axis === last) return grid[last].holdsEnd(face?.side ?? 0);
    const point = (2 * node) / GAUSS_POINTS - slab.first;
    return point >= 0 && point < slab.points;
  };
  const local = nodes[last].reduce((heat, at, i) => {
    if (!isHeld(i)) return heat;
    const samples = sampleInput(datum, [...nodes.slice(0, last), [at]], 0, slice);
    return heat + weightedSum(weights.with(last, weights[last].subarray(i, i + 1)), samples);
  }, 0);
  return partition.sum(local);
}

const noSteadyState = (net: number, where = "") =>
  `no steady state exists: no wall fixes the level${where}, and the source and fluxes put in a net ${brief(net)} per unit time.`;

/** In a body, the net heat of a piece may be the first share of the gross. Up to the second, the grid may be to blame. */
const PIECE_BALANCE = { allowed: 1e-6, coarse: 1e-2 };

function refusePieceImbalance({ space, data }: FieldEquation, body: BodyTerms, scratch: () => Float64Array): void {
  const { grid, model } = space;
  const { blocks } = body.ends;
  const { pieces, parts, owners } = blocks.body;
  for (const piece of pieces.filter(({ floats }) => floats)) {
    const [rates, inside] = [scratch(), blocks.indicatorOf(piece)];
    const heatOf = (values: Float64Array) =>
      integrate(
        grid,
        model.method.c,
        values.map((rate, i) => rate * inside[i] * body.medium.capacity[i]),
      );
    let [net, gross] = [0, 0];
    for (const load of data.forcing.steady) {
      body.placements.add(rates.fill(0), load, load.series[0]);
      net += heatOf(rates);
      gross += heatOf(rates.map(Math.abs));
    }
    if (Math.abs(net) <= PIECE_BALANCE.allowed * gross) continue;
    const [brick] = piece.bricks;
    const { name, path } = parts[owners[brick]];
    const around = `the piece around ${describePoint(centreOf(brickBox(blocks.body, brick)), model.axes, 3)}${path && ` (${name ? quote(name) : path})`}`;
    const reason = noSteadyState(net, pieces.length > 1 ? ` of ${around}` : "");
    const advice = "Balance them, or give one of its walls a value or convection.";
    if (Math.abs(net) < PIECE_BALANCE.coarse * gross)
      throw new TooCoarse("time", `${reason} ${advice} If they do balance, use more cells.`);
    throw new ProblemError("time", `${reason} ${advice}`);
  }
}

/** Where no wall fixes the level, a steady state exists only if the heat that goes in also comes out. */
export function refuseImbalance(field: FieldEquation, scratch: () => Float64Array): void {
  const {
    space,
    body,
    start: { drives },
  } = field;
  // A curved body's balance is judged with its result.
  if (field.curved) return;
  if (body) refusePieceImbalance(field, body, scratch);
  const { model, grid, operators } = space;
  if (body || !operators.every(isSingular)) return;
  const conduction = ({ face }: Drive) => (face ? model.field.conductivity[face.axis] : 1);
  let [net, gross, edged] = [0, 0, false];
  for (const drive of drives) {
    const { datum, lattice, face } = drive;
    const onGrid = projected(datum, settingOf(space), lattice, model.time);
    edged ||= !!onGrid.edges;
    const samples = sampleInput(onGrid, lattice, 0);

    net += conduction(drive) * integrate(grid, model.method.c, samples, face);
    gross += conduction(drive) * Math.abs(integrate(grid, model.method.c, samples.map(Math.abs), face));
  }
  if (Math.abs(net) <= (edged ? BALANCE.edges : BALANCE.smooth) * gross) return;
  if (!edged) {
    // Balanced data is off by the grid's own error. The finer rule then finds far less.
    const finer = drives.reduce((sum, drive) => sum + conduction(drive) * finerHeat(space, drive), 0);
    if (Math.abs(finer) < Math.abs(net) / 2) return;
  }
  throw new ProblemError("time", `${noSteadyState(net)} Balance them, or give a wall a value or convection.`);
}

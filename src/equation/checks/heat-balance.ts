import { extentOver, largestOver } from "../../engine/partition.js";
import { latticeOf, shapeOf, volumeOf } from "../../mesh/grid.js";
import type { Face } from "../../numerics/indexing.js";
import { copied } from "../../numerics/vectors.js";
import { latticeSize } from "../../problem/datum.js";
import { sampleProperty } from "../../problem/medium.js";
import { integrate } from "../../scheme/quadrature-rule.js";
import { wallDerivatives } from "../../scheme/wall-flux.js";
import { brief } from "../../wording.js";
import type { BlockEnd } from "../body/ends.js";
import { type Ends, wallOf } from "../body/ends.js";
import type { Port } from "../changing/ports.js";
import type { Equation } from "../equation.js";
import type { FieldEquation } from "../field-equation.js";
import { slowestDecay } from "../forcing/drives.js";
import { lineClosures } from "../medium.js";
import type { FieldSpace } from "../space.js";
import { crossingRates } from "../space.js";
import type { State } from "../state.js";
import { instantAt } from "../term.js";

/** The heat that goes in and does not come out, as a share of all that passes, that gets a warning. */
export const WARNED_IMBALANCE = 1e-3;

/** Adds up the heat that a field gains. */
class Tally {
  net = 0;
  gross = 0;
  /** What the errors that the solve allows could add. */
  slack = 0;

  add({ model, grid }: FieldSpace, values: Float64Array, factor: number, capacity?: Float64Array, face?: Face): void {
    const heat = capacity ? values.map((value, i) => value * capacity[i]) : copied(values);
    this.net += factor * integrate(grid, model.method.c, heat, face);
    for (let i = 0; i < heat.length; i++) heat[i] = Math.abs(heat[i]);
    this.gross += Math.abs(factor * integrate(grid, model.method.c, heat, face));
  }
}

/** Checks a steady state: what the walls conduct in, and what the sources, reactions and flow add, must come to nothing. */
export class HeatBalance {
  readonly #equation: Equation;
  readonly #tallies: Tally[];

  /** It reads the sources at once, as a stepper may transform them in place. */
  constructor(equation: Equation) {
    this.#equation = equation;
    this.#tallies = equation.fields.map(({ space, data, medium, body }) => {
      const tally = new Tally();
      if (body) {
        const [[rates]] = equation.workspace(1);
        rates.fill(0);
        for (const load of data.forcing.steady) if (!load.face) body.placements.add(rates, load, load.series[0]);
        tally.add(space, rates, 1, body.medium.capacity);
        return tally;
      }
      for (const { face, values, series, lift } of data.forcing.steady) {
        if (!face)
          tally.add(space, values, series[0] * lift[0] * (medium ? 1 : space.model.field.capacity), medium?.capacity);
      }
      return tally;
    });
  }

  /**
   * The heat that a field gains in all, and its share of what passes through; both zero if that is within the solve's
   * own errors. `raw` has the solution, and `scale` the range that the field has had.
   */
  imbalance(index: number, raw: Float64Array, scale: number): { net: number; share: number } {
    const { fields, reactions, start, model, conduction } = this.#equation;
    const { space, medium, flow, body } = fields[index];
    const { capacity, reaction, walls } = space.model.field;
    // The Taylor closure has no flux of its own that balances.
    if (space.radius === 0 || model.method.closure === "taylor") return { net: 0, share: 0 };
    // Nor is there a stored heat to balance, where ρc mixes the fields.
    if (conduction?.fields[index].storageFactor) return { net: 0, share: 0 };
    conduction?.read(start, instantAt(0));
    const tally = Object.assign(new Tally(), this.#tallies[index]);
    const [low, high] = extentOver(space.partition, raw);
    // At the value of its walls, all that passes through a level field is rounding.
    const isHeld = (space.model.field.body?.surfaces ?? walls.flat()).some((wall) => wall?.b === 0);
    if (isHeld && high - low <= 1e-11 * Math.max(-low, high, scale)) return { net: 0, share: 0 };
    const allowed =
      10 * model.method.tolerance * Math.max(high - low, reaction ? scale : 0) +
      1e3 * Number.EPSILON * Math.max(-low, high, scale);
    for (const term of [reaction && reactions, flow]) {
      if (!term) continue;
      const [rates] = this.#equation.workspace(1);
      for (const values of rates) values.fill(0);
      term.addRate(start, rates, instantAt(0));
      tally.add(space, rates[index], medium ? 1 : capacity, medium?.capacity);
      tally.slack += allowed * (term.bound.decay + term.bound.frequency) * capacity * volumeOf(space.grid);
    }
    const ports = conduction?.junctions.ports[index];
    if (body)
      addBodyWalls(
        tally,
        fields[index],
        body.ends,
        ports ?? raw,
        allowed,
        100 * Number.EPSILON * Math.max(-low, high, scale),
      );
    else this.#addWalls(tally, fields[index], raw, allowed);
    const net = Math.abs(tally.net) > tally.slack ? tally.net : 0;
    return { net, share: net && Math.abs(net) / (tally.gross / 2) };
  }

  check(raw: State, scales: readonly number[]): void {
    const { fields } = this.#equation;
    for (const [i, { space }] of fields.entries()) {
      const { share } = this.imbalance(i, raw[i], scales[i]);
      if (!(share > WARNED_IMBALANCE)) continue;
      const { name } = space.model.field;
      const what = `the heat${fields.length > 1 ? ` of ${name}` : ""} does not balance: ${brief(100 * share, 2)}% of what passes through is unaccounted for`;
      space.warnings.add("imbalance", name, `${what}, and the result may be off by as much. Use more cells.`);
    }
  }

  #addWalls(tally: Tally, { space, data, start }: FieldEquation, raw: Float64Array, allowed: number): void {
    const { grid, model } = space;
    const { walls, conductivity, varying } = model.field;
    for (const axis of grid.keys()) {
      const surface = grid.toSpliced(axis, 1);
      tally.slack += (allowed * conductivity[axis] * volumeOf(surface)) / (grid[axis].max - grid[axis].min);
      for (const [side, closures] of lineClosures(space, axis).entries()) {
        const face = { axis, side };
        const datum = data.wallDatum(face, instantAt(0), new Float64Array(raw.length / shapeOf(grid)[axis]));
        const { a = 0 } = walls[axis]?.[side] ?? {};
        if (a === 0 && largestOver(space.partition, datum) === 0) continue;
        for (let line = 0; line < datum.length; line++) datum[line] += a * start.level;
        const derivatives = wallDerivatives(grid, face, model.method.c, raw, datum, closures);
        const onWall = varying && sampleProperty(varying.conductivity[axis], latticeOf(grid, face), true);
        tally.add(space, derivatives, onWall ? 1 : conductivity[axis], onWall, face);
      }
    }
  }
}

/** `solution` is the raw values, or else the ports that have been solved for. */
function addBodyWalls(
  tally: Tally,
  { space, data, start }: FieldEquation,
  ends: Ends,
  solution: Float64Array | ReadonlyMap<BlockEnd, Port>,
  allowed: number,
  rounding: number,
): void {
  const { grid, model, partition } = space;
  let [net, gross] = [0, 0];
  for (const site of ends.walls) {
    const datum = data.wallDatum(wallOf(site), instantAt(0), new Float64Array(latticeSize(site.lattice)));
    if (site.surface.a === 0 && !site.surface.exchange && datum.every((value) => value === 0)) continue;
    for (const { end, places } of site.ends) {
      const heats =
        solution instanceof Float64Array
          ? ends.heatThrough(end, solution, { data: datum, places, level: start.level })
          : solution.get(end)?.heats(ends);
      for (const heat of heats ?? []) {
        net += heat;
        gross += Math.abs(heat);
      }
    }
  }
  tally.net += partition.sum(net);
  tally.gross += partition.sum(gross);
  const rate = slowestDecay(model.field, grid) + Math.min(...crossingRates(space));
  tally.slack += rounding * ends.wallConductance + allowed * rate * model.field.capacity * volumeOf(grid);
}

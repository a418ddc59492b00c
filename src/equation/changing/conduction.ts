import type { Arena } from "../../engine/arena.js";
import { forEachPlace, probeEntries } from "../body/probed-matrix.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";
import { assign } from "../state.js";
import type { SpectralBound, StageTime, Term } from "../term.js";
import { instantAt } from "../term.js";
import { FieldConduction } from "./field-conduction.js";
import { Junctions } from "./junctions.js";
import type { Junction, Port } from "./ports.js";
import { StandIn } from "./stand-in.js";
import type { Unknowns } from "./unknowns.js";

/** The points that the stencil and the slope read on either side. */
const STENCIL_REACH = 3;

/** A junction's last linearisation, and room for a derivative. */
interface Linearised {
  readonly junction: Junction;
  readonly matrix: Float64Array;
  /** For each port. */
  readonly drags: Float64Array[];
  readonly inputs: Float64Array[];
  readonly jumps: Float64Array[];
}

/** The conduction and the data of all the fields, where materials or conditions change. A wall can join any of them. */
export class Conduction implements Term {
  readonly fields: readonly FieldConduction[];
  readonly unknowns: readonly Unknowns[];
  readonly junctions: Junctions;
  readonly standIns: readonly StandIn[];
  readonly #equations: readonly FieldEquation[];
  readonly #arena: Arena;
  readonly #linearised: Linearised[];
  readonly #jumpChanges = new Map<Port, Float64Array>();
  /** For each field, its largest diffusivity over the typical one. */
  readonly #stiffness: Float64Array;
  #probes: State[] | undefined;

  constructor(equations: readonly FieldEquation[], arena: Arena) {
    this.#equations = equations;
    this.#arena = arena;
    this.fields = equations.map((equation) => new FieldConduction(equation, arena));
    this.unknowns = this.fields.map(({ unknowns }) => unknowns);
    this.junctions = new Junctions(equations, this.unknowns);
    for (const [i, field] of this.fields.entries()) field.connect(this.junctions.ports[i], arena);
    this.standIns = this.fields.map((field, i) => new StandIn(field, this.junctions.ports[i].values()));
    this.#stiffness = new Float64Array(equations.length).fill(1);
    this.#linearised = this.junctions.all.map((junction) => {
      const arrays = () => junction.ports.map(({ jumps }) => jumps.slice());
      const jumps = arrays();
      for (const [i, port] of junction.ports.entries()) this.#jumpChanges.set(port, jumps[i]);
      return { junction, matrix: junction.matrix.slice(), drags: arrays(), inputs: arrays(), jumps };
    });
  }

  stiffnessOf(field: number): number {
    return this.#stiffness[field];
  }

  get bound(): SpectralBound {
    return { decay: Math.max(...this.#equations.map(({ bound }) => bound.decay)), frequency: 0 };
  }

  #readPoints(state: State, time: number, withSlopes: boolean): void {
    for (const [i, unknowns] of this.unknowns.entries()) unknowns.read(state[i], withSlopes);
    const values = this.unknowns.map((unknowns) => unknowns.values);
    for (const field of this.fields) field.readFactors(values, time, withSlopes);
    if (withSlopes) for (const [i, { stiffness }] of this.fields.entries()) this.#stiffness[i] = stiffness;
  }

  /** Works out u, Φ, the factors and the values at the junctions. */
  read(state: State, at: StageTime, withSlopes = false): void {
    this.#readPoints(state, at.time, withSlopes);
    for (const field of this.fields) field.readPorts();
    for (const junction of this.junctions.all) junction.solve(at, withSlopes);
  }

  /** Takes up how stiff the conduction now is, for an explicit step. */
  measureStiffness(state: State, time: number): void {
    this.#readPoints(state, time, true);
  }

  addRate(state: State, rates: State, at: StageTime, isCareful = false): void {
    this.read(state, at);
    for (const [i, field] of this.fields.entries()) field.addRate(rates[i], at, isCareful);
  }

  linearise(state: State, time: number): void {
    const at = instantAt(time);
    this.read(state, at, true);
    for (const field of this.fields) field.linearise(at, this.unknowns);
    for (const standIn of this.standIns) standIn.linearise(this.junctions.walls);
    for (const { junction, matrix, drags } of this.#linearised) {
      matrix.set(junction.matrix);
      assign(
        drags,
        junction.ports.map((port) => port.drags),
      );
    }
  }

  /** The arrays that hold the last linearisation, for a checkpoint. */
  get linearisation(): Float64Array[] {
    return [
      this.#stiffness,
      ...[...this.fields, ...this.standIns].flatMap(({ linearisation }) => linearisation),
      ...this.#linearised.flatMap(({ matrix, drags }) => [matrix, ...drags]),
    ];
  }

  addDerivative(direction: State, out: State): void {
    for (const [i, field] of this.fields.entries()) field.readDirection(direction, i);
    for (const {
      junction: { ports },
      matrix,
      drags,
      inputs,
      jumps,
    } of this.#linearised) {
      const count = ports.length;
      for (const [i, port] of ports.entries()) {
        const { change, varied } = this.fields[port.field];
        port.changes(change, varied[port.end.face.axis]?.change, drags[i], inputs[i], jumps[i]);
      }
      for (let line = 0, at = 0; line < inputs[0].length; line++)
        for (let i = 0; i < count; i++)
          for (let j = 0; j < count; j++) jumps[i][line] += matrix[at++] * inputs[j][line];
    }
    const jumpsOf = (port: Port) => this.#jumpChanges.get(port) as Float64Array;
    for (const [i, field] of this.fields.entries()) field.addDerivative(direction, out[i], jumpsOf);
  }

  /**
   * The most that the last linearisation overstates the stiffness at any point of this state, for a shift. A point that
   * has reached its melting temperature since then has none left.
   */
  softening(state: State, shift: number): number {
    let most = 1;
    for (const [i, { unknowns, kept }] of this.fields.entries()) {
      const { radius } = this.#equations[i].space;
      unknowns.read(state[i], true);
      for (let point = 0; point < state[i].length; point++) {
        const ratio =
          (shift + radius * kept.potentialSlopes[point]) / (shift + radius * unknowns.potentialSlopes[point]);
        if (ratio > most) most = ratio;
      }
    }
    return most;
  }

  /** In 1D: the entries of the derivative. With `placesOnly`, it gives a zero at each place that could ever hold one. */
  entries(
    add: (row: number, rowField: number, column: number, columnField: number, weight: number) => void,
    placesOnly: boolean,
  ): void {
    const {
      grid: [axis],
    } = this.#equations[0].space;
    const fields = [...this.fields.keys()];
    const { solid = [] } = this.fields[0].body.medium;
    for (const [point, isSolid] of solid.entries())
      if (!isSolid) for (const field of fields) add(point, field, point, field, -1);
    if (placesOnly) {
      const periodic = this.#equations.some(({ space }) => space.grid[0].periodic);
      forEachPlace(axis, periodic, STENCIL_REACH, (row, column) => {
        for (const one of fields) for (const other of fields) add(row, one, column, other, 0);
      });
      return;
    }
    this.#probes ??= [0, 1].map(() => fields.map(() => this.#arena.allocate(axis.points)));
    const [inputs, outs] = this.#probes;
    for (const columnField of fields) {
      for (const values of inputs) values.fill(0);
      probeEntries(
        () => this.addDerivative(inputs, outs),
        inputs[columnField],
        outs,
        (row, column, weight, rowField) => add(row, rowField, column, columnField, weight),
      );
    }
  }
}

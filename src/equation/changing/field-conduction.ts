import type { Arena } from "../../engine/arena.js";
import { LineTerm } from "../../engine/constants.js";
import { extentOver } from "../../engine/partition.js";
import type { StretchLines } from "../../engine/stretch-lines.js";
import { Sweeper } from "../../engine/sweeper.js";
import type { Vectors } from "../../engine/vectors.js";
import { remember } from "../../memo.js";
import { blockGrid, latticeOf } from "../../mesh/grid.js";
import type { Changes, Property } from "../../problem/changing/model.js";
import { factorsIn } from "../../problem/changing/model.js";
import { countPoints } from "../../problem/model.js";
import { sweptAxis } from "../../scheme/operator.js";
import { stretchClosure } from "../../scheme/stretch-end.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { BlockEnd } from "../body/ends.js";
import { partsInSpace, warnOfRoughParts } from "../checks/sampled-parts.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";
import type { StageTime } from "../term.js";
import { Factor, FactorCompiler } from "./factors.js";
import type { Port } from "./ports.js";
import { Unknowns } from "./unknowns.js";

/** What one axis of a field keeps, where k has a factor G that changes. */
interface Varied {
  readonly factor: Factor;
  /** α G, and the coefficient of the slope of Φ. */
  readonly diffusivity: Float64Array;
  readonly drift: Float64Array;
  /** As of the last linearisation: those two, what G multiplies in the rate, α × the slope of Φ, and dG/dy for each field. */
  readonly kept: {
    diffusivity: Float64Array;
    drift: Float64Array;
    byFactor: Float64Array;
    bySlope: Float64Array;
    slopes: Float64Array[];
  };
  /** The change of G along a direction. */
  readonly change: Float64Array;
}

/**
 * One field's part of ∇·(k ∇u)/ρc, with k = α G Φ'(u) and ρc = B H'(u) in units of the typical ρc:
 * H' u_t = (α G Q Φ + α ∇G·∇Φ + the drift × G ∇Φ + the source)/B.
 */
export class FieldConduction {
  readonly unknowns: Unknowns;
  readonly body: BodyTerms;
  readonly varied: (Varied | undefined)[];
  readonly storageFactor: Factor | undefined;
  /** As of the last linearisation: dΦ/dy, 1/B, and the rate's slope by each field that B names. */
  readonly kept: { potentialSlopes: Float64Array; perStorage: Float64Array | undefined; storageSlopes: Float64Array[] };
  /** The change of Φ along a direction. */
  readonly change: Float64Array;
  readonly #equation: FieldEquation;
  readonly #vectors: Vectors;
  readonly #slopes: (StretchLines | undefined)[];
  readonly #scratch: Float64Array | undefined;
  #lines: StretchLines[] = [];
  #ports: Port[] = [];
  #sweeper: Sweeper | undefined;

  constructor(equation: FieldEquation, arena: Arena) {
    const { space } = equation;
    const body = equation.body as BodyTerms;
    const { blocks } = body.ends;
    const array = () => arena.allocate(countPoints(space.model.cells));
    const compiler = remember(() => new FactorCompiler(blocks, space.model.fields.length, arena));
    const factorOf = (pick: (changes: Changes) => Property | undefined) => {
      const properties = blocks.body.fillings.map((filling) => filling?.changes && pick(filling.changes));
      return properties.some(Boolean) ? new Factor(properties, compiler()) : undefined;
    };
    for (const { filling, stretches } of blocks.solid) {
      const parts = factorsIn(filling).flatMap(partsInSpace);
      if (parts.length === 0) continue;
      const grid = blockGrid(space.grid, stretches);
      warnOfRoughParts({ ...space, grid }, parts, latticeOf(grid), "Use more cells, or give the narrow part a region.");
    }
    this.#equation = equation;
    this.body = body;
    this.#vectors = arena.vectors;
    this.unknowns = new Unknowns(space, blocks, arena);
    this.varied = space.grid.map((_, axis) => {
      const factor = factorOf(({ conductivityFactors }) => conductivityFactors?.[axis]);
      const kept = () => ({
        diffusivity: arena.copy(body.medium.alpha[axis]),
        drift: array(),
        byFactor: array(),
        bySlope: array(),
        slopes: (factor?.slopes ?? []).map(array),
      });
      return factor && { factor, diffusivity: array(), drift: array(), change: array(), kept: kept() };
    });
    this.storageFactor = factorOf(({ storageFactor }) => storageFactor);
    this.kept = {
      potentialSlopes: array().fill(1),
      perStorage: this.storageFactor && array().fill(1),
      storageSlopes: (this.storageFactor?.slopes ?? []).map(array),
    };
    this.change = array();
    this.#scratch = this.storageFactor && array();
    this.#slopes = space.grid.map((_, axis) =>
      this.varied[axis] || body.medium.drift[axis] ? body.lines(axis, LineTerm.slope) : undefined,
    );
  }

  /** Leaves these ends to their junctions. */
  connect(ports: ReadonlyMap<BlockEnd, Port>, arena: Arena): void {
    const { ends } = this.body;
    const { grid, all } = ends.blocks;
    this.#ports = [...ports.values()];
    this.#lines = grid.map((_, axis) => this.body.lines(axis, LineTerm.diffusion, ends.table(axis, arena, ports)));
    const { filling } = all[0];
    if (all.length > 1 || !filling || filling.varying || this.#slopes.some(Boolean)) return;
    // One block of one material takes the fast stencil, where rounding allows.
    const axes = grid.map(({ points, isRing, stretches: [stretch] }, axis) => {
      const insulated = stretchClosure(ends.c, stretch, 0, 1);
      const rate = filling.conductivity[axis] / filling.capacity / (2 * stretch.spacing) ** 2;
      return sweptAxis({ c: ends.c, points, rate, closures: isRing ? undefined : [insulated, insulated] });
    });
    this.#sweeper = new Sweeper(arena, axes, 0);
  }

  /** Once every field's unknowns are read: takes up the factors. */
  readFactors(values: State, time: number, withSlopes: boolean): void {
    const { alpha, drift } = this.body.medium;
    this.storageFactor?.update(values, time, withSlopes);
    for (const [axis, own] of this.varied.entries()) {
      if (!own) continue;
      own.factor.update(values, time, withSlopes);
      this.#vectors.setProducts(own.diffusivity, alpha[axis], own.factor.values);
      if (drift[axis]) this.#vectors.setProducts(own.drift, drift[axis], own.factor.values);
      else own.drift.fill(0);
      this.#slopes[axis]?.add(alpha[axis], own.factor.values, own.drift);
    }
  }

  /** Once the factors are read: takes up the points by the junctions. */
  readPorts(): void {
    for (const port of this.#ports) port.read(this.unknowns, this.varied[port.end.face.axis]?.factor.values);
  }

  #addUndivided(out: Float64Array, at: StageTime, isCareful: boolean): void {
    const {
      medium: { alpha, drift },
      placements,
    } = this.body;
    const { potential } = this.unknowns;
    if (this.#sweeper && !isCareful) this.#sweeper.accumulate(potential, out, 1, []);
    else {
      for (const [axis, lines] of this.#lines.entries()) {
        lines.add(this.varied[axis]?.diffusivity ?? alpha[axis], potential, out);
        this.#slopes[axis]?.add(this.varied[axis]?.drift ?? (drift[axis] as Float64Array), potential, out);
      }
    }
    for (const port of this.#ports)
      port.addLifts(out, this.varied[port.end.face.axis]?.diffusivity ?? alpha[port.end.face.axis]);
    const { data } = this.#equation;
    const sources = data.window.loads.filter(({ face }) => !face);
    for (const [i, weight] of data.weigh(sources, at).entries()) placements.add(out, sources[i], weight);
  }

  /** Once the junctions are solved. */
  addRate(out: Float64Array, at: StageTime, isCareful: boolean): void {
    const [scratch, storage] = [this.#scratch, this.storageFactor?.values];
    this.#addUndivided(scratch?.fill(0) ?? out, at, isCareful);
    if (scratch && storage) for (let i = 0; i < out.length; i++) out[i] += scratch[i] / storage[i];
  }

  /** Once the junctions are solved, with slopes. `all` has every field's unknowns. */
  linearise(at: StageTime, all: readonly Unknowns[]): void {
    const { alpha, drift } = this.body.medium;
    const [{ potential, potentialSlopes }, vectors] = [this.unknowns, this.#vectors];
    this.kept.potentialSlopes.set(potentialSlopes);
    for (const [axis, own] of this.varied.entries()) {
      if (!own) continue;
      const { kept } = own;
      kept.diffusivity.set(own.diffusivity);
      kept.drift.set(own.drift);
      this.#lines[axis].add(alpha[axis], potential, kept.byFactor.fill(0));
      if (drift[axis]) this.#slopes[axis]?.add(drift[axis], potential, kept.byFactor);
      for (const port of this.#ports) if (port.end.face.axis === axis) port.addLifts(kept.byFactor, alpha[axis]);
      this.#slopes[axis]?.add(alpha[axis], potential, kept.bySlope.fill(0));
      for (const [k, { field, values }] of own.factor.slopes.entries())
        vectors.setProducts(kept.slopes[k], values, all[field].valueSlopes);
    }
    const [scratch, storage, { perStorage, storageSlopes }] = [this.#scratch, this.storageFactor, this.kept];
    if (!scratch || !storage || !perStorage) return;
    this.#addUndivided(scratch.fill(0), at, true);
    for (let i = 0; i < scratch.length; i++) perStorage[i] = 1 / storage.values[i];
    for (const [k, { field, values }] of storage.slopes.entries())
      for (let i = 0; i < scratch.length; i++)
        storageSlopes[k][i] = -scratch[i] * perStorage[i] ** 2 * values[i] * all[field].valueSlopes[i];
  }

  /** The first half of a derivative: the changes of Φ and of G along a direction. */
  readDirection(direction: State, index: number): void {
    this.#vectors.setProducts(this.change, this.kept.potentialSlopes, direction[index]);
    for (const own of this.varied) {
      own?.change.fill(0);
      for (const [k, { field }] of own?.factor.slopes.entries() ?? [])
        this.#vectors.addProducts((own as Varied).change, (own as Varied).kept.slopes[k], direction[field]);
    }
  }

  /** The second half. `jumpsOf` gives the change of the jumps at a port. */
  addDerivative(direction: State, out: Float64Array, jumpsOf: (port: Port) => Float64Array): void {
    const [{ alpha, drift }, { perStorage, storageSlopes }] = [this.body.medium, this.kept];
    const sum = this.#scratch?.fill(0) ?? out;
    for (const [axis, lines] of this.#lines.entries()) {
      const own = this.varied[axis];
      lines.add(own?.kept.diffusivity ?? alpha[axis], this.change, sum);
      this.#slopes[axis]?.add(own?.kept.drift ?? (drift[axis] as Float64Array), this.change, sum);
      if (!own?.factor.slopes.length) continue;
      this.#vectors.addProducts(sum, own.kept.byFactor, own.change);
      this.#slopes[axis]?.add(own.kept.bySlope, own.change, sum);
    }
    for (const port of this.#ports)
      port.addLifts(sum, this.varied[port.end.face.axis]?.kept.diffusivity ?? alpha[port.end.face.axis], jumpsOf(port));
    if (!perStorage) return;
    this.#vectors.addProducts(out, sum, perStorage);
    for (const [k, { field }] of this.storageFactor?.slopes.entries() ?? [])
      this.#vectors.addProducts(out, storageSlopes[k], direction[field]);
  }

  /** The arrays that hold the last linearisation. */
  get linearisation(): Float64Array[] {
    const { potentialSlopes, perStorage, storageSlopes } = this.kept;
    return [
      potentialSlopes,
      perStorage ?? [],
      ...storageSlopes,
      ...this.varied.flatMap((own) => (own ? Object.values(own.kept).flat() : [])),
    ].flat();
  }

  /** The largest diffusivity over the typical one, as of the last `read` with slopes. */
  get stiffness(): number {
    const largest = (values: Float64Array) => this.#vectors.largest(values);
    const storage = this.storageFactor ? extentOver(this.#equation.space.partition, this.storageFactor.values)[0] : 1;
    return (
      (largest(this.unknowns.potentialSlopes) *
        Math.max(...this.varied.map((own) => (own ? largest(own.factor.values) : 1)))) /
      storage
    );
  }
}

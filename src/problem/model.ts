import type { Expression } from "../formula/expression.js";
import type { Changes, Exchange } from "./changing/model.js";
import { changingData, namesFields } from "./changing/model.js";
import type { CurvedBody } from "./curved/model.js";
import type { Datum } from "./datum.js";
import type { NotesByKey } from "./table-notes.js";
import type { FilterName, ReactionFunction, Units } from "./types.js";

/** A checked problem. Everything downstream trusts it. */

/** a u + b ∂u/∂n = data, with a and b not negative and not both zero. */
export interface Wall {
  readonly a: number;
  readonly b: number;
  readonly data: Datum;
  /** The true b of a convecting wall along which k varies; `b` is then its value at the centre. */
  readonly varyingB?: Datum;
}

/** The low and the high wall of an axis; a periodic axis has none. */
export type Walls = readonly [Wall, Wall] | undefined;

export interface Medium {
  /** ρc. In a varying medium, a typical value. */
  readonly capacity: number;
  /** k, for each axis. In a varying medium, the k that gives the middle of its diffusivities. */
  readonly conductivity: readonly number[];
  readonly varying?: {
    readonly conductivity: readonly Datum[];
    /** The factors of ρc. */
    readonly storage: readonly Datum[];
    /** The greatest diffusivity over the least. */
    readonly contrast: number;
  };
  /** A key that a steady problem has left out of its material, so that ρc is not known. */
  readonly lacks?: string;
}

/** The part of a source that reads the fields. */
export interface Reaction {
  readonly path: string;
  readonly expression?: Expression;
  readonly react?: ReactionFunction["react"];
}

export interface Field extends Medium {
  readonly name: string;
  readonly initial: Datum | Float64Array;
  /** Without the reaction. */
  readonly source: Datum;
  readonly reaction: Reaction | undefined;
  /** Absent along an axis with no flow. */
  readonly velocity: readonly (Datum | undefined)[] | undefined;
  readonly exact: Datum | undefined;
  /** In a body they only tell which axes are periodic. */
  readonly walls: readonly Walls[];
  /** It holds the materials, the sources and the conditions of a body. The field's own medium is then their mean. */
  readonly body?: FieldBody;
  /** The same, in its place, if anything is given by an inequality. The field's own medium is then one of its parts'. */
  readonly curved?: CurvedBody;
}

/** A layer or a region. Part 0 is whatever no region covers. */
export interface Part {
  readonly path: string;
  readonly name: string | undefined;
  readonly isVoid: boolean;
  readonly box: Domain;
}

/** Grading by hand: cells no wider than `cell`, from one coordinate to another. */
export interface FineZone {
  readonly axis: number;
  readonly from: number;
  readonly to: number;
  readonly cell: number;
}

/** Anything but one Cartesian box with a uniform grid. The edges of its regions and patches cut it into bricks. */
export interface Body {
  /** Areas across the first axis go as this power of r: 0 if it is Cartesian, 1 in a cylinder and 2 in a sphere. */
  readonly power: number;
  /** For each axis, in order, with the domain's bounds. */
  readonly edges: readonly (readonly number[])[];
  readonly parts: readonly Part[];
  /** The part that each brick belongs to, x fastest. */
  readonly owners: Int32Array;
  /** Of the contact between two bricks that touch. Zero if there is none. */
  resistance(one: number, other: number): number;
  /** `"usual"` where the problem does not say. */
  readonly grading: "usual" | "auto" | "none";
  readonly zones: readonly FineZone[];
  /** Whether it is one Cartesian box after all, and is a body only for its materials or its conditions. */
  readonly isBox: boolean;
}

/** What a solid part holds of one field. */
export interface Filling extends Medium {
  readonly source: Datum;
  readonly reaction: Reaction | undefined;
  /** Absent where the field's start is an array. */
  readonly initial: Datum | undefined;
  /** Present if it changes with the fields or with time. The medium is then a typical one, and these are relative to it. */
  readonly changes?: Changes;
}

/** A condition on a body: a u + b ∂u/∂n = data, with k ∂u/∂n in place of ∂u/∂n if it is `conducted`. */
export interface Surface extends Wall {
  readonly conducted: boolean;
  /** The names that `heatFlow` counts it under. */
  readonly names: readonly string[];
  /** More heat that it lets in, besides its datum's. */
  readonly exchange?: Exchange;
}

/** Solid bricks that hang together. */
export interface SolidPiece {
  readonly bricks: readonly number[];
  /** Whether no wall has a hold on its level. */
  readonly floats: boolean;
}

export interface FieldBody extends Body {
  /** For each part. Absent for a void, and for a part that is wholly covered. */
  readonly fillings: readonly (Filling | undefined)[];
  readonly surfaces: readonly Surface[];
  /** For each axis, and at 2 × brick + side: the condition on that side of a solid brick, or -1 where more solid follows. */
  readonly surfaceAt: readonly Int32Array[];
  readonly pieces: readonly SolidPiece[];
  /** Roughly its slowest rate of decay. */
  readonly decay: number;
}

/** The stretches of one axis: stretch i runs from `cuts[i]` to `cuts[i + 1]`, and has `cells[i]` cells. */
export interface AxisLayout {
  readonly cuts: readonly number[];
  readonly cells: readonly number[];
}

export type Layout = readonly AxisLayout[];

/** Whether a field has only constant diffusion and data. */
export const isPlain = ({ reaction, velocity, varying, conductivity, body, curved }: Field) =>
  !body && !curved && !reaction && !velocity && !varying && !conductivity.includes(0);

export interface Schedule {
  /** A steady problem runs from 0 to infinity, with its data held as it is at 0. */
  readonly steady: boolean;
  readonly start: number;
  readonly end: number;
  /** Increasing, and ending with `end`. */
  readonly outputs: readonly number[];
}

export interface Settings {
  readonly c: number;
  readonly closure: "extrapolated" | "taylor";
  readonly filter: Exclude<FilterName, "auto">;
  readonly integrator: "auto" | "rk6" | "exponential" | "implicit";
  readonly dt: number | undefined;
  readonly tolerance: number;
}

/** The errors allowed. Each that is absent is free. */
export interface Accuracy {
  /** Whether it was given as one number, which then stands for every field. */
  readonly overall: boolean;
  readonly probes: number | undefined;
  readonly heatFlow: number | undefined;
  readonly fields: readonly (number | undefined)[];
}

export interface StopCondition {
  readonly path: string;
  readonly field: number;
  /** A point, or the name of a snapshot's method. */
  readonly of: readonly number[] | "min" | "max" | "mean";
  readonly region: string | undefined;
  readonly level: number;
  /** 1 if it waits for a rise, and -1 for a fall. */
  readonly sign: number;
}

export type Domain = readonly (readonly [min: number, max: number])[];

export interface Model {
  /** A copy of the problem, to rebuild the model from. */
  readonly problem: object;
  /** Whether that copy is plain data, with no functions, so that a worker can take it. */
  readonly portable: boolean;
  readonly domain: Domain;
  /** The names of the axes. */
  readonly axes: readonly string[];
  /** With `accuracy`, the first grid to try. */
  readonly cells: readonly number[];
  /** How a body's cells are shared. Without one, each axis is one stretch. */
  readonly layout: Layout | undefined;
  readonly accuracy: Accuracy | undefined;
  readonly fields: readonly Field[];
  readonly time: Schedule;
  readonly probes: readonly (readonly number[])[];
  readonly stops: readonly StopCondition[];
  readonly method: Settings;
  readonly notes: NotesByKey;
  readonly units: Units;
}

/** A model seen from one of its fields. */
export type FieldModel = Model & { readonly field: Field };

export function countPoints(cells: readonly number[]): number {
  return cells.reduce((product, count) => product * 2 * count, 1);
}

export const cellsOf = (layout: Layout) => layout.map(({ cells }) => cells.reduce((a, b) => a + b));

export const withLayout = (model: Model, layout: Layout): Model => ({ ...model, layout, cells: cellsOf(layout) });

export const sourcesOf = ({ source, body, curved }: Field) =>
  (body ?? curved)?.fillings.flatMap((filling) => filling?.source ?? []) ?? [source];

/** The sources and the wall data of a field. */
export function drivingData(field: Field): Datum[] {
  const walls = (field.body ?? field.curved)?.surfaces ?? field.walls.flatMap((pair) => pair ?? []);
  return [
    ...sourcesOf(field),
    ...walls.map(({ data }) => data),
    ...changingData(field).filter((datum) => !namesFields(datum)),
  ];
}

/** Whether a material is a formula or a function of the place, anywhere. */
export const variesSmoothly = (field: Field) =>
  (field.body?.fillings ?? [field]).some((medium) => medium?.varying) ||
  !!field.body?.fillings.some((filling) => filling?.changes?.conductivityFactors);

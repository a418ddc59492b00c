import type { Border } from "../../formula/borders.js";
import type { Expression } from "../../formula/expression.js";
import type { ScalarFormula } from "../../formula/scalar.js";
import type { Domain, Filling, Part, Surface } from "../model.js";

/** A body whose parts are given by inequalities, as checked. Its grid is uniform, and the surfaces cut through it. */

/** A point as formulas take it: x, y, z and t, and then the fields. */
export type Point = Float64Array;

export interface CurvedPart extends Part {
  /** The key of its inequality. */
  readonly key: string;
  /** Not zero where the part is, unless a later one covers that. */
  readonly condition: Expression;
  readonly holds: ScalarFormula;
  readonly borders: readonly Border[];
}

/** What all the fields share. Part 0 is whatever no other covers, and the outside of `body` is a last, void part. */
export interface Shape {
  readonly domain: Domain;
  readonly axes: readonly string[];
  /** 1 in r and z, and otherwise 0. */
  readonly power: number;
  readonly parts: readonly CurvedPart[];
  /** The planes that bound the patches of surfaces. */
  readonly patchBorders: readonly Border[];
  /** Of the contact between two parts. Zero if there is none. */
  resistance(one: number, other: number): number;
  /** Refuses a contact between parts that do not touch. */
  checkContacts(touch: (one: number, other: number) => boolean): void;
}

/** What lies beyond a surface is a part, or a face of the domain, which has a number below zero. */
export const beyondFace = (axis: number, side: number) => -1 - 2 * axis - side;

export interface CurvedBody extends Shape {
  /** For each part. Absent for a void, and where the problem gives too little, as it may for a part that is wholly covered. */
  readonly fillings: readonly (Filling | undefined)[];
  /** Refuses the problem if there is none. */
  fillingOf(part: number): Filling;
  /** Every condition that is stated, whether or not the body has a surface for it. */
  readonly surfaces: readonly Surface[];
  /** The number of the condition at a point of a wall. Refuses the problem if there is none. */
  surfaceAt(point: Point, beyond: number): number;
  /** Whether a face has no condition. */
  isBare(face: number): boolean;
  /** Refuses a patch, or a condition for "surface", that is among none of these conditions. */
  checkPatches(used: ReadonlySet<number>): void;
  /** Roughly its slowest rate of decay. */
  readonly decay: number;
}

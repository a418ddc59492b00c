import { FIELD_BIT } from "../../formula/expression.js";
import type { OfOneVariable } from "../../formula/of-one-variable.js";
import type { Integral } from "../../numerics/curve.js";
import type { Datum } from "../datum.js";
import type { Field, FieldBody, Filling, Surface } from "../model.js";

/** Materials and conditions that change with the fields or with time, as checked. */

/** A value that may name the fields. A table over u is held as a formula, with its knots. */
export interface Property extends Datum {
  readonly knots?: Float64Array;
}

/** The part of a property that depends on its own field alone. */
export interface FieldFunction {
  readonly path: string;
  readonly knots: Float64Array | undefined;
  readonly formula: OfOneVariable;
}

export interface PhaseChange {
  readonly path: string;
  readonly solidus: number;
  readonly liquidus: number;
  /** The latent heat at the solidus, in the units of `storage`. */
  readonly heat: number;
}

/** k = typical k × Φ'(u) × a factor, and ρc = typical ρc × H'(u) × a factor. Whatever is absent is 1. */
export interface Changes {
  /** Φ and H. Both are in the units of u, and agree with it at the start. H has the latent heat in it. */
  readonly potential: Integral | undefined;
  readonly storage: Integral | undefined;
  /** What does not split into a function of u and a function of the place. The first has one for each axis. */
  readonly conductivityFactors: readonly Property[] | undefined;
  readonly storageFactor: Property | undefined;
  readonly melting: PhaseChange | undefined;
  /** The functions that Φ and H are made of, and a value of u at which they hold. */
  readonly functions: readonly FieldFunction[];
  readonly origin: number;
}

export interface Transfer {
  /** The coefficient of convection, or the emissivity. */
  readonly strength: Property;
  readonly ambient: Datum;
}

/** Heat through a wall that is not linear in u with constant coefficients. */
export interface Exchange {
  readonly path: string;
  readonly convection: Transfer | undefined;
  readonly radiation: Transfer | undefined;
  /** The part of a flux that names the fields. */
  readonly flux: Datum | undefined;
  readonly absoluteZero: number;
  /** A typical coefficient of the convection and the radiation together. */
  readonly conductance: number;
}

export const STEFAN_BOLTZMANN = 5.670374419e-8;

/** Whether a property can have this value. */
export const isSound = (value: number) => value >= 0 && value < Infinity;

export const namesFields = ({ expression }: Datum) => !!expression && (expression.uses & FIELD_BIT) !== 0;

export function dataOfExchange({ exchange }: Surface): Property[] {
  const { convection, radiation, flux } = exchange ?? {};
  return [convection?.strength, convection?.ambient, radiation?.strength, radiation?.ambient, flux].filter(
    (datum) => datum !== undefined,
  );
}

/** All that a field's exchanges read. */
export const changingData = ({ body, curved }: Pick<Field, "body" | "curved">) =>
  (body ?? curved)?.surfaces.flatMap(dataOfExchange) ?? [];

export const factorsIn = (filling: Filling | undefined): Property[] =>
  [filling?.changes?.conductivityFactors ?? [], filling?.changes?.storageFactor ?? []].flat();

/** The factors of a field's materials. */
export const changingFactors = ({ body }: Pick<Field, "body">) => body?.fillings.flatMap(factorsIn) ?? [];

/** Whether any material or condition of a body changes. */
export const changesWithField = ({ fillings, surfaces }: Pick<FieldBody, "fillings" | "surfaces">) =>
  fillings.some((filling) => filling?.changes) || surfaces.some(({ exchange }) => exchange);

/** Whether that is so for any field of a body with straight edges. All the fields then take the same way. */
export const conductsNonlinearly = (fields: readonly Pick<Field, "body">[]) =>
  fields.some(({ body }) => body && changesWithField(body));

export const melts = ({ body }: Pick<Field, "body">) => !!body?.fillings.some((filling) => filling?.changes?.melting);

/** Whether a flux that names the fields can feed or drain a field, as a reaction does. */
export const reactsOnWalls = ({ body, curved }: Pick<Field, "body" | "curved">) =>
  !!(body ?? curved)?.surfaces.some(({ exchange }) => exchange?.flux);

/**
 * What the solver's unknowns are. In time they are the stored heat, H. A steady state that does not depend on that is
 * found for Φ, in which conduction is linear, unless something reads u: then it is found for u.
 */
export function unknownOf({ body, velocity, reaction }: Field, isSteady: boolean): "storage" | "potential" | undefined {
  if (!isSteady || velocity || body?.pieces.some(({ floats }) => floats)) return "storage";
  return reaction || changingData({ body }).some(namesFields) ? undefined : "potential";
}

/** The share that is liquid. `stored` is H, which tells it even at the melting point. */
export function liquidShare({ melting, storage }: Changes, u: number, stored?: number): number {
  if (!melting || !storage) return 0;
  const { solidus, liquidus, heat } = melting;
  if (liquidus > solidus) return Math.max(0, Math.min(1, (u - solidus) / (liquidus - solidus)));
  return stored === undefined || heat === 0
    ? +(u > solidus)
    : Math.max(0, Math.min(1, (stored - storage.value(solidus)) / heat));
}

/** Whether there is a condition, and it has a hold on the level of its field. */
export const holdsLevel = (surface: Surface | undefined) =>
  !!(surface?.a || surface?.exchange?.convection || surface?.exchange?.radiation);

/** A surface's exchange, as a convection that is typical of it. */
export function typicalForm(surface: Surface): Surface {
  const { exchange } = surface;
  if (!exchange) return surface;
  const { ambient } = exchange.convection ?? exchange.radiation ?? { ambient: surface.data };
  return { ...surface, a: 1, b: 1 / Math.max(exchange.conductance, 1e-100), data: { ...ambient, path: exchange.path } };
}

import type { DataMemo, FitOrigin } from "../equation/forcing/fitted-data.js";
import type { ForcingMemory } from "../equation/forcing/forcing.js";
import type { StepperKind } from "./choice.js";
import type { ControllerMemo } from "./controller.js";
import type { CollocationMemo } from "./steppers/collocation.js";
import type { TaylorMemo } from "./steppers/taylor.js";
import type { SwitchingMemo } from "./switching.js";

/** What a run needs besides its fields to go on with the same bits. `of` names the layout, and must change with it. */
export interface LoopMemo {
  readonly of: "loop 1";
  readonly kind: StepperKind;
  readonly stepper: unknown;
  /** For each field. */
  readonly data: readonly DataMemo[];
  readonly controller?: ControllerMemo;
  readonly renewed: boolean;
  readonly switching?: SwitchingMemo;
  /** Where they are not the fields themselves. */
  readonly unknowns?: readonly Float64Array[];
}

export interface Saved {
  readonly time: number;
  readonly steps: number;
  /** Unfiltered. With the time, they are all that is needed to go on. */
  readonly fields: readonly Float64Array[];
  /** For a field that melts: the share that is liquid at each point, which u does not tell at the melting point. */
  readonly liquid?: readonly (Float64Array | null)[];
  readonly memo?: { readonly of: string };
}

/** The layouts that release 0.1.0 wrote. */
type EarlierMemo =
  | {
      of: "rk6 1";
      shifted?: Float64Array;
      level: number;
      lastEvent: number;
      leg?: { from: number; target: number; forcing: ForcingMemory; done: number };
      forcing: ForcingMemory;
    }
  | { of: "exponential 1"; modes?: Float64Array; forcing: ForcingMemory }
  | (ControllerMemo & {
      of: "coupled 1";
      name: "rk6" | "exponential";
      stepper: CollocationMemo;
      fits: (FitOrigin | null)[];
      renewed: boolean;
    });

/** A stored memo in today's layout. Undefined for a layout that is not known, which the run can do without. */
export function readMemo(stored: Saved["memo"]): LoopMemo | undefined {
  const memo = stored as LoopMemo | EarlierMemo | undefined;
  const of = "loop 1";
  switch (memo?.of) {
    case of:
      return memo;
    case "rk6 1": {
      const { shifted, level, lastEvent, leg, forcing } = memo;
      const stepper: TaylorMemo = { shifted, level, lastEvent, done: leg?.done ?? 0 };
      const origin = leg && { time: leg.from, limit: leg.target, forcing: leg.forcing };
      return { of, kind: "taylor", stepper, data: [{ forcing, origin }], renewed: true };
    }
    case "exponential 1":
      return { of, kind: "modal", stepper: { modes: memo.modes }, data: [{ forcing: memo.forcing }], renewed: true };
    case "coupled 1": {
      const { name, stepper, fits, extents, guesses, step, renewed } = memo;
      const data = fits.flatMap((origin) => (origin ? { forcing: origin.forcing, origin } : []));
      const common = { of, data, controller: { extents, guesses, step }, renewed } as const;
      if (name === "rk6") return { ...common, kind: "butcher", stepper: { slope: stepper.arrays[0] } };
      return { ...common, kind: "collocation", stepper };
    }
    default:
      return undefined;
  }
}

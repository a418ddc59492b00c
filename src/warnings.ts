/** Each kind of warning, with the prefix that a checkpoint stores it under. */
const KINDS = {
  /** The grid misreads a datum or a material, so that any value may be off. */
  "unresolved-data": "resolution of ",
  /** A datum has a peak narrower than the grid. Only the values near it are off. */
  "narrow-peak": "peak in ",
  /** A field rings from point to point, or has a layer at a wall that is thinner than the grid. */
  "unresolved-field": "resolution in ",
  /** A flow has carried a field further than the grid can without smearing it. */
  smearing: "smearing of ",
  /** A steady state's heat does not balance. */
  imbalance: "imbalance of ",
  noise: "noise in ",
  /** Large terms cancel in a rate of change. */
  rounding: "rounding in ",
  /** A steady state is unstable, or is not the one that the start leads to. */
  unreached: "unreached",
  /** The start disagrees with the walls, under the Taylor closure. */
  quench: "quench",
  /** The problem leaves something open, such as a property beyond its table, and a choice was made. */
  assumed: "assumed for ",
} as const;

export type WarningKind = keyof typeof KINDS;

export interface Warning {
  readonly kind: WarningKind;
  /** The key or the field that it is about. */
  readonly subject: string;
  /** What the user reads. It names a remedy. */
  readonly message: string;
}

/** How a checkpoint holds a warning. */
export type StoredWarning = [cause: string, message: string];

/** A run's warnings, in the order that they arose. Each kind is given once for each subject. */
export class Warnings {
  #records: Warning[] = [];

  has(kind: WarningKind, subject: string): boolean {
    return this.#records.some((warning) => warning.kind === kind && warning.subject === subject);
  }

  add(kind: WarningKind, subject: string, message: string): void {
    if (!this.has(kind, subject)) this.#records.push({ kind, subject, message });
  }

  get records(): Warning[] {
    return [...this.#records];
  }

  save(): StoredWarning[] {
    return this.#records.map(({ kind, subject, message }) => [KINDS[kind] + subject, message]);
  }

  restore(stored: readonly StoredWarning[]): void {
    const kinds = Object.keys(KINDS) as WarningKind[];
    this.#records = stored.map(([cause, message]) => {
      // A kind from a later release keeps its message, and asks nothing of the grid.
      const kind = kinds.find((known) => cause.startsWith(KINDS[known]));
      return { kind: kind ?? "noise", subject: cause.slice(kind ? KINDS[kind].length : 0), message };
    });
  }
}

export const messagesOf = (warnings: readonly Warning[]) => warnings.map(({ message }) => message);

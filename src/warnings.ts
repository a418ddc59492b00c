/** What each kind of warning is about, and whether a finer grid would clear it. */
const KINDS = {
  /** The grid misreads a datum, a material or a flow. */
  "unresolved-data": { needsFinerGrid: true, storedAs: "resolution of " },
  /** A field rings from point to point. */
  "unresolved-field": { needsFinerGrid: true, storedAs: "resolution in " },
  noise: { needsFinerGrid: false, storedAs: "noise in " },
  /** Large terms cancel in a rate of change. */
  rounding: { needsFinerGrid: false, storedAs: "rounding in " },
  /** A steady state is unstable, or is not the one that the start leads to. */
  unreached: { needsFinerGrid: false, storedAs: "unreached" },
  /** The start disagrees with the walls, under the Taylor closure. */
  quench: { needsFinerGrid: false, storedAs: "quench" },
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

  get messages(): string[] {
    return this.#records.map(({ message }) => message);
  }

  get needFinerGrid(): boolean {
    return this.#records.some(({ kind }) => KINDS[kind].needsFinerGrid);
  }

  save(): StoredWarning[] {
    return this.#records.map(({ kind, subject, message }) => [KINDS[kind].storedAs + subject, message]);
  }

  restore(stored: readonly StoredWarning[]): void {
    const kinds = Object.keys(KINDS) as WarningKind[];
    this.#records = stored.map(([cause, message]) => {
      // A kind from a later release keeps its message, and asks nothing of the grid.
      const kind = kinds.find((known) => cause.startsWith(KINDS[known].storedAs));
      return { kind: kind ?? "noise", subject: cause.slice(kind ? KINDS[kind].storedAs.length : 0), message };
    });
  }
}

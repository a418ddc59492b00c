/** A number, or a formula of the parameters such as `"2*pi"`. */
export type Constant = number | string;

/** A function of the domain's coordinates and then time: `(x, t)`, `(x, y, t)` or `(x, y, z, t)`. */
export type ValueFunction = (...coordinatesThenTime: number[]) => number;

/** Values on a grid of times and coordinates. The axis that the object lists first runs fastest. */
export interface Table {
  t?: ArrayLike<number>;
  x?: ArrayLike<number>;
  y?: ArrayLike<number>;
  z?: ArrayLike<number>;
  r?: ArrayLike<number>;
  /** For a material, a coefficient or an emissivity, and then alone: the values of its own field. */
  u?: ArrayLike<number>;
  values: ArrayLike<number>;
  /** Default `"linear"`. `"cubic"` is a spline. */
  interpolation?: "linear" | "cubic";
  /** Set by `readCsv` and `loadProblem` if the file was not whole or not clear. A run turns them into warnings. Their form is not public. */
  notes?: TableNotes;
}

export interface TableNotes {
  warnings?: readonly string[];
  gaps?: TableGaps;
  /** What to add if a run needs more than the table has. */
  beyond?: string;
}

export interface TableGaps {
  /** These two are parts of a message: the file's name, and what it lacks. */
  file: string;
  lack: string;
  /** For each gap: the coordinates on its two sides, its first and last lines, and 1 if it has rows or else 0. */
  list: ArrayLike<number>;
  /** The longest that may be bridged. */
  longest: number;
}

/** A value that may vary: a number, a formula in x, y, z, t and the parameters, a function, or a table. */
export type Value = number | string | ValueFunction | Table;

/** One value for all axes, or one for each. */
export type PerAxis<T> = T | readonly T[];

/** Heat that comes in through a face, as k ∂u/∂n. They add up. A flux, a coefficient and an emissivity may name the fields. */
export interface HeatTransfer {
  /** A positive flux heats the body. */
  flux?: Value;
  /** coefficient × (ambient - u) */
  convection?: { coefficient: Value; ambient: Value };
  /** emissivity × σ (ambient⁴ - u⁴), in SI units. The problem must state its `temperatureUnit`. */
  radiation?: { emissivity: Value; ambient: Value };
}

/** At one temperature, or evenly from the solidus to the liquidus. The heat is per unit mass. */
export type Melting = ({ temperature: Constant } | { range: readonly Constant[] }) & { latentHeat: Constant };

/** What holds on a face. n is the outward normal. */
export type Condition =
  | "periodic"
  /** ∂u/∂n = 0 */
  | "insulated"
  /** u = value */
  | { value: Value }
  /** ∂u/∂n = derivative */
  | { derivative: Value }
  | HeatTransfer
  /** a u + b ∂u/∂n = value */
  | { robin: { a: Constant; b: Constant; value: Value } };

export type AxisName = "x" | "y" | "z" | "r";

/** A box, as `[min, max]` along some of the axes. It spans the domain along the others. */
export type Place = Partial<Record<AxisName, readonly Constant[]>>;

/** A condition on part of a face. `heatFlow` takes its name. */
export type Patch = Condition | (Exclude<Condition, string> & Place & { name?: string });

/** One condition, or a list of patches in which a later entry wins. */
export type FaceCondition = Patch | readonly Patch[];

export type FaceName = `${AxisName}${"-" | "+"}`;

/** One condition for every face, or conditions by face, by axis or `"*"`. The most specific key wins. `"surface"` is that of `body` and of the voids. */
export type Boundary =
  Condition | readonly Patch[] | Partial<Record<FaceName | AxisName | "surface" | "*", FaceCondition>>;

/** Each is a number, a formula of the fields, the place and the time, a table over u, or a function of the coordinates alone. */
export interface Material {
  conductivity: PerAxis<Value>;
  /** These two may be left out of a steady problem with no flow. */
  density?: Value;
  specificHeat?: Value;
  melting?: Melting;
}

/** A source that reads the fields, as a function. A formula such as `"u*(1-u)"` does the same, far faster. */
export interface ReactionFunction<Name extends string = string> {
  react: (fields: Readonly<Record<Name, number>>, ...coordinatesThenTime: number[]) => number;
}

export interface TimeSpan {
  /** Default 0. */
  start?: Constant;
  end: Constant;
  /** Take a snapshot at the start and at this interval. */
  every?: Constant;
  /** Take snapshots at these times. The end always has one. */
  outputs?: readonly Constant[];
}

export const FILTER_NAMES = [
  "auto",
  "none",
  "sawtooth",
  "spectral",
  "savitzky-golay",
  "first-interpolation",
  "second-interpolation",
] as const;
export type FilterName = (typeof FILTER_NAMES)[number];

export interface Method {
  /** The scheme's free parameter. Only the default, -4/13, gives sixth order. */
  c?: Constant;
  /** How walls are closed. `"taylor"` is the paper's closure, for `value` walls only. */
  closure?: "extrapolated" | "taylor";
  /** Applied to each snapshot, never to the running solution. `"auto"` is `"sawtooth"`. */
  filter?: FilterName;
  /** `"implicit"` is for whatever is stiff. `"auto"` takes the cheapest, and changes as the run goes. */
  integrator?: "auto" | "rk6" | "exponential" | "implicit";
  /** The longest step. Chosen for you by default; an unstable one is refused. */
  dt?: Constant;
  /** The error allowed to time integration, relative to the solution's range. Default 1e-10. */
  tolerance?: Constant;
}

/** What each field may have of its own. On the problem itself, these are the defaults for all fields. */
export interface FieldProblem<Name extends string = string> {
  /** k, with ρc = 1. It may vary as a `Material` does, or be zero. Default 1. */
  diffusivity?: PerAxis<Value>;
  /** In place of `diffusivity`. */
  material?: Material;
  /** The start. An array holds a value for each point, x fastest. Optional in a steady problem, as its first guess. */
  initial?: Value | Float64Array | readonly number[];
  /** Heat per unit volume and time. A formula may name the fields. Default 0. */
  source?: Value | ReactionFunction<Name>;
  /** One value for each axis. Default 0. */
  velocity?: PerAxis<Value>;
  /** Needed by every field that diffuses. */
  boundary?: Boundary;
  /** A known solution; it fills each snapshot's `error`. */
  exact?: Value;
}

/** What a region holds. What it leaves out is the problem's. */
export interface RegionContents<Name extends string = string> {
  diffusivity?: PerAxis<Value>;
  material?: Partial<Material>;
  source?: Value | ReactionFunction<Name>;
  initial?: Value;
  /** For a void: the condition on the surface that it leaves. */
  boundary?: FaceCondition;
}

interface NamedPart<Name extends string> extends RegionContents<Name> {
  /** For `contacts` and `heatFlow`. Regions may share one. */
  name?: string;
  /** Cuts it out of the body. */
  void?: boolean;
  /** For a system: what it holds of each field. */
  fields?: Readonly<Partial<Record<Name, RegionContents<Name>>>>;
}

/** Its place is a box, or `where` an inequality such as `"x^2 + y^2 < 1"` holds, or both. */
export type Region<Name extends string = string> = NamedPart<Name> & Place & { where?: string };

/** A region across the first axis, or a contact between the layers on either side. */
export type Layer<Name extends string = string> =
  (NamedPart<Name> & { thickness: Constant }) | { resistance: Constant };

/** Where two named regions touch, u jumps by the resistance times the heat flux. */
export interface Contact {
  between: readonly string[];
  resistance: Constant;
}

/** Cells no wider than `cell` at a coordinate, or over `[min, max]`, along each axis that it names. */
export type GradingZone = Partial<Record<AxisName, Constant | readonly Constant[]>> & { cell: Constant };

/** The errors allowed in parts of the result. The first two can be met where a corner is singular. */
export interface AccuracyGoals<Name extends string = string> {
  /** In every field at each of the problem's `probes`. */
  probes?: Constant;
  /** In the heat flow through each face, and each that has a name. */
  heatFlow?: Constant;
  /** Anywhere in each field that is named. */
  fields?: Readonly<Partial<Record<Name, Constant>>>;
}

/** Ends a run when a value crosses a level. The value is that `at` a point, or the least, greatest or mean `of` the body or of a region. */
export type Stop<Name extends string = string> = (
  | { at: Constant | readonly Constant[] }
  | { of: "min" | "max" | "mean"; region?: string }
) &
  ({ risesTo: Constant } | { fallsTo: Constant }) & {
    /** Default: the first. */
    field?: Name;
  };

/** As far as the problem states them. */
export interface Units {
  readonly time?: "s";
  readonly temperature?: "K" | "C";
}

/** ρc (u_t + velocity · ∇u) = ∇·(k ∇u) + source. Plain data: the same object in code, JSON and TOML. */
export interface Problem<Name extends string = string> extends FieldProblem<NoInfer<Name>> {
  /** `[min, max]` for each of 1 to 3 axes, named x, y, z, or else r and z. In 1D, `layers` can stand in for it. */
  domain?: readonly (readonly Constant[])[];
  /** A cylinder has the axes r, or r and z. A sphere has r. Default `"cartesian"`. */
  coordinates?: "cartesian" | "cylindrical" | "spherical";
  /** The unit of u. Radiation needs it. */
  temperatureUnit?: "K" | "C";
  /** Says that times are in seconds, so that pictures and summaries can show hours or days. It changes no number. */
  timeUnit?: "s";
  /** An inequality, such as `"x^2 + y^2 < 1"`. The rest of the domain is void. */
  body?: string;
  /** Regions stacked along the first axis. */
  layers?: readonly Layer<NoInfer<Name>>[];
  /** A later entry wins, and any wins over a layer. */
  regions?: readonly Region<NoInfer<Name>>[];
  contacts?: readonly Contact[];
  /** Finer cells towards corners, bores and thin layers. A plain box has none unless it asks. */
  grading?: "auto" | "none" | readonly GradingZone[];
  /** A cell holds two points along each axis. */
  cells?: PerAxis<Constant>;
  /** In place of `cells`: refine until the estimated largest error is below this. */
  accuracy?: Constant | AccuracyGoals<NoInfer<Name>>;
  /** An end time, a span with snapshots along the way, or `"steady"`. */
  time: Constant | TimeSpan;
  /** Ends the run before its time. Of a list, the first to be met does. */
  stop?: Stop<NoInfer<Name>> | readonly Stop<NoInfer<Name>>[];
  /** For a system. Without it, the one field is `u`. */
  fields?: Readonly<Record<Name, FieldProblem<NoInfer<Name>>>>;
  /** Named constants for formulas. */
  parameters?: Readonly<Record<string, Constant>>;
  /** For `random()` in a start. Default 0. */
  seed?: Constant;
  /** Points whose values the command reports at each output time. */
  probes?: readonly (Constant | readonly Constant[])[];
  method?: Method;
  /** Ignored. It lets an editor find the JSON Schema. */
  $schema?: string;
}

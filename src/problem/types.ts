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
  values: ArrayLike<number>;
  /** Default `"linear"`. `"cubic"` is a spline. */
  interpolation?: "linear" | "cubic";
}

/** A value that may vary: a number, a formula in x, y, z, t and the parameters, a function, or a table. */
export type Value = number | string | ValueFunction | Table;

/** One value for all axes, or one for each. */
export type PerAxis<T> = T | readonly T[];

/** What holds on a face. n is the outward normal. */
export type Condition =
  | "periodic"
  /** ∂u/∂n = 0 */
  | "insulated"
  /** u = value */
  | { value: Value }
  /** ∂u/∂n = derivative */
  | { derivative: Value }
  /** k ∂u/∂n = flux; a positive flux heats the body */
  | { flux: Value }
  /** k ∂u/∂n = coefficient (ambient - u) */
  | { convection: { coefficient: Constant; ambient: Value } }
  /** a u + b ∂u/∂n = value */
  | { robin: { a: Constant; b: Constant; value: Value } };

export type AxisName = "x" | "y" | "z";
export type FaceName = `${AxisName}${"-" | "+"}`;

/** One condition for every face, or conditions by face, by axis or `"*"`. The most specific key wins. */
export type Boundary = Condition | Partial<Record<FaceName | AxisName | "*", Condition>>;

/** Each may vary smoothly in space: a number, a formula, or a function of the coordinates alone. */
export interface Material {
  conductivity: PerAxis<Value>;
  density: Value;
  specificHeat: Value;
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
  /** k, with ρc = 1. It may vary smoothly in space, or be zero. Default 1. */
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

/** The errors allowed in parts of the result. The first two can be met where a corner is singular. */
export interface AccuracyGoals<Name extends string = string> {
  /** In every field at each of the problem's `probes`. */
  probes?: Constant;
  /** In the heat flow through each face. */
  heatFlow?: Constant;
  /** Anywhere in each field that is named. */
  fields?: Readonly<Partial<Record<Name, Constant>>>;
}

/** ρc (u_t + velocity · ∇u) = ∇·(k ∇u) + source, on a box. Plain data: the same object in code, JSON and TOML. */
export interface Problem<Name extends string = string> extends FieldProblem<NoInfer<Name>> {
  /** `[min, max]` for each of 1 to 3 axes, named x, y, z. */
  domain: readonly (readonly Constant[])[];
  /** A cell holds two points along each axis. */
  cells?: PerAxis<Constant>;
  /** In place of `cells`: refine until the estimated largest error is below this. */
  accuracy?: Constant | AccuracyGoals<NoInfer<Name>>;
  /** An end time, a span with snapshots along the way, or `"steady"`. */
  time: Constant | TimeSpan;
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

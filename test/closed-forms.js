// Random problems with closed forms, over many decades of depth, Biot, Fourier and Péclet number, and contrast.
// Each is stated on a unit slab with unit diffusivity, with s the distance from the face where things happen.

const ROOT_PI = Math.sqrt(Math.PI);

/** exp(x²) erfc(x), for x ≥ 0: by the series of erf, and then by its continued fraction. */
function scaledErfc(x) {
  if (x < 2) {
    let sum = x;
    for (let n = 1, term = x; n < 60; n++) {
      term *= (2 * x * x) / (2 * n + 1);
      sum += term;
    }
    return Math.exp(x * x) - (2 / ROOT_PI) * sum;
  }
  let fraction = x;
  for (let n = 90; n > 0; n--) fraction = x + n / 2 / fraction;
  return 1 / (ROOT_PI * fraction);
}

const erfc = (x) => (x < 0 ? 2 - erfc(-x) : Math.exp(-x * x) * scaledErfc(x));
const sum = (count, term) => Array.from({ length: count }, (_, n) => term(n)).reduce((a, b) => a + b);
/** Simpson's rule. */
const integral = (f, from, to, panels = 2000) =>
  (sum(2 * panels + 1, (i) => (i % (2 * panels) ? 2 + 2 * (i % 2) : 1) * f(from + ((to - from) * i) / (2 * panels))) *
    (to - from)) /
  (6 * panels);
/** A half space under a unit flux. */
const heated = (s, t) =>
  t > 0 ? 2 * Math.sqrt(t / Math.PI) * Math.exp((-s * s) / (4 * t)) - s * erfc(s / 2 / Math.sqrt(t)) : 0;
const cooled = (coefficient, ambient) => ({ convection: { coefficient, ambient } });

/** Each returns the problem's keys, its walls, its solution, its shortest length, any place away from the walls to look at, and any ambient value that its range reaches down to. */
export const FAMILIES = {
  "a step at a wall"({ decades, pick }) {
    const [depth, slope, beta] = [decades(-5, -1.2), pick([0, decades(-1, 2.5)]), decades(-2, 3)];
    const [time, h] = [depth ** 2, beta / depth];
    const [near, shape] = pick([
      [{ value: 1 }, (s) => erfc(s / 2 / depth)],
      [{ flux: 1 / depth - slope }, (s) => heated(s, time) / depth],
      [
        cooled(h, 1 - slope / h),
        (s) => erfc(s / 2 / depth) - Math.exp(-((s / 2 / depth) ** 2)) * scaledErfc(s / 2 / depth + beta),
      ],
    ]);
    return {
      keys: { initial: `${slope} s`, time },
      near,
      far: { value: slope },
      exact: (s) => slope * s + shape(s),
      length: depth,
    };
  },
  "a pulse that is over"({ decades, pick }) {
    const [depth, slope] = [decades(-5, -1.2), pick([0, decades(-1, 2.5)])];
    const time = depth ** 2;
    const end = time * decades(-3, -0.05);
    const power = 1 / (heated(0, time) - heated(0, time - end));
    const exact = (s) => slope * s + power * (heated(s, time) - heated(s, time - end));
    return {
      keys: { initial: `${slope} s`, time },
      near: { flux: `(t < ${end}) * ${power} - ${slope}` },
      far: { value: slope },
      exact,
      length: Math.sqrt(time - end),
    };
  },
  "a wave at a wall"({ decades, pick, between }) {
    const [cycles, slope] = [pick([1, 2, 2.5, between(1, 4)]), pick([0, decades(-1, 2)])];
    const depth = decades(-5, -1.7);
    const omega = 2 / depth ** 2;
    const time = (2 * Math.PI * cycles) / omega;
    const fading = (s) =>
      (2 / Math.PI) *
      integral(
        (k) => (omega * k * Math.exp(-k * k * time) * Math.sin(k * s)) / (k ** 4 + omega ** 2),
        0,
        6 / Math.sqrt(time),
        400,
      );
    const exact = (s) =>
      slope * s + (s * s > 200 * time ? 0 : Math.exp(-s / depth) * Math.sin(omega * time - s / depth) + fading(s));
    return {
      keys: { initial: `${slope} s`, time },
      near: { value: `sin(${omega} t)` },
      far: { value: slope },
      exact,
      length: depth,
    };
  },
  "a quenched slab"({ decades }) {
    const [biot, time] = [decades(-4, 5), decades(-4.5, 0.3)];
    const roots = Array.from({ length: 2 + Math.ceil(2 / Math.sqrt(time)) }, (_, n) => {
      let [low, high] = [0, Math.PI / 2];
      for (let pass = 0; pass < 60; pass++) {
        const middle = (low + high) / 2;
        if ((n * Math.PI + middle) * Math.tan(middle) < biot) low = middle;
        else high = middle;
      }
      return n * Math.PI + low;
    });
    const mode = (k, s) =>
      ((4 * Math.sin(k)) / (2 * k + Math.sin(2 * k))) * Math.exp(-k * k * time) * Math.cos(k * (1 - s));
    return {
      keys: { initial: 1, time },
      near: cooled(biot, 0),
      far: "insulated",
      exact: (s) => sum(roots.length, (n) => mode(roots[n], s)),
      length: Math.sqrt(time),
    };
  },
  "light absorbed in a skin"({ decades }) {
    const [depth, biot] = [decades(-6, 0), decades(-3, 4)];
    const left = Math.exp(-1 / depth);
    const exact = (s) => (1 - left) / biot - depth * Math.expm1(-s / depth) - left * s;
    return {
      keys: { source: `exp(-s/${depth})/${depth}`, time: "steady" },
      near: cooled(biot, 0),
      far: "insulated",
      exact,
      length: depth,
      ambient: 0,
    };
  },
  "a narrow heater"({ decades, between }) {
    const [width, place] = [decades(-6, -1.4), between(0.25, 0.75)];
    const ramp = (s) => (s * erfc(-s / width)) / 2 + (width / 2 / ROOT_PI) * Math.exp(-((s / width) ** 2));
    const keys = { source: `exp(-((s - ${place})/${width})^2)/${width * ROOT_PI}`, time: "steady" };
    return {
      keys,
      near: { value: 0 },
      far: { value: 0 },
      exact: (s) => s * (1 - place) - ramp(s - place),
      length: width,
      place,
    };
  },
  "a spot that spreads"({ decades, pick }) {
    const [width, spread, place, slope] = [
      decades(-6, -1.4),
      decades(-4, -1.3),
      decades(-3, -0.3),
      pick([0, decades(-1, 2)]),
    ];
    const [time, now] = [spread ** 2 / 4, Math.hypot(width, spread)];
    const both = (w) => `(exp(-((s - ${place})/${w})^2) + exp(-((s + ${place})/${w})^2))`;
    const exact = (s) => slope * s + Math.exp(-(((s - place) / now) ** 2)) + Math.exp(-(((s + place) / now) ** 2));
    return {
      keys: { initial: `${slope} s + ${now / width} * ${both(width)}`, time },
      near: { flux: -slope },
      far: { value: slope },
      exact,
      length: now / 2,
      place,
    };
  },
  "a jump beside a wall"({ decades, pick }) {
    const [place, depth, sign] = [decades(-3.5, -0.5), decades(-2.7, -1.2), pick([1, -1])];
    const step = (at) => erfc(at / 2 / depth) / 2;
    const exact = (s) => step(s - place) - step(s) + sign * (step(s) - step(s + place));
    return {
      keys: { initial: `s < ${place} ? 1 : 0`, time: depth ** 2 },
      near: sign > 0 ? "insulated" : { value: 0 },
      far: "insulated",
      exact,
      length: depth / 2,
      place,
    };
  },
  "a graded wall"({ decades, pick, between }) {
    const [contrast, biot, width, place] = [decades(0.3, 5), decades(-4, 4), decades(-2.3, -0.5), between(0.3, 0.7)];
    const logContrast = Math.log(contrast);
    // ∫ ds/k for k = 1 + (contrast - 1)(1 + tanh((s - place)/width))/2.
    const softPlus = (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
    const blended = (s) =>
      s - (((contrast - 1) / contrast) * width * softPlus((2 * (s - place)) / width + logContrast)) / 2;
    const [diffusivity, resistance, length] = pick([
      [`${contrast}^s`, (s) => -Math.expm1(-s * logContrast) / logContrast, 1 / logContrast],
      [`1 + ${contrast} s`, (s) => Math.log1p(contrast * s) / contrast, 1 / contrast / 2],
      [`1 + ${contrast - 1} (1 + tanh((s - ${place})/${width}))/2`, (s) => blended(s) - blended(0), width / 3],
    ]);
    const exact = (s) => (1 / biot + resistance(s)) / (1 / biot + resistance(1));
    return { keys: { diffusivity, time: "steady" }, near: cooled(biot, 0), far: { value: 1 }, exact, length, place };
  },
  "a fin"({ decades }) {
    const [depth, biot] = [decades(-5, 0), decades(-2, 6)];
    const shape = (s) => (Math.exp(-s / depth) + Math.exp((s - 2) / depth)) / (1 + Math.exp(-2 / depth));
    const exact = (s) => (shape(s) * biot) / (biot + Math.tanh(1 / depth) / depth);
    return {
      keys: { source: `-u/${depth ** 2}`, time: "steady" },
      near: cooled(biot, 1),
      far: "insulated",
      exact,
      length: depth,
    };
  },
  "a flow against a wall"({ decades }) {
    const peclet = decades(-1, 7);
    const exact = (s) => 1 - s - (Math.exp(-peclet * s) - Math.exp(-peclet)) / -Math.expm1(-peclet);
    return {
      keys: { source: peclet, time: "steady" },
      flow: -peclet,
      near: { value: 0 },
      far: { value: 0 },
      exact,
      length: 1 / peclet,
    };
  },
  "a pulse in a flow"({ decades, between }) {
    const [peclet, width, laps] = [decades(1, 8), decades(-2, -1), between(0.2, 3)];
    const time = laps / peclet;
    const now = Math.sqrt(width ** 2 + 4 * time);
    const exact = (s) => (width / now) * sum(17, (n) => Math.exp(-(((s - 0.5 - laps + n - 5) / now) ** 2)));
    return {
      keys: { initial: `exp(-((s - 0.5)/${width})^2)`, time },
      flow: peclet,
      near: "periodic",
      far: "periodic",
      exact,
      length: width / 2,
      place: (0.5 + laps) % 1,
    };
  },
};

function randomSource(seed) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  const next = () => {
    state = (Math.imul(state ^ (state >>> 15), 2246822519) + 0x9e3779b9) >>> 0;
    return (state ^ (state >>> 13)) / 2 ** 32 + 0.5;
  };
  const between = (low, high) => low + (high - low) * next();
  return {
    between,
    decades: (low, high) => 10 ** between(low, high),
    pick: (choices) => choices[Math.floor(between(0, choices.length))],
  };
}

/** The shortest length of a problem that is plainly resolved, in spacings. */
const PLAINLY_RESOLVED = 4;

/**
 * Solves one draw, on either face of any axis in 1D to 3D, with `cells` or with `accuracy`.
 * The verdict is "right", "warned", "refused", or one of the faults: "silent miss" and "false warning".
 */
export function trial(solve, family, seed, byAccuracy) {
  const random = randomSource(seed);
  const { keys, near, far, exact, length, place = 0, flow, ambient = exact(0) } = FAMILIES[family](random);
  const dimensions = random.pick(byAccuracy ? [1, 1, 1, 1, 1, 2] : [1, 1, 1, 2, 3]);
  const [axis, side] = [Math.floor(random.between(0, dimensions)), random.pick([0, 1])];
  const [name, cells] = ["xyz"[axis], Math.round(random.decades(0.8, dimensions > 1 ? 2 : 2.7))];
  const alongAxis = (value, otherwise) =>
    Array.from({ length: dimensions }, (_, i) => (i === axis ? value : otherwise));
  const placed = (value) =>
    typeof value === "string" && value !== "steady"
      ? value.replace(/\bs\b/g, side ? `(1 - ${name})` : `(${name})`)
      : value;

  const near0 = [0, 0.1, 0.3, 1, 2, 4].flatMap((share) => [
    share * length,
    place + share * length,
    place - share * length,
  ]);
  const places = [
    ...near0,
    ...Array.from({ length: 60 }, (_, i) => (i / 59) ** 2),
    ...Array.from({ length: 40 }, (_, i) => i / 40),
  ].filter((s) => s >= 0 && s <= 1);
  const truth = places.map(exact);
  const range = Math.max(Math.max(...truth) - Math.min(ambient, ...truth), 1e-6 * Math.max(...truth.map(Math.abs)));
  const allowed = byAccuracy ? range * random.decades(-6, -2) : 0.003 * range;
  const pointAt = (s) => alongAxis(side ? 1 - s : s, 0.3);
  // Half of the searches watch one probe, and are judged there alone.
  const probe = byAccuracy ? random.pick([undefined, Math.floor(random.between(0, near0.length / 2))]) : undefined;
  const goal =
    probe === undefined ? { accuracy: allowed } : { accuracy: { probes: allowed }, probes: [pointAt(places[probe])] };
  const problem = {
    ...Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, placed(value)])),
    ...(byAccuracy ? goal : { cells: alongAxis(cells, 5) }),
    ...(flow && { velocity: alongAxis(side ? -flow : flow, 0) }),
    domain: alongAxis([0, 1], [0, 1]),
    boundary: { [name + "-+"[side]]: near, [name + "+-"[side]]: far, "*": random.pick(["insulated", "periodic"]) },
  };
  const isPlain = !byAccuracy && length * 2 * cells >= PLAINLY_RESOLVED;
  try {
    const { at, warnings } = solve(problem);
    const miss =
      Math.max(...places.map((s, i) => (i === (probe ?? i) ? Math.abs(at(...pointAt(s)) - truth[i]) : 0))) / allowed;
    const verdict = warnings.length > 0 ? (isPlain ? "false warning" : "warned") : miss <= 1 ? "right" : "silent miss";
    return { verdict, miss, problem, warnings };
  } catch (error) {
    if (error.name !== "ProblemError" || !/too sharply/.test(error.message))
      return { verdict: "failure", problem, warnings: [error.message] };
    return { verdict: isPlain ? "false warning" : "refused", problem, warnings: [error.message] };
  }
}

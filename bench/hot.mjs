import { solve } from "blockheat";
import { importInternals } from "./internals.mjs";
import { inTurn, judge, note, timeSolves } from "./measure.mjs";
import { runPython } from "./python.mjs";

const square = (side) => [
  [0, side],
  [0, side],
];

/** bench/column_rival.py states the same problem. */
const COLUMN = {
  domain: square(0.2),
  cells: 16,
  temperatureUnit: "C",
  material: { conductivity: { u: [0, 200, 1000], values: [1.5, 0.7, 0.5] }, density: 2400, specificHeat: 1000 },
  initial: 0,
  time: { end: 10800, outputs: [3600] },
  boundary: { convection: { coefficient: 10, ambient: 1000 }, radiation: { emissivity: 0.8, ambient: 1000 } },
  // As loose as the error allows, like the rival's.
  method: { integrator: "rk6", tolerance: 1e-3 },
};
/** At the centre, at the two times: extrapolated from fine grids. */
const CENTRE = [134.568, 560.778];
const ALLOWED = 0.1;

const CONDUCTIVITIES = {
  "1 + u/2": "1 + u/2",
  "exp(u)": "exp(u)",
  "a table": { u: [0, 0.2, 0.5, 1], values: [1.5, 0.7, 0.6, 0.5] },
};

export default async function hot() {
  const misses = solve(COLUMN).snapshots.map(({ at }, i) => Math.abs(at(0.1, 0.1) - CENTRE[i]));
  judge("a column in a fire, the error at its centre", Math.max(...misses), " K", { most: ALLOWED });
  const [ours] = await timeSolves([COLUMN], 21);
  const theirs = runPython("column_rival.py", ALLOWED, ...CENTRE);
  const took = `${Math.round(1000 * ours)} ms`;
  if (!theirs) note(`${took}; no Python with SciPy found`);
  else judge(`  ${took}, against SciPy's BDF on ${theirs.points}² volumes`, theirs.seconds / ours, "x", { least: 10 });

  const { timeRate } = await importInternals("equation.ts");
  const plate = { domain: square(1), cells: 128, initial: "sin(pi x) sin(pi y)", boundary: { value: 0 }, time: 1 };
  for (const form of ["explicit", "implicit"]) {
    const [constant, ...changing] = await inTurn(
      [1, ...Object.values(CONDUCTIVITIES)].map((diffusivity) => () => timeRate({ ...plate, diffusivity }, form, 300)),
      7,
    );
    for (const [i, name] of Object.keys(CONDUCTIVITIES).entries())
      judge(`the ${form} rate at 128² cells, k as ${name}, against constant k`, changing[i] / constant, "x", {
        most: 3,
      });
  }
}

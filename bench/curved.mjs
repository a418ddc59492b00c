import { importInternals } from "./internals.mjs";
import { inTurn, judge, seconds, timeSolves } from "./measure.mjs";
import { footprint } from "./memory.mjs";

const span = [-1.3, 1.3];
const square = { domain: [span, span], time: "steady", source: "1 + x", boundary: { value: 0 } };
const air = { convection: { coefficient: 3, ambient: 0 } };
const star = { ...square, body: "hypot(x, y) < 1 + 0.2cos(5atan2(y, x))" };
const round = "x^2 + y^2 < 0.3";

const BODIES = {
  "a star, held": star,
  "a star, in air": { ...star, boundary: air },
  "a plate with an insulated hole": { ...square, regions: [{ where: round, void: true, boundary: "insulated" }] },
  "an inclusion of 1000": { ...square, regions: [{ where: round, diffusivity: 1000 }] },
  "an inclusion of 0.001": { ...square, regions: [{ where: round, diffusivity: 0.001 }] },
};

/** What a plain NumPy version of the same closure takes for the sphere: see docs/performance.md. */
const NUMPY_SECONDS = 49;

export default async function curved() {
  const { countIterations, setUp } = await importInternals("equation.ts");
  const sphere = {
    ...square,
    domain: [
      [-1, 1],
      [-1, 1],
      [-1, 1],
    ],
    body: "hypot(x-0.03, y+0.02, z-0.01) < 0.9",
    cells: 24,
  };
  const [took] = await inTurn([() => seconds(() => setUp(sphere))], 3);
  judge("setting up a sphere of 24 cells", took, " s", { most: NUMPY_SECONDS / 20 });
  const grids = [32, 81, 256];
  for (const [name, problem] of Object.entries(BODIES)) {
    const counts = grids.map((cells) => countIterations({ ...problem, cells }, 1e-10));
    judge(
      `${name}: ${counts.join(", ")} iterations to 1e-10 on ${grids.join(", ")} cells`,
      Math.max(...counts),
      " at most",
      { most: 35 },
    );
  }
  const [small, large] = await timeSolves(
    grids.slice(1).map((cells) => ({ ...star, cells })),
    3,
  );
  judge(`the star, steady, on 256 cells (${large.toFixed(2)} s): ten times the points`, large / small, "x the time", {
    most: 15,
  });
  const [less, more] = [162, 512].map((cells) => footprint({ ...star, cells }));
  judge(
    `on 512 cells (${Math.round(more / 1024 ** 2)} bytes a point): ten times the points`,
    more / less,
    "x the memory",
    { most: 11 },
  );
}

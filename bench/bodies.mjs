import { fileURLToPath } from "node:url";
import { solve } from "blockheat";
import { loadProblem } from "blockheat/io";
import { judge, milliseconds, note, timeSolves } from "./measure.mjs";
import { runPython } from "./python.mjs";

const example = (name) => ({
  ...loadProblem(fileURLToPath(new URL(`../examples/${name}.toml`, import.meta.url))),
  accuracy: undefined,
});

const concrete = { conductivity: 1.4, density: 2200, specificHeat: 1000 };
const { layers, boundary: wallFaces } = example("building-wall");
const hours = Array.from({ length: 8761 }, (_, hour) => hour);
const weather = {
  t: hours.map((hour) => 3600 * hour),
  values: hours.map((hour) => 10 - 9 * Math.cos(hour / 1394) + 5 * Math.sin(hour / 3.82) + Math.sin(hour ** 2)),
};
const year = {
  initial: 15,
  time: { end: 8760 * 3600, every: 3600 },
  boundary: { ...wallFaces, "x-": { convection: { coefficient: 25, ambient: weather } }, "*": "insulated" },
};
const across = (dimensions) =>
  [
    [0, 0.3827],
    [0, 0.5],
    [0, 0.5],
  ].slice(0, dimensions);
const quench = { initial: 20, boundary: { value: 0 }, time: 20_000 };

/** Each is a uniform box, and what makes a body of it. */
const DIRECT = {
  "a wall under a year of hourly weather": [{ domain: across(1), cells: 48, ...year }, { layers }],
  "a quench of layers in 2D": [{ domain: across(2), cells: 128, ...quench }, { layers }],
  "a quench of layers in 3D": [{ domain: across(3), cells: 40, ...quench }, { layers }],
  "a steady spot on layers in 3D": [
    {
      domain: across(3),
      cells: 40,
      time: "steady",
      boundary: { "x-": { flux: "exp(-400((y-0.2)^2+(z-0.3)^2))" }, "x+": { value: 0 }, "*": "insulated" },
    },
    { layers },
  ],
  "a quenched cylinder in r and z": [{ domain: across(2), cells: 128, ...quench }, { coordinates: "cylindrical" }],
  "a quenched ball": [{ domain: across(1), cells: 64, ...quench }, { coordinates: "spherical" }],
};

/** Case 4 is solved whole, as the rival solves it. The expected flows are from `accuracy`, to five digits. */
const quarter = example("iso-10211-case-4");
const bar = { ...quarter.regions[1], x: [0.45, 0.55], z: [0.475, 0.525] };
const BRIDGES = {
  2: { problem: example("iso-10211-case-2"), cells: [30, 35], tolerance: 1e-4, expected: 9.49145, share: 1e-4 },
  4: {
    problem: {
      ...quarter,
      domain: [
        [0, 1],
        [0, 0.6],
        [0, 1],
      ],
      regions: [quarter.regions[0], bar],
    },
    cells: [35, 20, 35],
    tolerance: 1e-2,
    expected: 0.53998,
    share: 1e-3,
  },
};

export default async function bodies() {
  for (const [name, [box, change]] of Object.entries(DIRECT)) {
    const uniform = { ...box, material: concrete };
    const [plain, body] = await timeSolves([uniform, { ...uniform, ...change }], 7);
    judge(`${name}: ${milliseconds(body)}, against a uniform box`, body / plain, "x the time", { most: 3 });
  }
  for (const [name, { problem, cells, tolerance, expected, share }] of Object.entries(BRIDGES)) {
    const tuned = { ...problem, cells, method: { tolerance } };
    judge(
      `ISO 10211 case ${name}, the error in heat flow`,
      100 * Math.abs(Math.abs(solve(tuned).heatFlow("y-")) / expected - 1),
      "%",
      { most: 100 * share },
    );
    const [ours] = await timeSolves([tuned], name === "2" ? 41 : 7);
    const theirs = runPython("bridge_rival.py", name, expected, share);
    if (!theirs) note(`${milliseconds(ours)}; no Python with SciPy found`);
    else
      judge(
        `  ${milliseconds(ours)}, against ${theirs.solver} on ${theirs.cells.join(" × ")} volumes`,
        theirs.seconds / ours,
        "x",
        { least: 3 },
      );
  }
  for (const [name, ...grids] of [
    [2, [40, 45], [127, 142]],
    [4, [25, 20, 25], [54, 43, 54]],
  ]) {
    const [small, large] = await timeSolves(
      grids.map((cells) => ({ ...BRIDGES[name].problem, cells })),
      3,
    );
    judge(`case ${name}, ten times the points (${milliseconds(large)})`, large / small, "x the time", { most: 15 });
  }
}

import { quench, unitBox } from "./problems.mjs";

const IN_SQUARE = [
  [0.5, 0.5],
  [0.27, 0.41],
  [0.11, 0.68],
  [0.83, 0.17],
  [0.62, 0.91],
];

const HOURS = Array.from({ length: 8761 }, (_, hour) => hour);
/** Made-up weather, to a tenth of a degree: a year, a day, and two spells that never come back in step. */
const AIR = HOURS.map((hour) => {
  const wave = (period) => Math.cos((2 * Math.PI * hour) / period);
  return Math.round(10 * (10 - 9 * wave(8760) - 4 * wave(24) + 3 * wave(131.3) + wave(7.7))) / 10;
});

const wall = {
  domain: [[0, 0.3]],
  initial: "5 + 40x",
  time: { end: 31536000, every: 3600 },
  material: { conductivity: 0.8, density: 1800, specificHeat: 840 },
  boundary: {
    "x-": { convection: { coefficient: 25, ambient: { t: HOURS.map((hour) => 3600 * hour), values: AIR } } },
    "x+": { convection: { coefficient: 8, ambient: 20 } },
  },
};

const allenCahn = {
  domain: unitBox(2),
  diffusivity: 0.001,
  source: "u - u^3",
  initial: "0.5*sin(2pi x)*cos(2pi y) + 0.3*cos(4pi x + 1)*sin(2pi y + 0.5) + 0.1",
  boundary: "periodic",
  time: 5,
};
const ALLEN_CAHN_VALUES = [
  0.41585923003165814, -0.9851998115828291, 0.9106497389942988, 0.1974102007053145, -0.6962704356393097,
];

/**
 * `cells` and the rival's settings are the least that reach the relative error `level` at the probes, and `gain` is the
 * speed-up wanted over version 0.1.0. A `reference` is from a closed form, or for Allen-Cahn from a Fourier method with
 * 160² modes. Without one, a grid three times as fine serves.
 */
export const RACES = [
  {
    title: "A quenched square",
    problem: quench(2),
    cells: 25,
    level: 1e-9,
    gain: 3,
    probes: IN_SQUARE,
    reference: [0.5964652180884983, 0.43538952239616685, 0.17580048622668162, 0.16054516496080573, 0.15897356056020476],
    rival: { solver: "quench2d", settings: { basis: "gll", n: 14 } },
  },
  {
    title: "A quenched cube",
    problem: quench(3),
    cells: 25,
    level: 1e-9,
    gain: 4,
    probes: [
      [0.5, 0.5, 0.5],
      [0.27, 0.41, 0.63],
      [0.11, 0.68, 0.45],
      [0.83, 0.17, 0.29],
      [0.62, 0.55, 0.91],
    ],
    reference: [0.4606570110171878, 0.3098606055216625, 0.1341860920759879, 0.09892473656208059, 0.1213423312576803],
    rival: { solver: "quench3d", settings: { basis: "gll", n: 14 } },
  },
  {
    title: "The paper's 2D problem",
    problem: {
      domain: unitBox(2),
      initial: "exp(cos(x+y))",
      source: "exp(cos(x+y-t))*(sin(x+y-t) - 2*sin(x+y-t)^2 + 2*cos(x+y-t))",
      boundary: { value: "exp(cos(x+y-t))" },
      time: 1,
    },
    cells: 11,
    level: 1e-9,
    gain: 2,
    probes: IN_SQUARE,
    reference: IN_SQUARE.map(([x, y]) => Math.exp(Math.cos(x + y - 1))),
    rival: { solver: "manufactured2d", settings: { basis: "gll", n: 10, q: 10 } },
  },
  {
    title: "NAFEMS T4",
    problem: {
      domain: [
        [0, 0.6],
        [0, 1],
      ],
      time: "steady",
      material: { conductivity: 52, density: 7850, specificHeat: 460 },
      boundary: { "x-": "insulated", "y-": { value: 100 }, "*": { convection: { coefficient: 750, ambient: 0 } } },
    },
    cells: [40, 67],
    level: 1e-9,
    gain: 3,
    probes: [
      [0.6, 0.2],
      [0.3, 0.5],
      [0.13, 0.21],
      [0.44, 0.83],
    ],
    reference: [18.25375653713422, 28.31995974347799, 67.4194634683014, 6.345267398580771],
    rival: { solver: "nafems_t4", settings: { basis: "cheb", aspect: 1.7, grade: 3, n: 16 } },
  },
  {
    title: "Steady, with k from 1 to 100",
    problem: {
      domain: unitBox(2),
      diffusivity: "exp(ln(10)*(1 + sin(pi x)*cos(pi y)))",
      source:
        "-exp(ln(10)*(1 + sin(pi x)*cos(pi y)))*exp(x)*((1 - 2*pi^2)*sin(pi x)*sin(pi y) + 2*pi*cos(pi x)*sin(pi y) + ln(10)*pi*sin(pi y)*cos(pi y)*(cos(pi x)*(sin(pi x) + pi*cos(pi x)) - pi*sin(pi x)^2))",
      boundary: { value: 0 },
      time: "steady",
    },
    cells: 19,
    level: 1e-9,
    gain: 3,
    probes: IN_SQUARE,
    reference: [1.6487212707001282, 0.9436026629825249, 0.31926209799418237, 0.5942520056277978, 0.4822047632411451],
    rival: { solver: "varying2d", settings: { basis: "cheb", n: 11 } },
  },
  {
    title: "A Fisher-KPP front",
    problem: {
      domain: [[-15, 35]],
      source: "u*(1 - u)",
      initial: "1/(1 + exp(x/sqrt(6)))^2",
      boundary: { value: "1/(1 + exp(x/sqrt(6) - 5t/6))^2" },
      time: 10,
    },
    cells: 108,
    level: 1e-9,
    gain: 2,
    probes: [[10.3], [15.1], [18.2], [20.4], [24.7]],
    reference: [0.9685440714959193, 0.8053466534114744, 0.5063882573414821, 0.25126865466925263, 0.021903059888834914],
    rival: { solver: "fisher1d", settings: { basis: "gll", n: 75, steps: 606 } },
  },
  {
    title: "A wall under a year of hourly weather",
    problem: wall,
    cells: 12,
    level: 1e-6,
    gain: 10,
    probes: [[0], [0.15], [0.3]],
    rival: { solver: "wall_year", settings: { basis: "gll", n: 9, air: AIR } },
  },
  {
    title: "A moving torch",
    problem: {
      domain: [
        [0, 0.12],
        [0, 0.12],
      ],
      initial: 20,
      boundary: "insulated",
      source: "P/(pi w^2 d) * exp(-((x - 0.06 - R cos(2pi t/lap))^2 + (y - 0.06 - R sin(2pi t/lap))^2) / w^2)",
      time: { end: "lap", every: 0.5 },
      parameters: { P: 1000, w: 0.006, d: 0.005, R: 0.032, lap: 40 },
      material: { conductivity: 45, density: 7850, specificHeat: 480 },
    },
    cells: 67,
    level: 1e-6,
    gain: 10,
    probes: [
      [0.06, 0.092],
      [0.06, 0.06],
      [0.031, 0.052],
      [0.088, 0.049],
      [0.071, 0.022],
    ],
    rival: { solver: "torch2d", settings: { n: 42, q: 4 } },
  },
  {
    title: "Allen-Cahn",
    problem: allenCahn,
    cells: 61,
    level: 1e-6,
    gain: 1.5,
    probes: IN_SQUARE,
    reference: ALLEN_CAHN_VALUES,
    rival: { solver: "allen_cahn2d", settings: { n: 60, steps: 37 } },
  },
  {
    title: "Allen-Cahn, on a fine grid",
    problem: allenCahn,
    cells: 204,
    level: 1e-9,
    gain: 5,
    probes: IN_SQUARE,
    reference: ALLEN_CAHN_VALUES,
    rival: { solver: "allen_cahn2d", settings: { n: 90, steps: 198 } },
  },
];

import { createSimulation } from "blockheat";

export const unitBox = (dimensions) => Array(dimensions).fill([0, 1]);
const names = (dimensions) => [..."xyz".slice(0, dimensions)];

export const pointsOf = (dimensions, cells) => (2 * cells) ** dimensions;

/** A periodic sine under RK6, with no forcing. */
export function sine(dimensions, cells, steps) {
  const dt = 0.1 / cells ** 2 / dimensions;
  const initial = names(dimensions)
    .map((axis) => `sin(2*pi*${axis})`)
    .join("*");
  return {
    domain: unitBox(dimensions),
    cells,
    initial,
    boundary: "periodic",
    time: steps * dt,
    method: { integrator: "rk6", dt, filter: "none" },
  };
}

/** The paper's Dirichlet problem: a moving source and moving walls. */
export function paper(dimensions, cells) {
  const phase = `${names(dimensions).join("+")}-t`;
  const wave = `exp(cos(${phase}))`;
  const source = `${wave}*(sin(${phase})+${dimensions}*(cos(${phase})-sin(${phase})^2))`;
  return { domain: unitBox(dimensions), cells, initial: wave, source, boundary: { value: wave }, time: 1 };
}

export function quench(dimensions, cells) {
  return { domain: unitBox(dimensions), cells, initial: 1, boundary: { value: 0 }, time: 0.05 };
}

/** A steady problem with a contrast of 1000. */
export function graded(dimensions, cells) {
  return {
    domain: unitBox(dimensions),
    cells,
    diffusivity: "1000^x",
    source: "1+x y",
    boundary: { value: 0 },
    time: "steady",
  };
}

/** Each call of `leg` advances a simulation by the problem's own time. */
export function legs(problem) {
  const simulation = createSimulation(problem);
  let count = 0;
  return { simulation, leg: () => simulation.advanceTo(++count * problem.time) };
}

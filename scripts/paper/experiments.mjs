// The paper's problems, solved at its own c and T.
import { applyFilter, solve } from "blockheat";
import { ROUNDING_FLOOR } from "./expected.mjs";

export const C_VALUES = ["0", "-1/4", "-4/13"];

/** exp(cos(x + … - t)) between Dirichlet walls, or exp(cos(2π(x + … - t))) on a periodic box. */
function problem(kind, dimensions, cells, c) {
  const k = kind === "periodic" ? "2*pi" : "1";
  const phase = `${k}*(${[..."xyz".slice(0, dimensions)].join("+")}-t)`;
  const exact = `exp(cos(${phase}))`;
  return {
    domain: Array(dimensions).fill([0, 1]),
    cells,
    initial: exact,
    source: `${exact}*(${k}*sin(${phase})+${dimensions}*(${k})^2*(cos(${phase})-sin(${phase})^2))`,
    boundary: kind === "periodic" ? kind : { value: exact },
    time: 1,
    method: { c, closure: "taylor", filter: "none", tolerance: 1e-14 },
  };
}

const runs = new Map();

/** The error at each point at T = 1. One run serves every filter. */
export function errorField(kind, dimensions, cells, c, filter) {
  const key = [kind, dimensions, cells, c].join();
  if (!runs.has(key)) {
    const stated = problem(kind, dimensions, cells, c);
    runs.set(key, { solution: solve(stated), exact: solve({ ...stated, time: { start: 1, end: 1 } }).raw });
  }
  const { solution, exact } = runs.get(key);
  const { raw, shape, axes } = solution;
  const filtered = applyFilter(raw, { filter, shape, periodic: kind === "periodic" });
  return { shape, axes, values: filtered.map((value, i) => value - exact[i]) };
}

export function l2Error(...experiment) {
  const { values } = errorField(...experiment);
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}

/** Rows as `convergence` gives them. */
export function study(kind, dimensions, grids, c, filter) {
  const errors = grids.map((cells) => l2Error(kind, dimensions, cells, c, filter));
  const order = (i) => Math.log(errors[i - 1] / errors[i]) / Math.log(grids[i] / grids[i - 1]);
  return {
    rows: grids.map((cells, i) => ({
      cells: [cells],
      error: { l2: errors[i] },
      order: i && errors[i] > ROUNDING_FLOOR ? { l2: order(i) } : null,
    })),
  };
}

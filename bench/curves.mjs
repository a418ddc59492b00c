// Error against time, beside the usual second-order scheme. With DRAW=1 it redraws the figure in docs/.
import { writeFileSync } from "node:fs";
import { solve } from "blockheat";
import { Figure, plotLines } from "blockheat/plot";
import { inTurn, note, seconds } from "./measure.mjs";
import { quench } from "./problems.mjs";

const TIME = 0.05;

function slabAt(x) {
  let sum = 0;
  for (let k = 1; k < 40; k += 2)
    sum += (4 / (k * Math.PI)) * Math.sin(k * Math.PI * x) * Math.exp(-((k * Math.PI) ** 2) * TIME);
  return sum;
}

/** Central differences on n intervals, and explicit Euler near its stability limit, in flat arrays. */
function secondOrder(dimensions, n) {
  const steps = Math.ceil((TIME * 2 * dimensions * n * n) / 0.9);
  const r = (TIME / steps) * n * n;
  const row = n + 1;
  const [firstRow, lastRow] = dimensions === 1 ? [0, 0] : [1, n - 1];
  let [u, next] = [0, 1].map(() => new Float64Array(row ** dimensions));
  for (let j = firstRow; j <= lastRow; j++) u.fill(1, j * row + 1, j * row + n);
  for (let step = 0; step < steps; step++) {
    if (dimensions === 1) for (let i = 1; i < n; i++) next[i] = u[i] + r * (u[i - 1] + u[i + 1] - 2 * u[i]);
    else {
      for (let j = 1; j < n; j++) {
        for (let i = j * row + 1, end = j * row + n; i < end; i++)
          next[i] = u[i] + r * (u[i - 1] + u[i + 1] + u[i - row] + u[i + row] - 4 * u[i]);
      }
    }
    [u, next] = [next, u];
  }
  return { values: u, axes: Array(dimensions).fill(Float64Array.from({ length: row }, (_, i) => i / n)) };
}

function largestError({ values, axes }) {
  const [xs, ys = [1]] = axes.map((axis) => axis.map(slabAt));
  return values.reduce(
    (worst, value, i) => Math.max(worst, Math.abs(value - xs[i % xs.length] * ys[Math.floor(i / xs.length)])),
    0,
  );
}

const ours = (integrator) => (dimensions, cells) =>
  solve({ ...quench(dimensions, cells), method: { integrator, tolerance: 1e-13 } });
const METHODS = [
  ["second order, Euler", secondOrder, { 1: [32, 128, 512, 2048], 2: [16, 32, 64, 128, 256] }],
  ["blockheat, RK6", ours("rk6"), { 1: [8, 16, 32, 64, 96], 2: [8, 16, 32, 64] }],
  ["blockheat, exponential", ours("exponential"), { 1: [8, 16, 32, 64, 80], 2: [8, 16, 32, 64, 96] }],
];

export default async function curves() {
  const figures = [];
  for (const dimensions of [1, 2]) {
    const series = [];
    for (const [label, run, sizes] of METHODS) {
      const y = sizes[dimensions].map((size) => largestError(run(dimensions, size)));
      const times = await inTurn(
        sizes[dimensions].map((size) => () => seconds(() => run(dimensions, size))),
        9,
      );
      const x = times.map((time) => 1000 * time);
      series.push({ label, x, y });
      note(
        `${dimensions}D, ${label}: ${x.map((time, i) => `${y[i].toExponential(0)} in ${time.toPrecision(2) * 1} ms`).join(", ")}`,
      );
    }
    const title = `Quench of a ${dimensions === 1 ? "slab" : "square"}, to t = ${TIME}`;
    figures.push(
      plotLines(series, {
        title,
        xLabel: "milliseconds, set-up included",
        yLabel: "largest error",
        log: "xy",
        dots: true,
      }),
    );
  }
  if (process.env.DRAW) writeFileSync("docs/figures/error-against-time.svg", Figure.grid(figures).svg());
}

// Reruns the paper's experiments, redraws docs/figures/ and refills the tables of docs/paper.md.
import { readFileSync, writeFileSync } from "node:fs";
import { Figure, plotConvergence, plotLines, plotMap } from "blockheat/plot";
import { EXPECTED, ROUNDING_FLOOR } from "./expected.mjs";
import { C_VALUES, errorField, l2Error, study } from "./experiments.mjs";

const PAGE = "docs/paper.md";
const BEST = "-4/13";
const FILTERS = {
  none: "unfiltered",
  "savitzky-golay": "Savitzky-Golay",
  "first-interpolation": "first filter",
  "second-interpolation": "second filter",
  spectral: "spectral filter",
};
let page = readFileSync(PAGE, "utf8");

function draw(name, ...figures) {
  writeFileSync(`docs/figures/${name}.svg`, Figure.grid(figures).svg());
}

function tabulate(name, studies) {
  const grids = Object.values(studies)[0].rows.map(({ cells }) => cells[0]);
  const entry = ({ error, order }) => `${error.l2.toExponential(2)}${order ? ` (${order.l2.toFixed(1)})` : ""}`;
  const lines = [
    ["N", ...grids],
    Array(grids.length + 1).fill("---"),
    ...Object.entries(studies).map(([label, { rows }]) => [label, ...rows.map(entry)]),
  ];
  const table = lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  page = page.replace(new RegExp(`(<!-- ${name} -->\n)[^<]*`), `$1${table}\n`);
  console.log(`\n${name}\n${table}`);
}

function convergenceOf(kind, dimensions, grids) {
  const name = `${kind}-${dimensions}d`;
  const filters = ["none", kind === "periodic" ? "spectral" : "second-interpolation"];
  const studies = filters.map((filter) => C_VALUES.map((c) => [`c = ${c}`, study(kind, dimensions, grids, c, filter)]));
  const title = (i) => `${dimensions}D ${kind === "periodic" ? kind : "Dirichlet"}, ${FILTERS[filters[i]]}`;
  draw(name, ...studies.map((byC, i) => plotConvergence(Object.fromEntries(byC), { title: title(i) })));
  tabulate(
    name,
    Object.fromEntries(
      studies.flatMap((byC, i) => byC.map(([label, one]) => [`${label}, ${FILTERS[filters[i]]}`, one])),
    ),
  );
}

/** The whole map, and a corner of it, where the sawtooth can be seen point by point. */
function errorMaps(kind, cells) {
  const { values, shape } = errorField(kind, 2, cells, BEST, "none");
  const side = 24;
  const corner = values.filter((_, i) => i % shape[0] >= shape[0] - side && i >= (shape[1] - side) * shape[0]);
  const near = [1 - side / shape[0], 1];
  const options = { signed: true, valueLabel: "error" };
  draw(
    `error-map-${kind}`,
    plotMap(
      {
        values,
        shape,
        domain: [
          [0, 1],
          [0, 1],
        ],
      },
      { ...options, title: `Unfiltered error at T = 1, N = ${cells}` },
    ),
    plotMap(
      { values: corner, shape: [side, side], domain: [near, near] },
      { ...options, title: "Its upper right corner" },
    ),
  );
}

function filterComparison() {
  const filters = Object.keys(FILTERS).slice(0, 4);
  const profiles = filters.map((filter) => {
    const { axes, values } = errorField("dirichlet", 1, 18, BEST, filter);
    return { label: FILTERS[filter], x: axes[0], y: values };
  });
  const studies = (grids) =>
    Object.fromEntries(filters.map((filter) => [FILTERS[filter], study("dirichlet", 1, grids, BEST, filter)]));
  draw(
    "filters",
    plotLines(profiles, { title: "Error at T = 1, N = 18", xLabel: "x", yLabel: "error", dots: true }),
    plotConvergence(studies([12, 24, 36, 48, 72, 84]), { title: "1D Dirichlet, c = -4/13" }),
  );
  tabulate("filters", studies([12, 24, 36, 48, 72, 84]));
}

convergenceOf("dirichlet", 1, [24, 36, 48, 60, 72]);
filterComparison();
convergenceOf("periodic", 2, [50, 60, 70, 80]);
errorMaps("periodic", 50);
convergenceOf("dirichlet", 2, [24, 36, 48, 60, 72, 96]);
errorMaps("dirichlet", 72);
convergenceOf("periodic", 3, [12, 16, 20, 24]);
convergenceOf("dirichlet", 3, [8, 12, 16, 24]);
writeFileSync(PAGE, page);

const misses = EXPECTED.filter(({ l2 }) => l2 > ROUNDING_FLOOR).map(({ experiment, l2 }) => ({
  experiment,
  miss: Math.abs(l2Error(...experiment) / l2 - 1),
}));
const [worst] = misses.sort((a, b) => b.miss - a.miss);
console.log(
  `\nOf ${misses.length} errors known independently, the furthest is off by ${(100 * worst.miss).toFixed(2)}% (${worst.experiment.join(" ")}).`,
);
if (!(worst.miss <= 0.03)) process.exitCode = 1;

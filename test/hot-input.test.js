import { expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { loadProblem } from "../src/io/index.ts";
import { scratchFolder } from "./command.js";
import { expectNear, expectRefusal, unitBox } from "./support.js";

const bar = { domain: [[0, 1]], cells: 10, initial: 20, boundary: { value: 30 }, time: 1, temperatureUnit: "C" };
const radiating = (emissivity, ambient) => ({ boundary: { radiation: { emissivity, ambient } } });
const made = (change) => ({ material: { conductivity: 1, density: 1, specificHeat: 1, ...change } });

test.each([
  [{ ...radiating(0.5, 20), temperatureUnit: undefined }, "temperatureUnit", /is missing/],
  [{ temperatureUnit: "F" }, "temperatureUnit", /K, C/],
  [radiating(1.2, 20), "boundary.radiation.emissivity", /between 0 and 1/],
  [radiating("1.5 x", 20), "boundary.radiation.emissivity", /between 0 and 1/],
  [radiating({ u: [0, 100], values: [0.5, 1.1] }, 20), "boundary.radiation.emissivity", /between 0 and 1/],
  [radiating(0.5, -300), "boundary.radiation.ambient", /absolute zero/],
  [{ ...radiating(0.5, 20), initial: -5, temperatureUnit: "K" }, "initial", /absolute zero/],
  [{ boundary: { value: 1, flux: 1 } }, "boundary", /both value and flux/],
  [made({ melting: { range: [5, 1], latentHeat: 1 } }), "material.melting.range", /out of order/],
  [made({ melting: { latentHeat: 1 } }), "material.melting", /one of temperature and range/],
  [made({ melting: { temperature: 1, latentHeat: -1 } }), "material.melting.latentHeat", /negative/],
  [made({ specificHeat: "u + x", melting: { temperature: 1, latentHeat: 1 } }), "material.melting", /region/],
  [made({ specificHeat: "x < 0.51 ? 9 + u : 1" }), "material.specificHeat", /jump in space/],
  [made({ conductivity: "10 - u" }), "material.conductivity", /at the start/],
  [made({ conductivity: "u < 25 + x ? 1 : 2" }), "material.conductivity", /has a jump/],
  [made({ conductivity: { u: [0, 9], values: [1] } }), "material.conductivity.values", /one for each/],
  [made({ conductivity: { u: [0, 9], values: [1, -1] } }), "material.conductivity.values[1]", /negative/],
  [{ diffusivity: "u", method: { integrator: "exponential" } }, "method.integrator", /does not apply/],
  [{ diffusivity: "u", velocity: [1], boundary: { flux: 1 } }, "boundary.flux", /a flow passes only/],
  [{ diffusivity: ["u < 25 ? 1 : 2", 1], domain: unitBox(2) }, "diffusivity[0]", /differs by axis/],
])("refusal %#", (change, path, message) => expectRefusal(() => solve({ ...bar, ...change }), path, message));

const file = scratchFolder();
const withTable = (csv, unit = "C") => {
  file("k.csv", csv);
  const material = { conductivity: { file: "k.csv" } };
  const boundary = { "x-": { value: 0 }, "x+": { value: 100 } };
  return file("bar.json", JSON.stringify({ ...bar, time: "steady", temperatureUnit: unit, material, boundary }));
};

test.each([
  "u,k\n0,1\n100,3\n",
  "0,1\n100,3\n",
  "t (°C),k\n0,1\n100,3\n",
  "Temperature (°C);k (W/m K)\r\n0;1,0\r\n100;3,0\r\n",
  "\ufeffT\tk\n0\t1\n100\t3\n",
])("a table over u is read from %j", (csv) => expectNear(solve(loadProblem(withTable(csv))).heatFlow("x+"), 200, 1e-8));

test("a table in another unit of temperature is refused", () =>
  expectRefusal(
    () => loadProblem(withTable("T (K),k\n273,1\n373,3\n")),
    "material.conductivity",
    /temperatureUnit is "C"/,
  ));

test("a faulty first row is named, and not taken for the header", () => {
  const load = (first) => loadProblem(withTable(`T,k\n${first},1\n50,2\n100,3\n`));
  expectRefusal(() => load("cold"), "material.conductivity", /line 2: "cold"/);
  expect(solve(load("NaN")).warnings[0]).toMatch(/^material.conductivity: .*line 2: left out.*"NaN,1"/);
});

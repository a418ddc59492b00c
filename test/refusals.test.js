import { expect, test } from "vitest";
import { createSimulation, laplacian, solve } from "../src/index.ts";
import { expectRefusal, slab, T3, unitBox } from "./support.js";

const rk6 = { integrator: "rk6" };

test.each([
  [{ diffusivty: 2 }, "diffusivty", /Did you mean "diffusivity"/],
  [{ cells: undefined, cels: 8 }, "cels", /Did you mean "cells"/],
  [{ cells: undefined }, "cells", /missing/],
  [{ method: { filtr: "none" } }, "method.filtr", /Did you mean "filter"/],
  [{ method: { filter: "spectrall" } }, "method.filter", /Did you mean "spectral"/],
  [{ domain: [0, 1] }, "domain[0]", /\[\[0, 1\]\]/],
  [{ domain: [] }, "domain", /1 to 3 axes/],
  [{ domain: unitBox(4) }, "domain", /at most 3/],
  [{ domain: [[1, 0]] }, "domain[0]", /lower bound first/],
  [{ domain: [[0, Infinity]] }, "domain[0][1]", /finite/],
  [{ domain: [[1e15, 1e15 + 1]] }, "domain[0]", /origin/],
  [{ cells: 4 }, "cells", /at least 5/],
  [{ cells: 8.5 }, "cells", /whole number/],
  [{ cells: [8, 8] }, "cells", /1D/],
  [{ cells: 1e300 }, "cells", /memory/],
  [{ domain: unitBox(3), cells: 5000 }, "cells", /GiB of memory/],
  [{ domain: unitBox(3), cells: 250, source: "sin(x*t)", time: 1e-9 }, "cells", /GiB of memory/],
  [{ diffusivity: -1 }, "diffusivity", /zero|negative/],
  [{ diffusivity: Number.NaN }, "diffusivity", /finite/],
  [{ diffusivity: 1e300 }, "diffusivity", /units/],
  [{ diffusivity: 1, material: T3.material }, "diffusivity", /Keep one/],
  [{ material: { conductivity: 1, density: 1 } }, "material.specificHeat", /missing/],
  [{ boundary: undefined }, "boundary", /missing/],
  [{ initial: undefined }, "initial", /missing/],
  [{ initial: "sqrt(x-0.5)" }, "initial", /NaN at x = 0.015625/],
  [{ initial: new Float64Array(16) }, "initial", /16 values, but the grid has 32/],
  [{ initial: Array(32).fill(0).with(3, null) }, "initial[3]", /finite/],
  [{ initial: () => undefined }, "initial", /returned undefined/],
  [{ initial: (x, y, t) => x + y + t }, "initial", /\(x, t\)/],
  [{ source: "alpha*x" }, "source", /unknown name "alpha"/],
  [{ source: "y" }, "source", /1D/],
  [{ source: "1/t" }, "source", /Infinity/],
  [{ exact: "log(-x)" }, "exact", /NaN/],
  [{ boundary: 0 }, "boundary", /value: 20/],
  [{ boundary: "dirichlet" }, "boundary", /"periodic", "insulated"/],
  [{ boundary: { "x-": { value: 0 } } }, "boundary.x+", /no condition/],
  [{ boundary: { left: { value: 0 } } }, "boundary.left", /x-, x\+/],
  [{ boundary: { x: { valeu: 0 } } }, "boundary.x.valeu", /Did you mean "value"/],
  [{ boundary: { x: {} } }, "boundary.x", /empty/],
  [{ boundary: { "*": "insulated", "y-": "insulated" } }, "boundary.y-", /no y axis/],
  [{ boundary: { value: 0, flux: 1 } }, "boundary", /both value and flux/],
  [{ boundary: { value: 0, "x-": "insulated" } }, "boundary.value", /under "\*"/],
  [{ boundary: { "*": "periodic", "x+": "insulated" } }, "boundary.x-", /opposite face/],
  [{ boundary: { value: "1/x" } }, "boundary.value", /Infinity at x = 0/],
  [{ boundary: { convection: { coefficient: -1, ambient: 0 } } }, "boundary.convection.coefficient", /negative/],
  [
    { boundary: { convection: { coefficient: "t - 1", ambient: 0 } } },
    "boundary.convection.coefficient",
    /not negative/,
  ],
  [{ boundary: { robin: { a: 0, b: 0, value: 0 } } }, "boundary.robin", /both zero/],
  [{ boundary: { robin: { a: 1, b: -1, value: 0 } } }, "boundary.robin", /outward normal/],
  [{ time: -1 }, "time", /before the start/],
  [{ time: { end: 1, outputs: [2] } }, "time.outputs[0]", /outside/],
  [{ time: { end: 1, every: 0 } }, "time.every", /above zero/],
  [{ time: { end: 1, every: 1e-12 } }, "time.every", /limit/],
  [{ domain: unitBox(2), cells: 500, time: { end: 1e-5, every: 1e-9 } }, "time", /snapshots need/],
  [{ time: 1e12, method: rk6 }, "time", /steps/],
  [{ method: { ...rk6, dt: 1e-15 } }, "method.dt", /steps/],
  [{ method: { ...rk6, dt: 0.02 } }, "method.dt", /at most 0.000451/],
  [{ method: { integrator: "exponential", dt: 1e-15 } }, "method.dt", /steps/],
  [{ method: { integrator: "exponential", c: 0 } }, "method.integrator", /complex/],
  [{ accuracy: 1e-6 }, "accuracy", /Keep one/],
  [{ cells: undefined, accuracy: 0 }, "accuracy", /above zero/],
  [{ time: "steady", source: "t" }, "source", /uses t/],
  [{ method: { c: 2 } }, "method.c", /-5.1869 < c < 1.6869/],
  [{ boundary: "insulated", method: { c: 1.65 } }, "method.c", /unstable/],
  [{ method: { tolerance: 0 } }, "method.tolerance", /between/],
  [{ method: { filter: "spectral" } }, "method.filter", /periodic/],
  [{ boundary: "insulated", method: { closure: "taylor" } }, "method.closure", /x- is not/],
  [{ probes: [[2]] }, "probes[0]", /outside/],
  [{ parameters: [1] }, "parameters", /object/],
  [{ parameters: { k: null } }, "parameters.k", /number or a formula/],
])("refusal %#: %j", (change, path, message) => expectRefusal(() => solve({ ...slab, ...change }), path, message));

test("what is not a problem at all", () => {
  for (const given of [undefined, null, 3, "x", []])
    expectRefusal(() => createSimulation(given), "", /object with the keys/);
  expectRefusal(() => solve(slab, { onprogress() {} }), "onprogress", /onProgress/);
  expectRefusal(() => laplacian([1, 2], { domain: [[0, 1]], cells: 8, boundary: "periodic" }), "values", /16 points/);
});

test("a problem is not changed by solving it", () => {
  const problem = structuredClone({ ...T3, initial: new Float64Array(64).fill(20) });
  const before = structuredClone(problem);
  solve(problem);
  expect(problem).toEqual(before);
});

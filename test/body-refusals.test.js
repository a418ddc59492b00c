import { expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { LIMITS } from "../src/limits.ts";
import { expectRefusal, unitBox } from "./support.js";

const bar = { domain: [[0, 1]], cells: 20, initial: 0, boundary: { value: 0 }, time: 1 };
const plate = { ...bar, domain: unitBox(2) };
const halves = [
  { name: "a", x: [0, 0.3] },
  { name: "b", x: [0.6, 1] },
];
const gap = { name: "gap", x: [0.4, 0.6], void: true };
const steel = { conductivity: 45, density: 7850, specificHeat: 480 };
const ball = { ...bar, coordinates: "spherical" };

test.each([
  [{ ...bar, regions: [{ x: [2, 3] }] }, "regions[0].x", /outside the domain/],
  [{ ...bar, regions: [{ y: [0, 1] }] }, "regions[0].y", /no y axis/],
  [{ ...bar, regions: [{ x: [0.5, 0.5 + 1e-12] }] }, "regions[0].x", /one edge.*contact/],
  [{ ...bar, regions: [{ void: true }] }, "regions", /leave nothing/],
  [{ ...bar, regions: [{ ...gap, source: 1 }] }, "regions[0].source", /void holds nothing/],
  [{ ...bar, regions: [{ boundary: "insulated" }] }, "regions[0].boundary", /only a void/],
  [{ ...bar, regions: [{ name: "x-" }] }, "regions[0].name", /already has a meaning/],
  [{ ...bar, regions: [{ fields: { v: {} } }] }, "regions[0].fields.v", /no such field/],
  [{ ...bar, regions: [{ x: [0, 0.5], material: steel }] }, "material", /no region covers x = 0.75/],
  [{ ...bar, regions: [{ material: { conductivity: 1 } }] }, "regions[0].material.density", /only a steady problem/],
  [{ ...bar, regions: [{ x: [0, 0.5], initial: 1 }], initial: undefined }, "initial", /no region covers/],
  [{ ...bar, regions: Array(LIMITS.regions + 1).fill({}) }, "regions", /at most 2000/],
  [
    {
      ...plate,
      regions: Array.from({ length: 200 }, (_, i) => ({ x: [i / 400, 1 - i / 401], y: [i / 400, 1 - i / 401] })),
    },
    "regions",
    /limits are 100000/,
  ],
  [{ ...bar, layers: [{ thickness: 0.4 }, { thickness: 0.5 }] }, "layers", /add up to 0.9, but the domain is 1/],
  [{ ...bar, layers: [{ resistance: 1 }, { thickness: 1 }] }, "layers[0].resistance", /between two layers/],
  [{ ...bar, layers: [{ thickness: 1, resistance: 1 }] }, "layers[0].thickness", /entry of its own/],
  [{ ...bar, domain: undefined }, "domain", /is missing/],
  [
    { ...bar, regions: halves, contacts: [{ between: ["a", "glue"], resistance: 1 }] },
    "contacts[0].between[1]",
    /"glue".*a, b/,
  ],
  [
    { ...bar, regions: halves, contacts: [{ between: ["a", "b"], resistance: 1 }] },
    "contacts[0].between",
    /do not touch/,
  ],
  [{ ...bar, regions: halves, cells: 14 }, "cells", /x needs at least 15/],
  [{ ...bar, grading: [{ x: 0, cell: 1e-6 }] }, "cells", /grading asks for/],
  [{ ...bar, regions: halves, initial: Array(40).fill(0) }, "initial", /not uniform/],
  [{ ...bar, regions: [gap], boundary: { x: { value: 0 } } }, "regions[0].boundary", /"surface"/],
  [{ ...bar, regions: [gap], probes: [0.5] }, "probes[0]", /in the void "gap"/],
  [
    { ...bar, regions: [gap], source: 1, time: "steady", boundary: { "x-": { value: 0 }, "*": "insulated" } },
    "time",
    /piece around x = 0.8.*net 0.4/,
  ],
  [{ ...bar, regions: [{ x: [0, 0.5], diffusivity: 0 }], time: "steady" }, "regions[0]", /does not conduct/],
  [{ ...bar, regions: [{ x: [0, 0.5], diffusivity: 0 }], velocity: 1 }, "regions[0]", /flow/],
  [{ ...bar, regions: [{ x: [0, 0.5], source: { react: () => 1 } }], source: "-u" }, "regions[0].source", /same way/],
  [
    { ...plate, boundary: { "x-": [{ y: [0, 0.5], value: 1 }], "x+": "insulated", y: "insulated" } },
    "boundary.x-",
    /no patch covers/,
  ],
  [{ ...plate, boundary: { "x-": [{ x: [0.2, 0.5], value: 1 }], "*": "insulated" } }, "boundary.x-[0]", /no surface/],
  [{ ...ball, domain: [[-1, 1]] }, "domain[0]", /radius is not negative/],
  [{ ...ball, domain: unitBox(2) }, "domain", /spherical/],
  [{ ...ball, boundary: { "r-": { value: 1 }, "r+": { value: 0 } } }, "boundary.r-", /the axis/],
  [{ ...ball, boundary: "periodic" }, "boundary", /r cannot be periodic/],
  [{ ...ball, boundary: { x: { value: 0 } } }, "boundary.x", /r alone/],
  [{ ...ball, initial: "x" }, "initial", /r alone/],
  [{ ...ball, initial: "sqrt(r - 1)" }, "initial", /at r = /],
  [{ ...ball, parameters: { r: 1 } }, "parameters.r", /already has a meaning/],
  [{ ...ball, method: { closure: "taylor" } }, "method.closure", /does not combine/],
  [{ ...ball, method: { c: 0 } }, "method.c", /does not combine/],
  [{ ...ball, method: { filter: "savitzky-golay" } }, "method.filter", /does not combine/],
  [{ ...ball, source: "-u", method: { integrator: "exponential" } }, "method.integrator", /in a body/],
  [{ ...bar, diffusivity: "x < 0.5 ? 1 : 2" }, "diffusivity", /regions/],
])("case %#", (problem, path, message) => expectRefusal(() => solve(problem), path, message));

test("a result refuses what the body does not have", () => {
  const { at, heatFlow, energy } = solve({ ...bar, regions: [gap], material: { conductivity: 1 }, time: "steady" });
  expectRefusal(() => at(0.5), "at", /x = 0.5 is in the void "gap"/);
  expectRefusal(() => heatFlow("gab"), "heatFlow", /Did you mean "gap"/);
  expectRefusal(energy, "material.density", /energy\(\) needs it/);
  expect(at(0.6)).toBe(0);
});

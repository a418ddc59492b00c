import { decode } from "fast-png";
import { describe, expect, test } from "vitest";
import { probe, solve } from "../src/index.ts";
import { plotMap, plotProbes, plotSnapshot } from "../src/plot/index.ts";
import { plotProfiles, profileOf } from "../src/plot/profiles.ts";
import { heatFlowHistory } from "../src/run/probes.ts";
import { expectNear, expectRefusal, noise, unitBox } from "./support.js";

const start = (initial, change) =>
  solve({ domain: unitBox(2), cells: 16, initial, boundary: "insulated", time: 0, ...change });

const texts = (figure) => [...figure.svg().matchAll(/>([^<]*)<\/text>/g)].map(([, text]) => text);
const sizeOf = (figure) =>
  figure
    .svg()
    .match(/width="(\d+)" height="(\d+)"/)
    .slice(1)
    .map(Number);

/** Reads a picture back: the boxes of its images, and the isotherms of the first, in the coordinates of a domain. */
function read(figure, domain = unitBox(2)) {
  const svg = figure.svg();
  const images = [...svg.matchAll(/<image x="(.*?)" y="(.*?)" width="(.*?)" height="(.*?)"/g)].map((found) =>
    found.slice(1).map(Number),
  );
  const [left, top, width, height] = images[0];
  const place = (x, y) =>
    [(x - left) / width, 1 - (y - top) / height].map(
      (share, i) => domain[i][0] + share * (domain[i][1] - domain[i][0]),
    );
  const lines = [...svg.matchAll(/<polyline points="([^"]*)"[^>]*stroke-width="0.8"/g)].map(([, points]) =>
    points.split(" ").map((point) => place(...point.split(",").map(Number))),
  );
  const labels = [...svg.matchAll(/<text x="([^"]*)" y="([^"]*)" font-size="10"[^>]*>([^<]*)/g)].map(
    ([, x, y, text]) => ({ at: place(+x, +y), value: Number(text) }),
  );
  return { images, lines, points: lines.flat(), labels };
}

const lengthOf = (lines) =>
  lines
    .flatMap((line) => line.slice(1).map(([x, y], i) => Math.hypot(x - line[i][0], y - line[i][1])))
    .reduce((a, b) => a + b, 0);

function sampled(formula, side = 100) {
  const values = Array.from({ length: side ** 2 }, (_, i) =>
    formula(((i % side) + 0.5) / side, (Math.floor(i / side) + 0.5) / side, i),
  );
  return { values, shape: [side, side], domain: unitBox(2) };
}

describe("isotherms", () => {
  test("of a linear field are straight from wall to wall, at round values, and labelled", () => {
    const { points, labels } = read(plotSnapshot(start("60x + 30y", { cells: 5 })));
    const valueAt = ([x, y]) => 60 * x + 30 * y;
    const levels = points.map((point) => 10 * Math.round(valueAt(point) / 10));
    for (const [i, point] of points.entries()) expectNear(valueAt(point), levels[i], 0.01);
    const onWalls = points.filter((point) => point.some((along) => Math.min(along, 1 - along) < 1e-4));
    expect(onWalls.map((point) => Math.round(valueAt(point)))).toEqual(
      [10, 20, 30, 40, 50, 60, 70, 80].flatMap((v) => [v, v]),
    );
    expect(labels.length).toBe(8);
    for (const { at, value } of labels) expectNear(valueAt(at), value, 1);
  });

  test("of a radial field are whole circles, and the bar names their values", () => {
    const figure = plotSnapshot(start("(x - 0.5)^2 + (y - 0.5)^2", { cells: 24 }), { isotherms: [0.1369, 7] });
    const { lines, points } = read(figure);
    for (const [x, y] of points) expectNear(Math.hypot(x - 0.5, y - 0.5), 0.37, 5e-4);
    // The label takes an eighth of the map's side out of the line.
    expectNear(lengthOf(lines), 2 * Math.PI * 0.37 - 0.12, 0.02);
    expect(texts(figure).filter((text) => text === "0.1369").length).toBe(2);
    expect(texts(figure)).not.toContain("7");
  });

  test("lie right on an uneven grid, and stop at a void", () => {
    const solution = solve({
      domain: unitBox(2),
      time: "steady",
      cells: 16,
      material: { conductivity: 1 },
      boundary: { "x-": { value: 0 }, "x+": { value: 1 }, "*": "insulated" },
      regions: [
        { x: [0, 0.1], material: { conductivity: 1 / 9 } },
        { y: [0.7, 1], void: true },
      ],
    });
    // Half of the drop is in the first tenth.
    for (const [level, x] of [
      [0.25, 0.05],
      [0.75, 0.55],
    ]) {
      const { points } = read(plotSnapshot(solution, { isotherms: [level] }));
      for (const point of points) expectNear(point[0], x, 2e-4);
      expectNear(Math.max(...points.map(([, y]) => y)), 0.7, 2e-3);
    }
  });

  test("stop at a curved outline", () => {
    const domain = Array(2).fill([-1.1, 1.1]);
    const disc = solve({ domain, body: "x^2 + y^2 < 1", cells: 14, boundary: { value: "x" }, time: "steady" });
    const { points } = read(plotSnapshot(disc, { isotherms: [0.6] }), domain);
    for (const [x] of points) expectNear(x, 0.6, 1e-3);
    const heights = points.map(([, y]) => y);
    for (const end of [Math.max(...heights), -Math.min(...heights)]) expectNear(end, 0.797, 0.004);
  });

  test("do not cross at a saddle", () => {
    const { lines } = read(
      plotMap(
        sampled((x, y) => (x - 0.5) * (y - 0.5), 4),
        { isotherms: [0.001] },
      ),
    );
    expect(lines.length).toBeGreaterThan(1);
    for (const line of lines) expect(new Set(line.map(([x, y]) => x + y > 1)).size).toBe(1);
  });

  const wobble = noise(100 ** 2);
  test.each([
    ["a field that is uniform to rounding", (_x, _y, i) => 300 + 1e-11 * wobble[i], 300],
    ["a plateau between two slopes", (x, _y, i) => Math.min(0, x - 0.3) + Math.max(0, x - 0.7) + 1e-6 * wobble[i], 0],
    ["a plateau at the foot of a slope", (x, _y, i) => 20 + 100 * Math.max(0, x - 0.5) + 1e-4 * wobble[i], 20],
  ])("draw no noise on %s", (_, formula, level) => {
    expect(read(plotMap(sampled(formula), { isotherms: [level] })).lines).toEqual([]);
    for (const line of read(plotMap(sampled(formula), { isotherms: true })).lines)
      for (const [x] of line) expectNear(x, line[0][0], 1e-4);
  });

  test("follow a small value in a tail", () => {
    const { points } = read(
      plotMap(
        sampled((x) => Math.exp(-20 * x)),
        { isotherms: [1e-6] },
      ),
    );
    expect(points.length).toBeGreaterThan(1);
    for (const [x] of points) expectNear(x, Math.log(1e6) / 20, 1e-3);
  });

  test("are left off a pattern unless they are asked for, and are few on a sharp front", () => {
    const pattern = start("sin(40x) sin(40y)", { cells: 50 });
    expect(read(plotSnapshot(pattern)).lines).toEqual([]);
    expect(read(plotSnapshot(pattern, { isotherms: 3 })).lines.length).toBeGreaterThan(100);
    const { points } = read(
      plotMap(
        sampled((x) => Math.tanh(100 * (x - 0.5)), 300),
        { isotherms: true },
      ),
    );
    expect(new Set(points.map(([x]) => x.toFixed(3)))).toEqual(new Set(["0.500"]));
  });

  test("show the bulk of a map whose colours go to a small part", () => {
    const { labels } = read(
      plotMap(
        sampled((x, y) => 5 * y + 1000 * Math.max(0, 0.1 - Math.hypot(x - 0.5, y))),
        { isotherms: true },
      ),
    );
    expect(labels.map(({ value }) => value)).toEqual(expect.arrayContaining([1, 2, 3, 4]));
  });

  test("are as many as asked for at most, and are off in plotMap", () => {
    const ramp = sampled((x) => 19 + 22 * x);
    const levels = (isotherms) => read(plotMap(ramp, { isotherms })).labels.map(({ value }) => value);
    expect([undefined, false, 0, []].flatMap(levels)).toEqual([]);
    expect([1, 3, 5].map(levels)).toEqual([[20], [20, 30, 40], [20, 25, 30, 35, 40]]);
    expect(read(plotSnapshot(start("x"), { isotherms: false })).lines).toEqual([]);
  });

  test("are in the PNG where they are in the SVG", () => {
    const [plain, lined] = [false, [0.25]].map((isotherms) =>
      plotMap(
        sampled((x) => x, 20),
        { isotherms },
      ),
    );
    const [[left, top, width, height]] = read(lined).images;
    const [before, after] = [plain, lined].map((figure) => decode(figure.png()));
    const changed = (x) => {
      const at = 3 * (Math.round(2 * (top + height / 5)) * after.width + Math.floor(2 * (left + x * width)));
      return after.data[at + 1] - before.data[at + 1];
    };
    expect([changed(0.24), changed(0.26)]).toEqual([0, 0]);
    expect(changed(0.25)).toBeGreaterThan(100);
  });

  test.each([
    [-1, "isotherms", /whole count/],
    [37.5, "isotherms", /list of values/],
    ["many", "isotherms", /"many"/],
    [1e9, "isotherms", /up to 100/],
    [Array(101).fill(1), "isotherms", /at most 100/],
    [[1, Number.NaN], "isotherms[1]", /finite/],
  ])("refuse a bad choice, %#", (isotherms, path, message) => {
    expectRefusal(
      () =>
        plotMap(
          sampled((x) => x, 2),
          { isotherms },
        ),
      path,
      message,
    );
    expectRefusal(() => plotSnapshot(start("x", { domain: unitBox(1) }), { isotherms }), path, message);
  });
});

describe("slices", () => {
  const box = (sides, initial, change) =>
    start(initial, { domain: sides.map((side) => [0, side]), cells: 6, ...change });
  const captions = (figure) => texts(figure).filter((text) => /^[xyz] = /.test(text));

  test.each([
    [[1, 1, 1], []],
    [
      [1, 1, 0.05],
      ["z (stretched 5×)", "z (stretched 5×)"],
    ],
    [
      [0.01, 0.01, 1],
      ["x (stretched 25×)", "y (stretched 25×)"],
    ],
    [[1, 0.25, 0.5], []],
  ])("of a box of %j fit a screen, share a bar, and say what is stretched", (sides, notes) => {
    const figure = plotSnapshot(box(sides, "x + y + z"));
    const [width, height] = sizeOf(figure);
    expect([width <= 1150, height <= 760]).toEqual([true, true]);
    expect(texts(figure).filter((text) => text.includes("stretched"))).toEqual(notes);
    const { images } = read(figure);
    expect(images.length).toBe(4);
    for (const [i, [x, y, w, h]] of images.entries()) {
      expect([x > 0, y > 0, x + w < width, y + h < height, i === 3 || Math.min(w, h) > 60]).not.toContain(false);
      for (const [x2, y2, w2, h2] of images.slice(0, i))
        expect(x > x2 + w2 || x2 > x + w || y > y2 + h2 || y2 > y + h).toBe(true);
    }
  });

  test("are stretched by just the factor that they state", () => {
    const figure = plotSnapshot(box([1, 1, 0.03], "x"), { slice: { y: 0.5 } });
    const [[, , width, height]] = read(figure).images;
    expect(texts(figure)).toContain("z (stretched 9×)");
    expectNear(height / width, 9 * 0.03, 1e-3);
  });

  test("go through the centre, unless that misses a hot spot", () => {
    expect(captions(plotSnapshot(box([1, 1, 1], "x + y + z")))).toEqual(["z = 0.5", "y = 0.5", "x = 0.5"]);
    const spot = box([1, 1, 1], "exp(-50((x - 0.2)^2 + (y - 0.8)^2 + (z - 1)^2))");
    expect(captions(plotSnapshot(spot))).toEqual(["z = 1", "y = 0.8", "x = 0.2"]);
  });

  test("avoid a plane that is nearly all void", () => {
    const pin = { x: [0, 0.2], y: [0, 0.2], z: [0.3, 1], diffusivity: 2 };
    const regions = [{ z: [0.3, 1], void: true }, pin];
    expect(captions(plotSnapshot(box([1, 1, 1], "x*(1 - z)", { regions, cells: 16 })))).toEqual([
      "z = 0",
      "y = 0.1",
      "x = 0.1",
    ]);
  });

  test("of several fields take a row each", () => {
    const field = (initial) => ({ initial, boundary: "insulated" });
    const fields = { a: field("x"), b: field("y"), c: field("z") };
    const solution = solve({ domain: unitBox(3), cells: 5, fields, time: 0 });
    const [width, height] = sizeOf(plotSnapshot(solution, { field: "a" }));
    expect(sizeOf(plotSnapshot(solution))).toEqual([width, 3 * height]);
  });

  test("and maps keep their size from frame to frame, whatever their labels", () => {
    expect(sizeOf(plotSnapshot(start("1000 + x/1e4")))).toEqual(sizeOf(plotSnapshot(start("x"))));
  });
});

describe("units and histories", () => {
  const quench = {
    domain: [[0, 1]],
    cells: 32,
    diffusivity: 1e-6,
    initial: 1,
    boundary: { "x-": { value: 0 }, "x+": "insulated" },
  };
  const run = (end, units) => solve({ ...quench, ...units, time: { end, every: end / 4 } });
  const stated = { timeUnit: "s", temperatureUnit: "C" };

  test.each([
    [40, stated, "t = 20 s", "t (s)", "40", "u (°C)"],
    [172_800, stated, "t = 24 h", "t (h)", "48", "u (°C)"],
    [691_200, { timeUnit: "s", temperatureUnit: "K" }, "t = 4 days", "t (days)", "8", "u (K)"],
    [172_800, {}, "t = 86400", "t", "160000", "u"],
  ])("a run to %d with %j is labelled in them", (end, units, halfway, timeLabel, lastTick, valueLabel) => {
    const solution = run(end, units);
    expect(texts(plotSnapshot(solution))).toEqual(expect.arrayContaining([halfway, valueLabel]));
    expect(texts(plotProbes(probe(solution, [0.1])))).toEqual(
      expect.arrayContaining([timeLabel, valueLabel, lastTick]),
    );
  });

  test("a map has them too, but no field of several is called a temperature", () => {
    const map = start("x", { ...stated, diffusivity: 1e-6, time: 8000 });
    expect(texts(plotSnapshot(map))).toEqual(expect.arrayContaining(["u, t = 2.222 h", "u (°C)"]));
    const field = { initial: "x", boundary: "insulated" };
    for (const domain of [unitBox(1), unitBox(2)]) {
      const pair = solve({ ...stated, domain, cells: 5, fields: { a: field, b: field }, time: 0 });
      expect(plotSnapshot(pair, { field: "a" }).svg()).not.toContain("°C");
    }
  });

  test("profiles from a checkpoint without units still draw", () => {
    const profiles = run(172_800, stated).snapshots.map((snapshot) => profileOf(snapshot));
    const old = profiles.map(({ time, x, fields }) => ({ time, x, fields }));
    expect(texts(plotProfiles(old))).toContain("t = 43200");
    expect(texts(plotProfiles([...old.slice(0, 2), ...profiles.slice(2)]))).toContain("t = 12 h");
  });

  test("flows get a panel of their own, which the start of a quench does not flatten", () => {
    const solution = run(172_800, stated);
    const flows = heatFlowHistory(solution, ["x-"]);
    const both = plotProbes([...probe(solution, [0.1]), ...flows]);
    expect(texts(both)).toEqual(
      expect.arrayContaining(["u at the probes", "heat flowing in (the start is off the scale)", "x-"]),
    );
    const heights = [
      ...plotProbes(flows)
        .svg()
        .matchAll(/<circle cx="[^"]*" cy="([^"]*)"/g),
    ].map(([, y]) => +y);
    expect(heights.length).toBe(4);
    expect(heights[0] - heights[3]).toBeGreaterThan(200);
  });

  test("a modest first flow is kept, equal flows share a line, and names stay text", () => {
    const flow = (through, values) => ({ through, field: "u", times: [0, 1, 2], values });
    const figure = plotProbes([flow("<a>", [3, 2, 1]), flow("b", [3, 2, 1]), flow("c", [0, 1, 1])]);
    expect(texts(figure)).toEqual(expect.arrayContaining(["heat flowing in", "c"]));
    expect(figure.svg()).toMatch(/>&[^;]+;a&[^;]+; = b</);
    expect(figure.svg().match(/<circle/g).length).toBe(6);
  });
});

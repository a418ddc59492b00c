import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { solve } from "blockheat";
import { loadProblem, readCsv, readNpy } from "blockheat/io";
import { decode } from "fast-png";
import { build } from "vite";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { distance, expectNear, slab, T3 } from "../support.js";
import { launch, open, serve } from "./harness.js";

const outDir = mkdtempSync(join(tmpdir(), "blockheat-playground-"));
const ENDLESS = `domain = [[0, 1], [0, 1]]
cells = 100
initial = "sin(pi x)"
boundary = "insulated"
time = 200
method.integrator = "rk6"`;
/** Steady, and known everywhere. */
const RAMP = {
  domain: [
    [0, 1],
    [0, 1],
    [0, 1],
  ],
  cells: 8,
  time: "steady",
  boundary: { value: "x + 10y + 100z" },
};

let [browser, server, page, faults, workers] = [];
beforeAll(async () => {
  await build({ root: "examples/playground", logLevel: "warn", build: { outDir, emptyOutDir: true } });
  [browser, server] = await Promise.all([launch(), serve(outDir)]);
});
afterEach(async () => {
  await page.context().close();
  expect(faults).toEqual([]);
});
afterAll(async () => {
  await browser?.close();
  server?.close();
  rmSync(outDir, { recursive: true });
});

const linkTo = (problem) =>
  `#${new URLSearchParams({ problem: typeof problem === "string" ? problem : JSON.stringify(problem, null, 1) })}`;
const reaches = (state) => page.waitForSelector(`#result[data-state="${state}"]`);
const expectText = (selector) => expect.poll(() => page.textContent(selector), { timeout: 60_000 });
const pixels = () => page.$eval("#picture", (canvas) => canvas.toDataURL());

/** Without motion, a finished run shows its last frame. */
async function visit(hash, options = {}) {
  ({ page, faults, workers } = await open(browser, server.url + hash, { reducedMotion: "reduce", ...options }));
}

async function reading() {
  await expectText("#readout").toMatch(/^u\(/);
  return (await page.textContent("#readout")).match(/-?[\d.]+(?:e-?\d+)?/g).map(Number);
}

const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame));
const texts = (selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent.replace(/\s/g, " ")));
const numbersIn = (text) => text.match(/-?\d[\d.]*(?:e-?\d+)?/g).map(Number);
const choose = (name, contents) =>
  page.setInputFiles("#chooser", { name, mimeType: "text/csv", buffer: Buffer.from(contents) });

async function solved(problem, options) {
  await visit(linkTo(problem), options);
  await reaches("done");
  await drawn();
}

async function drop(files) {
  const dataTransfer = await page.evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, contents] of entries) transfer.items.add(new File([contents], name));
    return transfer;
  }, Object.entries(files));
  await page.dispatchEvent("#text", "dragover", { dataTransfer });
  expect(await page.isVisible("#drop-hint")).toBe(true);
  await page.dispatchEvent("#text", "drop", { dataTransfer });
  expect(await page.isVisible("#drop-hint")).toBe(false);
}

/** Finds the picture's box from two readings, and gives the means to look at a place of a 2D domain. */
async function surveyPicture() {
  const { x, y, width, height } = await page.locator("#picture").boundingBox();
  const marks = [];
  for (const step of [-70, 70]) {
    const offset = [Math.round(width / 2 + step), Math.round(height / 2 + step / 2)];
    await page.mouse.move(x + offset[0], y + offset[1]);
    await drawn();
    await drawn();
    marks.push({ offset, place: numbersIn(await page.textContent("#readout")) });
  }
  await page.mouse.move(0, 0);
  await drawn();
  await drawn();
  const [from, to] = marks;
  const scales = [0, 1].map((i) => (to.offset[i] - from.offset[i]) / (to.place[i] - from.place[i]));
  const offsetOf = (place) => place.map((at, i) => from.offset[i] + scales[i] * (at - from.place[i]));
  return {
    scales,
    point: (...place) => page.mouse.move(x + offsetOf(place)[0], y + offsetOf(place)[1]),
    /** The pixels of a square around a place, each as [red, green, blue, alpha]. */
    around: (place, side = 1) =>
      page.$eval(
        "#picture",
        (canvas, [left, top, side]) => {
          const { data } = canvas.getContext("2d").getImageData(left, top, side, side);
          return Array.from({ length: side * side }, (_, i) => [...data.subarray(4 * i, 4 * i + 4)]);
        },
        [...offsetOf(place).map((at) => Math.round(at - side / 2)), side],
      ),
  };
}

/** No colour of the heat map has more green and blue than red. */
const isOutline = ([red, green, blue, alpha]) => alpha > 100 && green > red + 25 && blue > red + 25;

test("every example solves, with no warning, and draws a picture of its own", async () => {
  await visit("");
  const names = await page.$$eval("#example option:not([hidden])", (options) => options.map(({ value }) => value));
  const pictures = new Set();
  const files = readdirSync("examples").filter((file) => file.endsWith(".toml"));
  expect(names.map((name) => `${name}.toml`).sort()).toEqual(files.sort());
  // The slowest has a test of its own.
  for (const name of names.filter((name) => name !== "iso-10211-case-4")) {
    await page.selectOption("#example", name);
    await reaches("done");
    await page.evaluate(() => new Promise(requestAnimationFrame));
    expect(await page.textContent("#warnings")).toBe("");
    pictures.add(await pixels());
  }
  expect(pictures.size).toBe(files.length - 1);
});

test("it plays to the end, pauses, and follows the slider", async () => {
  await visit("#example=nafems-t3", { reducedMotion: "no-preference" });
  await expectText("#readout").toMatch(/^u\(0.08\)\s=\s36.603116\s°C$/);
  await expectText("#play").toBe("Play");
  const last = await pixels();
  const labelAfterClick = (button) => button.click() ?? button.textContent;
  expect(await page.$eval("#play", labelAfterClick)).toBe("Pause");
  expect(await page.$eval("#play", labelAfterClick)).toBe("Play");
  await page.press("#time", "Home");
  await page.press("#time", "ArrowRight");
  await expectText("#caption").toBe("u, t = 0.5 s");
  expect(await pixels()).not.toBe(last);
});

test("the pointer and the arrow keys read values, on a slice that moves", async () => {
  await visit(linkTo(RAMP));
  await reaches("done");
  await expectText("#caption").toBe("u on z = 0.5, steady state");
  const { x, y, width, height } = await page.locator("#picture").boundingBox();
  await page.mouse.move(x + 0.4 * width, y + 0.3 * height);
  const [left, up, depth, value] = await reading();
  expect([left < 0.5, up > 0.5, depth]).toEqual([true, true, 0.5]);
  expectNear(value, left + 10 * up + 50, 1e-5);

  await page.mouse.move(0, 0);
  await page.selectOption("#normal", "0");
  await page.press("#depth", "End");
  await expectText("#caption").toBe("u on x = 1, steady state");
  for (const key of ["ArrowUp", "Shift+ArrowUp", "ArrowLeft"]) await page.press("#picture", key);
  await expectText("#readout").toMatch(/^u\(1,\s0.49,\s0.6\)\s=\s65.9$/);
});

test("the map is the right way up", async () => {
  await visit(linkTo({ ...RAMP, domain: RAMP.domain.slice(1), boundary: { value: "x + 2y" } }));
  await expectText("#caption").toBe("u, steady state");
  const brightness = await page.$eval("#picture", (canvas) =>
    [
      [0.35, 0.75],
      [0.65, 0.75],
      [0.35, 0.25],
      [0.65, 0.25],
    ].map(([x, y]) => {
      const [red, green] = canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data;
      return red + green;
    }),
  );
  expect(brightness).toEqual([...new Set(brightness)].sort((a, b) => a - b));
});

test.each([
  ["an unknown key", ["initial =", "inital ="], "inital", /Did you mean "initial"/],
  ["a bad formula", ["sin(", "sinn("], "value", /^boundary.x\+.value: unknown function/],
  ["a bad number", ["7200", "-1"], "density", /^material.density/],
  ["a missing face", ['"x-" = { value = 0 }', ""], "boundary", /x-/],
  ["bad TOML", ["time = 32", "time = 2*pi"], "time = 2*pi", /^Line 6/],
])("%s is shown beside its key, and the old picture cannot pass for the answer", async (_, edit, key, message) => {
  await visit("#example=nafems-t3");
  await reaches("done");
  const text = await page.inputValue("#text");
  await page.fill("#text", text.replace(...edit));
  await reaches("failed");
  expect(await page.textContent(".faulty")).toBe(key);
  expect(await page.textContent("#fault")).toMatch(message);
  const [mark, bubble] = await Promise.all([".faulty", "#fault"].map((one) => page.locator(one).boundingBox()));
  expectNear(bubble.y, mark.y, 20);
  expect(await page.isVisible("#result.stale")).toBe(true);
  expect(await page.isDisabled("#downloads button")).toBe(true);

  await page.fill("#text", text);
  await reaches("done");
  expect(await page.isVisible("#fault")).toBe(false);
});

test("a run that blows up keeps its frames, and warnings are shown", async () => {
  await visit(linkTo({ ...slab, initial: 1, boundary: "insulated", source: "u^2", time: { end: 2, every: 0.3 } }));
  await reaches("failed");
  await expectText("#caption").toBe("u, t = 0.9");
  await page.fill("#text", JSON.stringify({ ...slab, initial: 1, time: 1e-5 }));
  await expectText("#warnings").toMatch(/^Warning: .*cells/);
});

test("an edit, or Stop, ends a run that would take hours", async () => {
  await visit(linkTo(ENDLESS));
  await expectText("#caption").toBe("u, t = 0");
  const closed = workers[0].waitForEvent("close", { timeout: 60_000 });
  await page.fill("#text", JSON.stringify(slab));
  await closed;
  await expectText("#caption").toBe("u, t = 0.1");
  await page.fill("#text", ENDLESS);
  await expectText("#caption").toBe("u, t = 0");
  await page.click("#stop");
  await reaches("stopped");
});

test("a link carries the text, and Back returns to an edit", async () => {
  await visit("#example=cooling-fin", { permissions: ["clipboard-read", "clipboard-write"] });
  const text = `# 100% + π & #1 °C\n${(await page.inputValue("#text")).replace("h = 25", "h = 50")}`;
  await page.fill("#text", text);
  await page.click("#share");
  await expectText("#notice").toMatch(/copied/);
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.selectOption("#example", "chip");
  await page.goBack();
  expect(await page.inputValue("#text")).toBe(text);
  await page.goto("about:blank");
  await page.goto(link);
  expect(await page.inputValue("#text")).toBe(text);
  await reaches("done");
});

test("markup and code in a link stay text", async () => {
  const markup = "<img src=x onerror=document.title=1>";
  for (const problem of [`# ${markup}\n"${markup}" = 1`, { ...slab, initial: "constructor.constructor('1')()" }]) {
    await visit(linkTo(problem));
    await reaches("failed");
    expect([await page.locator("main img").count(), await page.title(), faults]).toEqual([
      0,
      "blockheat playground",
      [],
    ]);
  }
});

test("downloads hold the frame on show", async () => {
  await visit(linkTo({ ...T3, time: { end: 32, every: 16 } }));
  await expectText("#caption").toBe("u, t = 32");
  await page.press("#time", "ArrowLeft");
  await expectText("#caption").toBe("u, t = 16");
  const take = async (format) => {
    const [file] = await Promise.all([page.waitForEvent("download"), page.click(`[value=${format}]`)]);
    expect(file.suggestedFilename()).toBe(`blockheat-t16.${format}`);
    return readFileSync(await file.path());
  };
  const { values } = solve({ ...T3, time: { end: 32, every: 16 } }).snapshots[1];
  expect(distance(readNpy(await take("npy")).values, values)).toBeLessThan(1e-10);
  expect(distance(readCsv(await take("csv")).values, values)).toBeLessThan(1e-10);
  expect(decode(await take("png")).width).toBeGreaterThan(800);
});

test("from the keyboard, the slope goes from 4 to 5 to 6", async () => {
  await visit("#example=nafems-t3");
  for (const key of ["Tab", "ArrowRight"]) await page.keyboard.press(key);
  for (const slope of ["4.0", "5.0", "6.1"]) {
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await expectText("#slope").toBe(`slope ${slope}`);
  }
  for (const key of ["Tab", "ArrowRight", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
  await expectText("#c-label").toBe("c = −1/4");
  await expectText("#slope").toBe("slope 4.0");
  await page.fill("#c", "-16");
  await page.selectOption("#filter", "spectral");
  await expectText("#slope").toBe("slope 6.0");
});

test("a curved body has its true outline, an empty hole, and a reading on both sides of it", async () => {
  await visit("#example=plate-with-a-hole");
  await reaches("done");
  await page.fill(
    "#text",
    (await page.inputValue("#text")).replace("0.1, y - 0.05) < 0.025", "0.15, y - 0.05) < 0.02"),
  );
  await reaches("done");
  await drawn();
  const { scales, around, point } = await surveyPicture();
  expectNear(scales[0] / scales[1], -1, 0.02);
  for (let angle = 0.2; angle < 6.28; angle += 0.7) {
    const at = (radius) => [0.15 + radius * Math.cos(angle), 0.05 + radius * Math.sin(angle)];
    // The grid's spacing is 0.002, so a staircase of its points would fail.
    expect((await around(at(0.0188)))[0][3]).toBe(0);
    expect((await around(at(0.0212)))[0][3]).toBe(255);
    expect((await around(at(0.02), 5)).some(isOutline)).toBe(true);
  }
  await point(0.15, 0.05);
  await expectText("#readout").toMatch(/is\sin\sa\svoid/);
  await point(0.02, 0.02);
  await expectText("#readout").toMatch(/^u\(.*=\s9\d/);
});

test("a graded cylinder is drawn to scale, with its regions and its void", async () => {
  const regions = [
    { name: "cap", z: [0.8, 1], diffusivity: 5 },
    { name: "groove", r: [0.85, 1], z: [0, 0.25], void: true },
  ];
  const boundary = { "z-": { value: 0 }, "z+": { value: 1 }, "*": "insulated" };
  await solved({ ...RAMP, coordinates: "cylindrical", domain: RAMP.domain.slice(1), cells: 30, regions, boundary });
  const { around, point } = await surveyPicture();
  for (const [place, isEdge] of [
    [[0.3, 0.8], true],
    [[0.85, 0.1], true],
    [[0.93, 0.25], true],
    [[0.3, 0.25], false],
    [[0.85, 0.5], false],
  ])
    expect([place, (await around(place, 7)).some(isOutline)]).toEqual([place, isEdge]);
  expect([(await around([0.88, 0.1]))[0][3], (await around([0.82, 0.1]))[0][3]]).toEqual([0, 255]);
  await point(0.93, 0.1);
  await expectText("#readout").toMatch(/void \(groove\)$/);
  await point(0.3, 0.9);
  await expectText("#readout").toMatch(/^u\(.* \(cap\)$/);
});

test("layers and axes are named in the picture", async () => {
  await visit("#example=cooling-fin");
  await reaches("done");
  await page.evaluate(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.written = [];
    CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
      window.written.push(text);
      fillText.call(this, text, ...place);
    };
  });
  const written = () => expect.poll(() => page.evaluate(() => window.written), { timeout: 60_000 });
  await page.selectOption("#example", "lagged-pipe");
  await written().toEqual(expect.arrayContaining(["r", "u (°C)", "steel", "lagging"]));
  await page.selectOption("#example", "iso-10211-case-2");
  await written().toContain("y, stretched ×2.63");
  await page.check("#to-scale");
  await written().toContain("y");
});

test("a slow solve shows its shape, cut through the bar, and then its answer on the same slice", async () => {
  await visit("#example=iso-10211-case-4");
  await expectText("#caption").toBe("The shape on z = 0.0125");
  expect(await texts("#readout span")).toEqual(["the rest", "room (void)", "regions[1]"]);
  expect([await page.isVisible("#progress"), await page.isDisabled("#downloads button")]).toEqual([true, true]);
  await page.selectOption("#normal", "0");
  await expectText("#caption").toBe("The shape on x = 0.025");
  await expectText("#status").toMatch(/^Solving… \d+%/);
  await page.fill("#text", (await page.inputValue("#text")).replace("heatFlow = 0.0002", "heatFlow = 0.01"));
  await expectText("#caption").toBe("u on x = 0.025, steady state");
  expect(await page.isVisible("#progress")).toBe(false);
});

test("a curved shape that is refused is still drawn, through one of its two inclusions", async () => {
  const where = "hypot(x - 0.2, y - 0.2, z - a) < 0.08 or hypot(x - 0.8, y - 0.8, z - 4a) < 0.08";
  await visit(linkTo({ ...RAMP, cells: 5, parameters: { a: 0.2 }, regions: [{ name: "beads", where }] }));
  await reaches("failed");
  await expectText("#caption").toMatch(/^The shape on z = 0.(1[6-9]|2)/);
  expect(await texts("#readout span")).toEqual(["the rest", "beads"]);
  expect(await page.textContent("#status")).toMatch(/cells: are too few/);
});

test("the probes' histories are plotted, and a click on them goes to that time", async () => {
  const rising = { ...slab, initial: "x", boundary: { value: "x + t/3600" }, source: "1/3600", timeUnit: "s" };
  await solved({ ...rising, time: { end: 36_000, every: 3600 }, parameters: { a: 1 }, probes: [0, "a"] });
  expect(await texts("#curves li")).toEqual(["x = 0", "x = 1"]);
  expect(await texts("#readout span")).toEqual(["u(0) = 10", "u(1) = 11"]);
  expect(await page.textContent("#caption")).toBe("u, t = 10 hours");
  // In two columns, the height of each probe's colour.
  const heights = await page.$eval("#history", (canvas) =>
    [0.3, 0.75].map((share) => {
      const { data } = canvas.getContext("2d").getImageData(share * canvas.width, 0, 1, canvas.height);
      const rows = Array.from({ length: canvas.height }, (_, row) => data.subarray(4 * row, 4 * row + 4));
      const isLead = (lead) => (pixel) => pixel[3] > 200 && pixel[lead] > 40 + Math.max(pixel[0], pixel[3 - lead]);
      return [2, 1].map((lead) => canvas.height - rows.findIndex(isLead(lead)));
    }),
  );
  const [gap, rise] = [heights[0][1] - heights[0][0], heights[1][0] - heights[0][0]];
  expectNear(rise / gap, 4.9, 1);

  const { width } = await page.locator("#history").boundingBox();
  await page.click("#history", { position: { x: width / 2 + 10, y: 80 } });
  await expectText("#caption").toBe("u, t = 5 hours");
  await page.selectOption("#subject", "flows");
  await expect.poll(() => texts("#curves li")).toEqual(["x-", "x+"]);
});

test("the extremes, the mean and the heat flows are those of the closed form", async () => {
  await solved({ ...slab, time: "steady", source: 2, boundary: { value: "0.2x" }, exact: undefined });
  await expect
    .poll(() => texts("#facts dd"))
    .toEqual(["0.36 at x = 0.6", expect.stringMatching(/^(0|\S+e-1\d) at x = 0$/), "0.266667", "x-: -1.2, x+: -0.8"]);
  expect(await page.isVisible("#histories")).toBe(false);
});

test("a run that stops early says when", async () => {
  const warming = { ...slab, initial: 0, boundary: "insulated", source: 0.1, timeUnit: "s", time: 3600 };
  await solved({ ...warming, stop: { at: [0], risesTo: 75 } });
  expect(await page.textContent("#status")).toMatch(/^Stopped at t = 12.5 min/);
  expect(await page.textContent("#caption")).toBe("u, t = 12.5 min");
});

test("a warning stands above the picture, and is pointed to from far down a phone's page", async () => {
  const problem = `${"\n".repeat(40)}${JSON.stringify({ ...slab, initial: 1, time: 1e-5 })}`;
  await solved(problem, { viewport: { width: 390, height: 700 } });
  const [warning, picture] = await Promise.all(["#warnings", "#picture"].map((one) => page.locator(one).boundingBox()));
  expect(warning.y + warning.height).toBeLessThan(Math.min(picture.y, 700));
  await page.waitForSelector("#to-warnings", { state: "hidden" });
  await page.focus("#choose");
  await page.click("#to-warnings");
  await page.waitForSelector("#to-warnings", { state: "hidden" });
  expect(await page.evaluate(() => document.activeElement.id)).toBe("warnings");
});

test("dropped files are asked for by name, and give the command's answer", async () => {
  const problem = {
    coordinates: "spherical",
    domain: [[0, 1]],
    cells: 16,
    diffusivity: { file: "k.csv" },
    initial: { file: "./start.csv", interpolation: "cubic" },
    boundary: { value: { file: "log.csv", column: "air", timeScale: 0.001, valueOffset: 1, missing: -1 } },
    time: { end: 0.1, every: 0.05 },
    probes: [0.5],
  };
  const files = {
    "k.csv": "T,k\n0,1\n10,2\n",
    "start.csv": "r,u\n0,2\n0.25,1.9375\n0.5,1.75\n1,1\n",
    // Long enough to be read on a worker.
    "log.csv": `t (ms);wind;air\n${Array.from({ length: 20_000 }, (_, i) => `${10 * i};3;${i === 5 ? -1 : `0,${Math.min(i, 9)}`}`).join("\n")}`,
    "problem.json": JSON.stringify(problem, null, 1),
  };
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(outDir, name), contents);
  const expected = solve(loadProblem(join(outDir, "problem.json")));

  await visit("#example=cooling-fin", { permissions: ["clipboard-write"] });
  const { "log.csv": log, ...others } = files;
  await drop(others);
  await expectText("#fault").toMatch(/^boundary.value: log.csv has not been added yet/);
  expect(await page.textContent("#status")).toMatch(/log.csv/);
  expect(await page.textContent(".faulty")).toBe('"value"');
  await drop({ "log.csv": log });
  await expectText("#caption").toBe("u, t = 0.1");
  expectNear((await reading())[1], expected.at(0.5), 1e-7);
  expect(expected.warnings.join()).toMatch(/log.csv, line 7/);
  expect(await texts("#warnings li")).toEqual(expected.warnings.map((warning) => `Warning: ${warning}`));
  expect(await page.textContent("#files")).toMatch(/Read boundary.value: log.csv, column "air"/);
  expect(workers.some((worker) => worker.url().includes("resolve-files"))).toBe(true);

  await page.click("#share");
  await expectText("#notice").toMatch(/send k.csv, start.csv, log.csv/);
  await page.click('[aria-label="Remove k.csv"]');
  await expectText("#fault").toMatch(/^diffusivity: k.csv has not been added/);
});

test("a file is chosen from the keyboard, a bad one is refused by line, and its name stays text", async () => {
  const name = "<img src=x onerror=document.title=1>.csv";
  await visit(linkTo({ ...slab, boundary: { value: { file: `data/${name}` } }, probes: [0] }));
  await expectText("#files").toBe(`Waiting for ${name}`);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.press("#choose", "Enter")]);
  await chooser.setFiles({ name, mimeType: "text/csv", buffer: Buffer.from("t,u\n0,0\n1,<img src=y>\n2,2\n") });
  await expectText("#fault").toContain(`boundary.value: data/${name}, line 3`);
  expect(await page.locator("#solve img, #notice img").count()).toBe(0);
  await choose(name, "t,u\n0,0\n1,30\n");
  await expectText("#readout").toMatch(/^u\(0\)\s=\s(3|2.9999|3.0000)/);
  expect(await page.isVisible("#fault")).toBe(false);

  await page.fill("#text", JSON.stringify({ ...slab, source: { file: `a/${name}` }, exact: { file: `b/${name}` } }));
  await expectText("#fault").toMatch(/cannot tell b\/.* from a\//);
});

test("on a phone, nothing sticks out", async () => {
  await visit("#example=quenched-block", { viewport: { width: 320, height: 640 }, hasTouch: true });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  await reaches("done");
  await choose(`${"b".repeat(200)}.csv`, "0,1");
  await expectText("#files").toMatch(/^b+.csv/);
  await reaches("done");
  await drawn();
  expect(await width()).toBe(320);
  await page.fill("#text", `${"a".repeat(200)} = 1`);
  await reaches("failed");
  expect(await width()).toBe(320);
  await page.click("#method-tab");
  await expectText("#slope").toMatch(/6/);
  expect(await width()).toBe(320);
});

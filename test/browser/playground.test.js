import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { solve } from "blockheat";
import { readCsv, readNpy } from "blockheat/io";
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

test("every example solves, with no warning, and draws a picture of its own", async () => {
  await visit("");
  const names = await page.$$eval("#example option:not([hidden])", (options) => options.map(({ value }) => value));
  const pictures = new Set();
  for (const name of names) {
    await page.selectOption("#example", name);
    await reaches("done");
    await page.evaluate(() => new Promise(requestAnimationFrame));
    expect(await page.textContent("#warnings")).toBe("");
    pictures.add(await pixels());
  }
  expect(pictures.size).toBe(10);
});

test("it plays to the end, pauses, and follows the slider", async () => {
  await visit("#example=nafems-t3", { reducedMotion: "no-preference" });
  await expectText("#readout").toMatch(/^u\(0.08\)\s=\s36.603116$/);
  await expectText("#play").toBe("Play");
  const last = await pixels();
  const labelAfterClick = (button) => button.click() ?? button.textContent;
  expect(await page.$eval("#play", labelAfterClick)).toBe("Pause");
  expect(await page.$eval("#play", labelAfterClick)).toBe("Play");
  await page.press("#time", "Home");
  await page.press("#time", "ArrowRight");
  await expectText("#caption").toBe("u, t = 0.5");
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
  ["a file", ["initial = 0", 'initial = { file = "start.csv" }'], "initial", /loadProblem/],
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

test("on a phone, nothing sticks out", async () => {
  await visit("#example=quenched-block", { viewport: { width: 320, height: 640 }, hasTouch: true });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  await reaches("done");
  await page.fill("#text", `${"a".repeat(200)} = 1`);
  await reaches("failed");
  expect(await width()).toBe(320);
  await page.click("#method-tab");
  await expectText("#slope").toMatch(/6/);
  expect(await width()).toBe(320);
});

// One interface to every browser. A driver has `visit(url)`, `run(expression)`, `close()`, and perhaps `faults()`.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe } from "vitest";
import { launchFirefox } from "./firefox.js";
import { launch, open } from "./harness.js";
import { launchWebKit } from "./webkit.js";

/** A page must load this before its own scripts. */
export const WATCH = readFileSync(new URL("./watch.js", import.meta.url), "utf8");

async function launchChromium() {
  const browser = await launch();
  let tab;
  return {
    async visit(url) {
      await tab?.page.context().close();
      tab = await open(browser, url);
    },
    run: (code) => tab.page.evaluate(code),
    faults: () => tab.faults,
    close: browser.close,
  };
}

const BROWSERS = { chromium: launchChromium, firefox: launchFirefox, webkit: launchWebKit };

const names = Object.keys(BROWSERS);
const chosen = process.env.BROWSERS ? process.env.BROWSERS.split(",") : names;
if (!chosen.every((name) => names.includes(name))) throw new Error(`BROWSERS must list some of ${names}`);

/** Runs in the page. Drivers differ in how they carry numbers and errors, so both go as JSON text. */
async function answer(call, args) {
  try {
    return JSON.stringify({ value: await call(...JSON.parse(args)) });
  } catch (error) {
    return JSON.stringify({ error: String(error) });
  }
}

async function openIn(driver, url) {
  async function evaluate(call, ...args) {
    const { value, error } = JSON.parse(
      await driver.run(`(${answer})(${call}, ${JSON.stringify(JSON.stringify(args))})`),
    );
    if (error) throw new Error(error);
    return value;
  }
  await driver.visit(url);
  // WebKit's driver returns early when an isolated page moves to a process of its own.
  while (!(await evaluate((url) => location.href === url && document.readyState === "complete", url))) await sleep(20);
  return {
    evaluate,
    /** Uncaught errors, and breaches of the page's policy. */
    faults: async () => [...(await evaluate(() => window.watched.faults)), ...(driver.faults?.() ?? [])],
    /** How many runs its workers have finished. */
    jobs: () => evaluate(() => window.watched.jobs),
  };
}

/**
 * Declares the same tests for each browser, which shows one page at a time.
 * One that is missing fails. Those that the variable BROWSERS does not list are skipped.
 */
export function inEachBrowser(declare, { sharedMemory = false } = {}) {
  for (const [name, launch] of Object.entries(BROWSERS))
    describe.runIf(chosen.includes(name))(name, () => {
      let driver;
      beforeAll(async () => {
        driver = await launch({ sharedMemory });
      });
      afterAll(() => driver?.close());
      declare({ open: (url) => openIn(driver, url) });
    });
}

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build, createServer } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { T3 } from "../support.js";
import { inEachBrowser, WATCH } from "./browsers.js";
import { serve } from "./harness.js";

const scratch = mkdtempSync(join(tmpdir(), "blockheat-vite-"));
const root = join(scratch, "app");
const npm = (cwd, ...args) => execFileSync("npm", [...args, "--silent"], { cwd, encoding: "utf8" }).trim();

const MAIN = `
import { solve, solveAsync } from "blockheat";
import { toCsv } from "blockheat/io";
import { plotSnapshot } from "blockheat/plot";
const problem = ${JSON.stringify(T3)};
const wall = await solveAsync(problem, { threads: 1 });
const found = [solve(problem).at(0.08).toFixed(4), wall.at(0.08).toFixed(4), toCsv(wall).slice(0, 3), plotSnapshot(wall).svg().slice(1, 4)];
document.body.append(Object.assign(document.createElement("output"), { textContent: found.join(" ") }));
`;

let [development, built] = [];
beforeAll(async () => {
  // Packed from a copy without its scripts: `prepare` would rebuild dist/ under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
  cpSync("dist", join(scratch, "dist"), { recursive: true });
  writeFileSync(join(scratch, "package.json"), JSON.stringify(manifest));
  const tarball = join(scratch, npm(scratch, "pack"));
  rmSync(join(scratch, "package.json"));

  mkdirSync(root);
  writeFileSync(join(root, "package.json"), '{ "type": "module" }');
  writeFileSync(join(root, "main.js"), MAIN);
  writeFileSync(
    join(root, "index.html"),
    `<!doctype html><link rel="icon" href="data:,"><script>${WATCH}</script><script type="module" src="/main.js"></script>`,
  );
  npm(root, "install", "--prefer-offline", tarball);

  await build({ root, configFile: false, logLevel: "error" });
  built = await serve(join(root, "dist"));
  development = await createServer({ root, configFile: false, logLevel: "warn", server: { host: "127.0.0.1" } });
  await development.listen();
});
afterAll(async () => {
  built?.close();
  await development?.close();
  rmSync(scratch, { recursive: true });
});

inEachBrowser((browser) => {
  test.each([
    ["under Vite's dev server", () => development.resolvedUrls.local[0]],
    ["in Vite's build", () => built.url],
  ])("the packed package works %s, with no configuration", async (_, url) => {
    const page = await browser.open(url());
    const output = () => page.evaluate(() => document.querySelector("output")?.textContent);
    await expect.poll(output, { timeout: 120_000 }).toBe("36.6031 36.6031 x,u svg");
    expect(await page.faults()).toEqual([]);
    expect(await page.jobs()).toBe(1);
  });
});

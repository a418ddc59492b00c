import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build, createServer } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { T3 } from "../support.js";
import { launch, open, serve } from "./harness.js";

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

let browser;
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
    '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/main.js"></script>',
  );
  npm(root, "install", "--prefer-offline", tarball);
  browser = await launch();
});
afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

async function expectToWork(url) {
  const { page, faults, workers } = await open(browser, url);
  expect(await page.textContent("output")).toBe("36.6031 36.6031 x,u svg");
  expect(faults).toEqual([]);
  // The answer would be the same without a worker, so ask the worker whether it came up.
  expect(await workers[0].evaluate(() => typeof self.onmessage)).toBe("function");
}

test("the packed package works under Vite's dev server, with no configuration", async () => {
  const server = await createServer({ root, configFile: false, logLevel: "warn", server: { host: "127.0.0.1" } });
  try {
    await server.listen();
    await expectToWork(server.resolvedUrls.local[0]);
  } finally {
    await server.close();
  }
});

test("and in Vite's build", async () => {
  await build({ root, configFile: false, logLevel: "error" });
  const server = await serve(join(root, "dist"));
  await expectToWork(server.url).finally(server.close);
});

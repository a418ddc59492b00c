import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";
import { findProgram, LOOPBACK, surround } from "./surroundings.js";

const BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** Chromium, with all of Playwright's interface. */
export function launch(args = []) {
  const executablePath = findProgram(BROWSERS, "chromium");
  return surround(({ proxyPort, env }) => {
    const offline = [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      // Chromium goes to loopback without its proxy.
      `--proxy-server=127.0.0.1:${proxyPort}`,
      `--host-resolver-rules=MAP * ~NOTFOUND, ${LOOPBACK.map((host) => `EXCLUDE ${host}`).join(", ")}`,
    ];
    return chromium.launch({ executablePath, env, args: [...offline, ...args] });
  });
}

/** Serves a folder on loopback. `pages` adds files by name, or hides one with null. */
export async function serve(folder, { headers = {}, pages = {} } = {}) {
  const server = createServer((request, response) => {
    const name = new URL(request.url, "http://127.0.0.1").pathname.slice(1) || "index.html";
    const file = join(folder, name);
    const onDisk = () => (statSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file) : null);
    const body = Object.hasOwn(pages, name) ? pages[name] : onDisk();
    response.writeHead(body === null ? 404 : 200, { "content-type": TYPES[extname(name)] ?? "text/plain", ...headers });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** A page in a context of its own. `faults` gathers its uncaught errors and console errors; `workers` its workers. */
export async function open(browser, url, options = {}) {
  const page = await (await browser.newContext(options)).newPage();
  page.setDefaultTimeout(120_000);
  const [faults, workers] = [[], []];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("worker", (worker) => workers.push(worker));
  await page.goto(url);
  return { page, faults, workers };
}

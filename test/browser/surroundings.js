// What a browser is started in: a way out that is closed, and a home that is thrown away.
import { once } from "node:events";
import { existsSync, mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { startProcess } from "./process.js";

/** The hosts that a browser may reach without its proxy. */
export const LOOPBACK = ["127.0.0.1", "localhost"];

/** The first of these names on PATH. */
export function findProgram(names, debianPackage) {
  const folders = process.env.PATH.split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (found) return found;
  throw new Error(
    `These tests need ${names[0]} on PATH. On Debian: apt-get install ${debianPackage}. ` +
      "To leave a browser out, list the others, as in BROWSERS=chromium,firefox.",
  );
}

/**
 * Calls `launch` with a proxy that refuses everything, an environment, and a `start` for programs.
 * All of them end when the browser that it returns is closed, or if it fails.
 */
export async function surround(launch) {
  const proxy = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  const home = mkdtempSync(join(tmpdir(), "blockheat-browser-"));
  const env = {
    ...process.env,
    HOME: home,
    TMPDIR: home,
    ...Object.fromEntries(["CACHE", "CONFIG", "DATA"].map((kind) => [`XDG_${kind}_HOME`, join(home, kind)])),
    XDG_RUNTIME_DIR: home,
    // Or GTK starts a session bus and an accessibility service, which outlive the browser.
    DBUS_SESSION_BUS_ADDRESS: "disabled:",
    NO_AT_BRIDGE: "1",
  };
  const started = [];
  function start(program, args, { variables, stopWith } = {}) {
    started.unshift(startProcess(program, args, { ...env, ...variables }, stopWith));
    return started[0];
  }
  async function clearUp() {
    for (const { stop } of started) await stop();
    proxy.close();
    await rm(home, { recursive: true, force: true, maxRetries: 10 });
  }
  try {
    const browser = await launch({ proxyPort: proxy.address().port, env, start });
    const close = browser.close?.bind(browser);
    return Object.assign(browser, { close: () => Promise.resolve(close?.()).finally(clearUp) });
  } catch (error) {
    await clearUp();
    throw error;
  }
}

// WebKitGTK, by WebDriver. Playwright drives only its own build of WebKit.
import { once } from "node:events";
import { createServer } from "node:net";
import { findProgram, LOOPBACK, surround } from "./surroundings.js";

/** The driver cannot choose a port itself. */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function command(url, body) {
  const response = await fetch(url, { method: "POST", body: JSON.stringify(body) });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
  return value;
}

/** WebKitGTK gives even an isolated page no SharedArrayBuffer, unless `sharedMemory` turns it on. */
export function launchWebKit({ sharedMemory }) {
  const [xvfb, webDriver] = [findProgram(["Xvfb"], "xvfb"), findProgram(["WebKitWebDriver"], "webkit2gtk-driver")];
  return surround(async ({ proxyPort, start }) => {
    // It has no headless mode. Xvfb removes its socket on SIGTERM.
    const screen = start(xvfb, ["-displayfd", "1", "-nolisten", "tcp", "-noreset"], { stopWith: "SIGTERM" });
    const display = await screen.until((said) => /^(\d+)\n/.exec(said)?.[1]);

    const port = await freePort();
    const root = `http://127.0.0.1:${port}`;
    const driver = start(webDriver, [`--port=${port}`, "--host=127.0.0.1"], {
      variables: { ...(sharedMemory && { JSC_useSharedArrayBuffer: "1" }), DISPLAY: `:${display}`, GDK_BACKEND: "x11" },
    });
    await driver.until(() => fetch(`${root}/status`).catch(() => false));

    // Not by WebDriver's `proxy` capability: its `noProxy` crashes the browser now and then.
    const args = [
      "--automation",
      `--proxy=http://127.0.0.1:${proxyPort}`,
      ...LOOPBACK.map((host) => `--ignore-host=${host}`),
    ];
    const { sessionId } = await command(`${root}/session`, {
      capabilities: { alwaysMatch: { "webkitgtk:browserOptions": { args }, timeouts: { script: 600_000 } } },
    });
    const send = (name, body) => command(`${root}/session/${sessionId}/${name}`, body);
    return {
      visit: (url) => send("url", { url }),
      run: (code) => send("execute/sync", { script: `return ${code}`, args: [] }),
    };
  });
}

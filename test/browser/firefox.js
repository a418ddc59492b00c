// The system's Firefox, by Marionette. Playwright needs its own build, or commands that an ESR lacks.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { findProgram, LOOPBACK, surround } from "./surroundings.js";

const offline = (proxyPort) => ({
  "network.proxy.type": 1,
  "network.proxy.http": "127.0.0.1",
  "network.proxy.http_port": proxyPort,
  "network.proxy.ssl": "127.0.0.1",
  "network.proxy.ssl_port": proxyPort,
  "network.proxy.no_proxies_on": LOOPBACK.join(),
  // Firefox's own services would go round a proxy that fails.
  "network.proxy.allow_bypass": false,
  "network.proxy.failover_direct": false,
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "app.normandy.enabled": false,
  "browser.region.network.url": "",
  "dom.push.connection.enabled": false,
  "app.update.disabledForTesting": true,
  "extensions.update.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.connectivity-service.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.blockedURIs.enabled": false,
  "browser.newtabpage.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.usage.uploadEnabled": false,
});

/** Returns `(command, parameters) => result`. Each message is its length in bytes, a colon, and JSON. */
async function marionette(port) {
  const socket = connect(port, "127.0.0.1");
  const waiting = new Map();
  const answerTo = (id) => new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
  let unread = Buffer.alloc(0);
  socket.on("data", (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    for (let colon = unread.indexOf(":"); colon > 0; colon = unread.indexOf(":")) {
      const end = colon + 1 + Number(unread.subarray(0, colon));
      if (unread.length < end) return;
      const message = JSON.parse(unread.subarray(colon + 1, end));
      unread = unread.subarray(end);
      // The greeting is no list, and counts as the answer to command 0.
      const [, id, error, result] = Array.isArray(message) ? message : [1, 0];
      if (error) waiting.get(id).reject(new Error(`${error.error}: ${error.message}`));
      else waiting.get(id).resolve(result);
    }
  });
  const fail = (cause) => {
    for (const { reject } of waiting.values()) reject(new Error("Firefox has gone", { cause }));
  };
  socket.on("error", fail).on("close", fail);
  await answerTo(0);
  return (command, parameters) => {
    const id = waiting.size;
    const text = JSON.stringify([0, id, `WebDriver:${command}`, parameters]);
    socket.write(`${Buffer.byteLength(text)}:${text}`, (error) => error && fail(error));
    return answerTo(id);
  };
}

export function launchFirefox() {
  const program = findProgram(["firefox-esr", "firefox"], "firefox-esr");
  return surround(async ({ proxyPort, env, start }) => {
    const profile = join(env.HOME, "profile");
    const preferences = Object.entries({ ...offline(proxyPort), "marionette.port": 0 });
    mkdirSync(profile);
    writeFileSync(
      join(profile, "user.js"),
      preferences.map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`).join(""),
    );
    const firefox = start(program, ["--headless", "--marionette", "--no-remote", "--profile", profile], {
      variables: { MOZ_CRASHREPORTER_DISABLE: "1" },
    });
    const portFile = join(profile, "MarionetteActivePort");
    const send = await marionette(await firefox.until(() => existsSync(portFile) && Number(readFileSync(portFile))));
    await send("NewSession", { timeouts: { script: 600_000 } });
    return {
      visit: (url) => send("Navigate", { url }),
      run: async (code) => (await send("ExecuteScript", { script: `return ${code}`, args: [] })).value,
    };
  });
}

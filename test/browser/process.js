import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

/** A process and all that it started. */
function family(root) {
  const table = execFileSync("ps", ["-A", "-o", "pid=", "-o", "ppid="], { encoding: "utf8" });
  const rows = [...table.matchAll(/(\d+) +(\d+)/g)].map(([, pid, parent]) => [Number(pid), Number(parent)]);
  const from = (one) => [one, ...rows.filter(([, parent]) => parent === one).flatMap(([pid]) => from(pid))];
  return from(root);
}

/** Starts a program in our own process group, so that Ctrl-C ends it too. */
export function startProcess(program, args, env, stopWith = "SIGKILL") {
  const child = spawn(program, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  const said = { stdout: "", stderr: "" };
  for (const stream of Object.keys(said))
    child[stream].on("data", (text) => {
      said[stream] += text;
    });
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  return {
    /** Polls until `ready`, which is given the output so far, returns something. */
    async until(ready) {
      for (let tries = 0; tries < 2400 && isRunning(); tries++) {
        const found = await ready(said.stdout);
        if (found) return found;
        await sleep(50);
      }
      throw new Error(`${program} did not start: ${said.stderr}`);
    },
    /** By a signal, as a browser whose page is stuck in a loop might not answer a request. */
    async stop() {
      for (const pid of isRunning() ? family(child.pid) : []) {
        try {
          process.kill(pid, stopWith);
        } catch (error) {
          if (error.code !== "ESRCH") throw error;
        }
      }
      await closed;
    },
  };
}

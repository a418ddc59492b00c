import type { SingleBar } from "cli-progress";
import type { Progress } from "../run/types.js";
import { brief } from "../wording.js";

/** A quick run shows no bar at all. */
const QUIET_MILLISECONDS = 200;
const RESOLUTION = 10_000;

export interface ProgressBar {
  update(progress: Progress): void;
  stop(): void;
}

/** A bar on standard error, if that is a terminal. */
export async function progressBar(speaks: boolean): Promise<ProgressBar | undefined> {
  if (!speaks || !process.stderr.isTTY) return undefined;
  const library = (await import("cli-progress")).default;
  const began = performance.now();
  let bar: SingleBar | undefined;
  return {
    update({ time, fraction }) {
      if (performance.now() - began < QUIET_MILLISECONDS) return;
      if (!bar) {
        const format = "{bar} {percentage}%  t = {time}  {eta_formatted} left";
        const options = { format, barsize: 30, clearOnComplete: true, linewrap: true, etaBuffer: 100 };
        bar = new library.SingleBar(options, library.Presets.shades_classic);
        bar.start(RESOLUTION, 0, { time: brief(time) });
      }
      bar.update(fraction * RESOLUTION, { time: brief(time) });
    },
    stop: () => bar?.stop(),
  };
}

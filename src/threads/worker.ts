import { serve } from "../engine/team.js";
import { unshared } from "../run/frame-arrays.js";
import { runWaiting } from "../run/job.js";
import type { Report } from "../run/reports.js";
import { restoredModel } from "../run/restore.js";
import { packError, type ToWorker } from "./messages.js";
import { connect } from "./platform.js";

/** A worker's entry point. */

const REPORT_EVERY_MILLISECONDS = 20;
/** Frames on their way may hold this much, so a slow taker cannot make memory grow. */
const BYTES_IN_FLIGHT = 32 * 2 ** 20;

let untaken = 0;
let onTaken: (() => void) | undefined;
let reportedAt = -Infinity;

function forward(report: Report): Promise<void> | undefined {
  if ("frame" in report) {
    const fields = report.frame.fields.map((field) => ({
      ...field,
      raw: unshared(field.raw),
      values: unshared(field.values),
    }));
    const buffers = fields.flatMap(({ raw, values }) => [raw.buffer, values.buffer] as ArrayBuffer[]);
    const bytes = buffers.length * buffers[0].byteLength + 1024;
    post({ kind: "report", report: { frame: { ...report.frame, fields } } }, buffers);
    if (++untaken * bytes < BYTES_IN_FLIGHT) return undefined;
    return new Promise((resolve) => {
      onTaken = resolve;
    });
  }
  if (
    "state" in report ||
    report.progress.fraction === 1 ||
    performance.now() - reportedAt > REPORT_EVERY_MILLISECONDS
  ) {
    reportedAt = performance.now();
    post({ kind: "report", report });
  }
  return undefined;
}

async function handle(message: ToWorker): Promise<void> {
  if (message.kind === "taken") {
    if (--untaken === 0) onTaken?.();
  } else if (message.kind === "help") {
    serve(message.summons);
    post({ kind: "dismissed" });
  } else {
    const { problem, threads, insist, saving } = message;
    reportedAt = -Infinity;
    const outcome = await runWaiting(
      restoredModel({ problem, state: saving?.from }),
      forward,
      {
        threads,
        insist,
        recruit: (summons, helpers) => post({ kind: "recruit", summons, helpers }),
      },
      saving,
    );
    post({ kind: "done", outcome });
  }
}

const post = connect((message) => {
  handle(message).catch((error) => post({ kind: "failed", error: packError(error) }));
});

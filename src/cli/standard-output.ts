import { fstatSync, writeFileSync } from "node:fs";
import { fileReason } from "../io/file-reason.js";

/** Reports, once, that what was printed did not arrive. */
export function watchOutput(onLost: (reason: string) => void): void {
  const { stdout, stderr } = process;
  // Node takes a short write to a file for a whole one, so a disk that fills would cut the result off in silence.
  if (fstatSync(stdout.fd).isFile())
    stdout._write = (chunk: Uint8Array, _encoding, done) => {
      try {
        writeFileSync(stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  let reported = false;
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may close the pipe early.
    if (error.code === "EPIPE" || reported) return;
    reported = true;
    onLost(fileReason(error));
  });
  // There is nowhere left to report this, and the run's files may still be written.
  stderr.on("error", () => {});
}

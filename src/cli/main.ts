#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { EXIT, failureOf } from "./failure.js";
import { watchOutput } from "./standard-output.js";
import type { Venue } from "./venue.js";

/** Absent for this process alone. */
let venue: Venue | undefined;

const collect = (value: string, earlier: string[] = []) => [...earlier, value];
const setOption = () =>
  new Option("--set <name=value>", "change a parameter or a key, as in cells=64 or method.c=0 (repeatable)").argParser(
    collect,
  );

const program = new Command("blockheat")
  .description("Solves the heat equation in 1D, 2D and 3D at sixth order.")
  .version(createRequire(import.meta.url)("../package.json").version)
  .showHelpAfterError("Add --help for usage.")
  .configureOutput({
    writeOut: (text) => (venue?.speaks ?? true) && process.stdout.write(text),
    writeErr: (text) => (venue?.speaks ?? true) && process.stderr.write(text),
  })
  .exitOverride();

program
  .command("init")
  .description("list the examples, or copy one to start from")
  .argument("[example]", "its name; leave it out for the list")
  .argument("[file]", "the copy's name (default: the example's)")
  .action(async (name, file) =>
    (await import("./init.js")).initCommand(new URL("../examples/", import.meta.url), name, file),
  );

program
  .command("solve")
  .description("solve a problem, and print its probes and a summary")
  .argument("[file]", "a problem in JSON or TOML; optional with --resume")
  .addOption(setOption())
  .option(
    "--out <file>",
    "write .csv, .npy, .json, .vti, .png or .svg; .pvd or {n} in the name for a series (repeatable)",
    collect,
  )
  .option("--out-probes <file>", "write the probes' histories as .csv, .json, .png or .svg (repeatable)", collect)
  .option("--out-flows <file>", "write the heat flows' histories, in the same formats (repeatable)", collect)
  .option("--checkpoint <file>", "save the run at intervals, on Ctrl-C and at the end")
  .option("--checkpoint-every <seconds>", "the interval", Number, 10)
  .option("--resume <file>", "go on from a checkpoint")
  .option("--json", "print the result as JSON")
  .option("--threads <count>", "how many threads to use (default: as many as pay)", (text) => Number(text) || text)
  .option("--mpi", "share the grid among the processes of mpirun or srun")
  .action(async (file, flags) => (await import("./solve.js")).solveCommand(file, flags, venue));

program
  .command("converge")
  .description("solve on several grids, and print the errors and observed orders")
  .argument("<file>", "a problem in JSON or TOML")
  .requiredOption("--cells <list>", "the grids, as in 12,24,48")
  .addOption(setOption())
  .option("--out <file>", "draw the log-log plot, as .svg or .png")
  .option("--json", "print the table as JSON")
  .action(async (file, flags) => (await import("./converge.js")).convergeCommand(file, flags));

program
  .command("analyze")
  .description("derive a scheme's DG form, stability and order, in exact fractions")
  .option("--c <value>", "the scheme's parameter (default: -4/13)")
  .addOption(
    new Option("--stencil <weights>", "a scheme of your own: 6 weights times h², or 12 for both points").conflicts("c"),
  )
  .option("--json", "print the analysis as JSON")
  .action(async (flags) => (await import("./analyze.js")).analyzeCommand(flags));

watchOutput((reason) => {
  console.error(`error: cannot write the standard output: ${reason}.`);
  process.exitCode ||= EXIT.failedRun;
});

// The ranks meet before the flags are read, so that only one of them reports a bad flag.
if (process.argv.includes("--mpi") && !process.argv.some((word) => word === "--help" || word === "-h")) {
  const { asRank } = await import("./mpi.js");
  const exitCode = await asRank((rank) => {
    venue = rank;
    return program.parseAsync();
  });
  process.exitCode ||= exitCode;
} else {
  await program.parseAsync().catch((error) => {
    const { report, exitCode } = failureOf(error);
    report();
    process.exitCode = exitCode || process.exitCode;
  });
}

#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { ProblemError, SolveError } from "../errors.js";
import { Interrupted } from "./interrupted.js";
import { watchOutput } from "./standard-output.js";

const EXIT = { failedRun: 1, badInput: 2, interrupted: 130 };

const collect = (value: string, earlier: string[] = []) => [...earlier, value];
const setOption = () =>
  new Option("--set <name=value>", "change a parameter or a key, as in cells=64 or method.c=0 (repeatable)").argParser(
    collect,
  );

const program = new Command("blockheat")
  .description("Solves the heat equation in 1D, 2D and 3D at sixth order.")
  .version(createRequire(import.meta.url)("../package.json").version)
  .showHelpAfterError("Add --help for usage.")
  .exitOverride();

program
  .command("solve")
  .description("solve a problem, and print its probes or a summary")
  .argument("[file]", "a problem in JSON or TOML; optional with --resume")
  .addOption(setOption())
  .option(
    "--out <file>",
    "write .csv, .npy, .json, .vti, .png or .svg; .pvd or {n} in the name for a series (repeatable)",
    collect,
  )
  .option("--out-probes <file>", "write the probes' histories as .csv, .json, .png or .svg (repeatable)", collect)
  .option("--checkpoint <file>", "save the run at intervals, on Ctrl-C and at the end")
  .option("--checkpoint-every <seconds>", "the interval", Number, 10)
  .option("--resume <file>", "go on from a checkpoint")
  .option("--json", "print the result as JSON")
  .option("--threads <count>", "how many threads to use (default: as many as pay)", (text) => Number(text) || text)
  .action(async (file, flags) => (await import("./solve.js")).solveCommand(file, flags));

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

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode ||= error.exitCode && EXIT.badInput;
  } else if (error instanceof ProblemError || error instanceof SolveError) {
    console.error(`error: ${error.message}`);
    process.exitCode = error instanceof ProblemError ? EXIT.badInput : EXIT.failedRun;
  } else if (error instanceof Interrupted) {
    console.error(error.message);
    process.exitCode = EXIT.interrupted;
  } else {
    throw error;
  }
}

#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { ProblemError, SolveError } from "../errors.js";
import { solveCommand } from "./solve.js";

const EXIT = { failedRun: 1, badInput: 2 };

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

const program = new Command("blockheat")
  .description("Solves the heat equation in 1D, 2D and 3D at sixth order.")
  .version(createRequire(import.meta.url)("../package.json").version)
  .showHelpAfterError("Add --help for usage.")
  .exitOverride();

program
  .command("solve")
  .description("solve a problem, and print its probes or a summary")
  .argument("<file>", "a problem in JSON or TOML")
  .option("--set <name=value>", "change a parameter or a key, as in cells=64 or method.c=0 (repeatable)", collect)
  .option("--json", "print the result as JSON")
  .action(solveCommand);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode && EXIT.badInput;
  } else if (error instanceof ProblemError || error instanceof SolveError) {
    console.error(`error: ${error.message}`);
    process.exitCode = error instanceof ProblemError ? EXIT.badInput : EXIT.failedRun;
  } else {
    throw error;
  }
}

import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ProblemError } from "../errors.js";
import { demandWritable, writeWhole } from "../io/files.js";
import { offerChoices, quote } from "../wording.js";
import { labelled } from "./table.js";

/** The first sentence of the comment that it opens with. */
function purposeOf(text: string): string {
  const comment = (/^(#.*\n)*/.exec(text)?.[0] ?? "").replace(/^# ?/gm, "").replaceAll("\n", " ");
  return /^.*?[.?](?= |$)/.exec(comment)?.[0] ?? comment.trim();
}

const inShell = (file: string) => (/^[\w./-]+$/.test(file) ? file : JSON.stringify(file));

/** Lists the examples in a folder, or copies one with its data. It replaces no file. */
export function initCommand(folder: URL, given?: string, file?: string): void {
  const read = (name: string) => readFileSync(new URL(name, folder), "utf8");
  const names = readdirSync(folder)
    .filter((name) => name.endsWith(".toml"))
    .map((name) => name.slice(0, -5))
    .sort();
  if (given === undefined) {
    console.log(labelled(names.map((name) => [name, purposeOf(read(`${name}.toml`))])));
    console.log("\nTo copy one to this folder: blockheat init NAME");
    return;
  }
  const name = given.replace(/\.toml$/, "");
  if (!names.includes(name))
    throw new ProblemError("init", `there is no example ${quote(given)}. ${offerChoices(name, names)}`);
  const [text, target] = [read(`${name}.toml`), file ?? `${name}.toml`];
  if (/\.json$/i.test(target))
    throw new ProblemError("init", `the examples are TOML. Name the copy ${target.slice(0, -5)}.toml.`);
  const data = [...text.matchAll(/\bfile = "([^"]+)"/g)]
    .map(([, own]) => [join(dirname(target), own), read(own)])
    .filter(
      ([path, contents]) => !(existsSync(path) && lstatSync(path).isFile() && readFileSync(path, "utf8") === contents),
    );
  const copies = new Map([[target, text], ...data] as [string, string][]);
  for (const path of copies.keys()) {
    demandWritable(path, "init");
    const remedy =
      path === target ? `Give another name, as in "blockheat init ${name} mine.toml"` : "Use another folder";
    if (lstatSync(path, { throwIfNoEntry: false }))
      throw new ProblemError("init", `${path} exists already. ${remedy}.`);
  }
  for (const [path, contents] of copies) writeWhole(path, [contents]);
  console.log(`Wrote ${[...copies.keys()].join(" and ")}. Next: blockheat solve ${inShell(target)} --out result.png`);
}

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { blockheat } from "./command.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const samples = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/```js\n(.*?)```/gs)].map(([, code]) => [page, code]),
);

/** A line `expression; // 1.23` or `expression; // "text"` claims a value, to the digits shown. */
function withClaimsChecked(code) {
  return code.replace(/^(.+); \/\/ (-?[\d.]+|".*")$/gm, (_, expression, claim) => {
    if (claim.startsWith('"')) return `assert.equal(String(${expression}), ${claim});`;
    return `assert.equal((${expression}).toFixed(${claim.split(".")[1]?.length ?? 0}), "${claim}");`;
  });
}

test.each(samples)("a sample in %s runs, and gives what it claims", (_, code) => {
  const input = `import assert from "node:assert/strict";\n${withClaimsChecked(code)}`;
  expect(spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" })).toMatchObject({
    stderr: "",
    status: 0,
  });
});

const anchorsOf = (page) =>
  [...readFileSync(page, "utf8").matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the headings that %s links to exist", (page) => {
  const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)\)/g)];
  const broken = links.filter(
    ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the walk-through prints what it shows", () => {
  const page = readFileSync("docs/walkthrough.md", "utf8");
  expect(page).toContain(readFileSync("examples/boiled-egg.toml", "utf8"));
  const runs = [...page.matchAll(/^\$ npx blockheat solve boiled-egg\.toml(.*)\n([^$`]*)/gm)];
  expect(runs.length).toBeGreaterThan(2);
  for (const [, flags, shown] of runs) {
    const { stdout } = blockheat(
      "solve",
      "examples/boiled-egg.toml",
      ...(flags.match(/--set \S+/g) ?? []).flatMap((flag) => flag.split(" ")),
    );
    expect(stdout.split("\n")).toEqual(expect.arrayContaining(shown.split("\n").filter((line) => line !== "…")));
  }
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
    join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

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

test.each(pages)("the links in %s lead somewhere", (page) => {
  const targets = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
    join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

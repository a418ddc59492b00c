import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** A folder may import from those before it. The files at the top of src/ come before all, but for index.ts. */
const LAYERS = [
  ...["numerics", "formula", "problem", "engine", "mesh", "scheme", "equation", "linear", "time", "run"],
  ...["threads", "reference", "analysis", "plot", "io", "cli", "index.ts"],
];

const layerOf = (file) => LAYERS.indexOf(file.split("/")[0]);
const sources = readdirSync("src", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => ({ file, text: readFileSync(`src/${file}`, "utf8") }));

test("every folder is a layer", () => {
  expect(sources.filter(({ file }) => file.includes("/") && layerOf(file) < 0).map(({ file }) => file)).toEqual([]);
});

test("imports, those of types too, never lead to a later layer", () => {
  const imports = sources.flatMap(({ file, text }) =>
    [...text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)].map(([, path]) => [
      file,
      posix.join(posix.dirname(file), `${path}.ts`),
    ]),
  );
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(imports.filter(([from, to]) => layerOf(to) > layerOf(from))).toEqual([]);
});

test("only the engine knows WebAssembly", () => {
  const users = sources.filter(({ text }) => /WebAssembly\.[A-Z]|\bkernels\./.test(text));
  expect(users.map(({ file }) => file).filter((file) => !file.startsWith("engine/"))).toEqual([]);
});

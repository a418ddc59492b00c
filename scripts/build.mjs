// Compiles the kernels, embeds them, bundles dist/ and emits the types. Standard output stays empty for `npm pack --json`.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { build } from "esbuild";

const SUBPATHS = ["analysis", "plot", "reference"];

async function embedKernels() {
  let binary;
  const { error } = await asc.main(["--config", "asconfig.json", "--outFile", "kernels.wasm"], {
    stderr: process.stderr,
    writeFile: (_name, contents) => {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  writeFileSync(
    "src/engine/binary.ts",
    `// Generated from assembly/ by scripts/build.mjs.\nexport const BINARY: string = "${binary.toString("base64")}";\n`,
  );
}

/** Runtime dependencies stay imports. The rest are bundled: tree-shaken for a quick start, and private to us. */
async function bundle() {
  const { metafile } = await build({
    entryPoints: {
      index: "src/index.ts",
      cli: "src/cli/main.ts",
      ...Object.fromEntries(SUBPATHS.map((name) => [name, `src/${name}/index.ts`])),
    },
    outdir: "dist",
    chunkNames: "chunks/[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "neutral",
    mainFields: ["module", "main"],
    target: "es2023",
    external: ["node:*", ...Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)],
    metafile: true,
  });
  chmodSync("dist/cli.js", 0o755);
  return Object.keys(metafile.inputs);
}

function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${licence}`, "utf8")}`;
  });
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
}

rmSync("dist", { recursive: true, force: true });
await embedKernels();
writeLicences(await bundle());
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: ["ignore", 2, 2] });

// Compiles the kernels, embeds them, bundles dist/ and emits the types. Standard output stays empty for `npm pack --json`.
import { createHash } from "node:crypto";
import { chmodSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { build } from "esbuild";
import ts from "typescript";
import { FONT_FOLDER, writeGlyphs } from "./glyphs.mjs";
import { internalNames } from "./internal-names.mjs";
import { pruneTypes } from "./prune-types.mjs";
import { simplified } from "./simplify.mjs";
import { squeeze } from "./squeeze.mjs";

const SUBPATHS = ["analysis", "io", "plot", "reference"];
const LINE_LIMIT = 1000;

/** As `decodeBinary` in src/engine/instance.ts reads it. */
const asText = (bytes) =>
  Array.from(bytes, (byte) => {
    const code = (byte + 3) & 255;
    return ["", "#", "$"][Math.floor(code / 86)] + String.fromCharCode(40 + (code % 86));
  }).join("");

/** Renames the exports 0, 1, 2 and so on, and returns their names in that order. */
function numberExports(module) {
  const exports = Array.from({ length: module.getNumExports() }, (_, i) =>
    binaryen.getExportInfo(module.getExportByIndex(i)),
  );
  for (const [i, { name, value }] of exports.entries()) {
    module.removeExport(name);
    module.addFunctionExport(value, `${i}`);
  }
  return exports.map(({ name }) => name);
}

/** The kernels' names go in the JavaScript and not in the binary, as there they can be shortened with the rest. */
async function embedKernels() {
  let [binary, names] = [];
  const { error } = await asc.main(["--config", "asconfig.json", "--outFile", "kernels.wasm"], {
    stderr: process.stderr,
    transforms: [
      {
        afterCompile(module) {
          names = numberExports(module);
        },
      },
    ],
    writeFile: (_name, contents) => {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw error;
  const members = names.map((name, i) => `${name}: exports[${i}]`).join(", ");
  writeFileSync(
    "src/engine/binary.ts",
    `// Generated from assembly/ by scripts/build.mjs.
export const BINARY: string = ${JSON.stringify(asText(binary))};
export const named = (exports: WebAssembly.Exports) => ({ ${members} });
`,
  );
}

/** The first line of worker.js, by which the library knows the file for its own, from the same sources. */
function workerMark() {
  const hash = createHash("sha256");
  for (const name of readdirSync("src", { recursive: true }).sort())
    if (name.endsWith(".ts")) hash.update(readFileSync(`src/${name}`));
  return `// blockheat worker ${hash.digest("hex").slice(0, 12)}`;
}

/** Of ml-matrix only the eigenvalue routine is used. */
const eigenvaluesAlone = {
  name: "eigenvalues-alone",
  setup(bundler) {
    const folder = realpathSync("node_modules/ml-matrix/src/dc");
    bundler.onResolve({ filter: /^ml-matrix$/ }, () => ({ path: "ml-matrix", namespace: "entry" }));
    bundler.onLoad({ filter: /./, namespace: "entry" }, () => ({
      contents: 'export { default as EigenvalueDecomposition } from "./evd.js";',
      resolveDir: folder,
    }));
    bundler.onResolve({ filter: /^\.\.\/(matrix|wrap\/WrapperMatrix2D)$/ }, ({ resolveDir }) =>
      resolveDir === folder ? { path: resolve("scripts/square-matrix.js") } : undefined,
    );
  },
};

/**
 * Given `outer(() => inner(x))`, where it can inline both functions, webpack 5.114's minimiser drops `inner` and leaves
 * `() => (x)`. Zod's objects have such a call, so it is written another way.
 */
const zodForWebpack = {
  name: "zod-for-webpack",
  setup(bundler) {
    bundler.onLoad({ filter: /zod.v4.core.schemas\.js$/ }, ({ path }) => {
      const [source, call] = [readFileSync(path, "utf8"), "() => normalizeDef(def)"];
      if (!source.includes(call))
        throw new Error("zod has changed. See whether test:package passes without this plugin.");
      return { contents: source.replaceAll(call, "normalizeDef.bind(undefined, def)") };
    });
  },
};

/** Of fft.js only the complex transforms are used. */
const complexTransformsAlone = {
  name: "complex-transforms-alone",
  setup(bundler) {
    bundler.onLoad({ filter: /fft\.js.lib.fft\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(
        /^FFT\.prototype\.\w*(real|Array|Spectrum)\w* = .*?^};/gims,
        (method) => (method.includes("prototype.createComplexArray") ? method : ""),
      ),
    }));
  },
};

/** Makes every entry reach the whole core, which then stays one chunk: that gzips smaller, and loads sooner. */
const wholeCore = {
  name: "whole-core",
  setup(bundler) {
    bundler.onLoad({ filter: new RegExp(`src.(threads.worker|(${SUBPATHS.join("|")}).index)\\.ts$`) }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}\nimport "../index.js";`,
      loader: "ts",
    }));
  },
};

const PLUGINS = [eigenvaluesAlone, complexTransformsAlone, zodForWebpack, wholeCore];

/** Runtime dependencies stay imports. The rest are bundled: tree-shaken for a quick start, and private to us. */
async function bundle(entryPoints, worker, options = {}) {
  const { metafile } = await build({
    entryPoints: { ...entryPoints, [worker]: "src/threads/worker.ts" },
    outdir: "dist",
    // Flat, so that every chunk finds worker.js beside it.
    chunkNames: "[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "neutral",
    mainFields: ["browser", "module", "main"],
    target: "es2023",
    // A field that the constructor sets need not be declared as well.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false, verbatimModuleSyntax: true } },
    define: { WORKER_MARK: JSON.stringify(mark), WORKER_FILE: JSON.stringify(`./${worker}.js`) },
    plugins: PLUGINS,
    external: ["node:*", "koffi", ...Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)],
    metafile: true,
    ...options,
  });
  return metafile.outputs;
}

/** Type-checks the source, and emits its types. */
function compileTypes() {
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    ts.readConfigFile("tsconfig.json", ts.sys.readFile).config,
    ts.sys,
    ".",
  );
  const program = ts.createProgram(fileNames, options);
  const faults = [...ts.getPreEmitDiagnostics(program), ...program.emit().diagnostics];
  if (faults.length > 0) throw new Error(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
  return program;
}

async function writeJsonSchema() {
  const contents = `
    import { fileSchema } from "./src/io/references.ts";
    import { problemJsonSchema } from "./src/problem/json-schema.ts";
    export default problemJsonSchema(fileSchema);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    format: "esm",
    write: false,
  });
  const { default: schema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  writeFileSync("dist/problem.schema.json", `${JSON.stringify(schema)}\n`);
}

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (file) return readFileSync(`${folder}/${file}`, "utf8");
  return readFileSync(`${folder}/README.md`, "utf8").match(/^#+ licen[cs]e.*/ims)[0];
}

function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders]
    .sort()
    .map((folder) => `${folder.split("node_modules/").at(-1)}\n\n${licenceOf(folder)}`);
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n\n"));
}

rmSync("dist", { recursive: true, force: true });
await embedKernels();
writeGlyphs();
const mark = workerMark();
const library = Object.fromEntries(SUBPATHS.map((name) => [name, `src/${name}/index.ts`]));
const bundles = await Promise.all([
  // A page loads these as they are, so they are minified, and the worker shares their chunks. Node prints the whole
  // line of an uncaught error, so lines stay short.
  bundle({ index: "src/index.ts", ...library }, "worker", {
    minify: true,
    lineLimit: LINE_LIMIT,
    plugins: [...PLUGINS, simplified],
  }),
  // Each file that an import loads costs milliseconds, so the command does not split the library further.
  bundle({ cli: "src/cli/main.ts" }, "cli-worker"),
]);
await squeeze(bundles, internalNames(compileTypes(), ["src/index.ts", ...Object.values(library)]), LINE_LIMIT);
for (const file of ["dist/worker.js", "dist/cli-worker.js"])
  writeFileSync(file, `${mark}\n${readFileSync(file, "utf8")}`);
chmodSync("dist/cli.js", 0o755);
writeLicences([...bundles.flatMap(Object.values).flatMap(({ inputs }) => Object.keys(inputs)), FONT_FOLDER]);
await writeJsonSchema();
pruneTypes(
  "dist/types",
  Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports).flatMap(({ types }) => types ?? []),
);

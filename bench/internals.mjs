import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

/** Imports a TypeScript file of this folder, which may use parts of the source that the package does not export. */
export async function importInternals(name) {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL(name, import.meta.url))],
    bundle: true,
    format: "esm",
    write: false,
  });
  return await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

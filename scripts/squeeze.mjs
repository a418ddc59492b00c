import { readFileSync, writeFileSync } from "node:fs";
import { minify } from "terser";

/** Minifies esbuild's entries, and the chunks that they import, once more. Terser's names gzip better. */
export async function squeeze(outputs, entries, lineLimit) {
  const files = new Set(entries);
  for (const file of files) {
    for (const { path, external } of outputs[file].imports) if (!external) files.add(path);
    const { code } = await minify(readFileSync(file, "utf8"), {
      module: true,
      ecma: 2020,
      // A function that is moved into its caller would be made anew at each call.
      compress: { inline: 1, reduce_funcs: false, reduce_vars: false },
      format: { max_line_len: lineLimit },
    });
    writeFileSync(file, code);
  }
}

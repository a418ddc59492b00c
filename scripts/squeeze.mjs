import { readFileSync, writeFileSync } from "node:fs";
import { minify } from "terser";

/** A library may reach a member through a string. */
function quotedInLibraries(bundles) {
  const inputs = new Set(bundles.flatMap(Object.values).flatMap(({ inputs }) => Object.keys(inputs)));
  const sources = [...inputs]
    .filter((path) => path.includes("node_modules/"))
    .map((path) => readFileSync(path, "utf8"));
  return new Set(sources.join().match(/(?<=["'`])\w+(?=["'`])/g));
}

/**
 * Minifies the library once more, as Terser's names gzip better, and shortens the `internal` members. The command
 * talks to the library's worker, so it takes the same short members.
 */
export async function squeeze(bundles, internal, lineLimit) {
  const quoted = quotedInLibraries(bundles);
  const files = bundles.flatMap((outputs, i) =>
    Object.keys(outputs)
      .sort((one, other) => outputs[other].bytes - outputs[one].bytes)
      .map((file) => ({ file, source: readFileSync(file, "utf8"), isLibrary: i === 0 })),
  );
  const names = internal.filter((name) => !quoted.has(name));
  const regex = new RegExp(`^(${names.join("|")})$`);
  // Terser sees one file at a time, and could give out a name that another has as a member.
  const reserved = [
    ...new Set(files.flatMap(({ source }) => source.match(/(?<=\w\.|[)\]?]\.)[\w$]{1,2}\b|\b[\w$]{1,2}(?=: )/g) ?? [])),
  ];
  const props = { props: {} };
  for (const { file, source, isLibrary } of files) {
    const nameCache = { props: { ...props } };
    const { code } = await minify(source, {
      module: true,
      ecma: 2020,
      // A function that is moved into its caller would be made anew at each call.
      compress: isLibrary && { inline: 1, reduce_funcs: false, passes: 2, pure_getters: true, hoist_funs: true },
      mangle: { keep_fnames: !isLibrary, keep_classnames: !isLibrary, properties: { regex, reserved, builtins: true } },
      nameCache,
      format: { max_line_len: lineLimit, semicolons: false },
    });
    props.props = nameCache.props.props;
    writeFileSync(file, code);
  }
}

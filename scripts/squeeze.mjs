import { readFileSync, writeFileSync } from "node:fs";
import { minify } from "terser";
import ts from "typescript";
import { reorder } from "./reorder.mjs";

const LETTERS = "teisronlahufcdmpwgvybxkjqzMSAEFINOPRTBCDGHJKLQUVWXYZ_$";
/** A function that is moved into its caller would be made anew at each call, so few are inlined. */
const COMPRESS = {
  inline: 1,
  reduce_funcs: false,
  passes: 2,
  pure_getters: true,
  hoist_funs: true,
  lhs_constants: false,
};

/** A library may reach a member through a string. */
function quotedInLibraries(bundles) {
  const inputs = new Set(bundles.flatMap(Object.values).flatMap(({ inputs }) => Object.keys(inputs)));
  const sources = [...inputs]
    .filter((path) => path.includes("node_modules/"))
    .map((path) => readFileSync(path, "utf8"));
  return new Set(sources.join().match(/(?<=["'`])\w+(?=["'`])/g));
}

function memberNamedBy(node) {
  if (ts.isBindingElement(node)) return ts.isObjectBindingPattern(node.parent) && (node.propertyName ?? node.name).text;
  const isMember = ts.isPropertyAccessExpression(node) || ts.isObjectLiteralElement(node) || ts.isClassElement(node);
  return isMember && node.name?.text;
}

/** The name of a member, once for each place that defines or reads it. */
function membersIn(source) {
  const names = [];
  const visit = (node) => {
    const name = memberNamedBy(node);
    if (name) names.push(name);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("chunk.js", source, ts.ScriptTarget.Latest, true));
  return names;
}

/** Terser gives out names in the order that it meets them. This starts its cache with a letter for the most used. */
function lettersFor(names, uses, reserved) {
  const counts = new Map(names.map((name) => [name, 0]));
  for (const name of uses) if (counts.has(name)) counts.set(name, counts.get(name) + 1);
  const commonest = names.toSorted((one, other) => counts.get(other) - counts.get(one));
  const letters = [...LETTERS].filter((letter) => !reserved.includes(letter));
  return Object.fromEntries(letters.map((letter, i) => [`$${commonest[i]}`, letter]));
}

/**
 * Minifies the library once more, as Terser's names gzip better, and shortens the `internal` members. The command
 * has no limit on its size, and keeps its names.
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
  const members = files.map(({ source }) => membersIn(source));
  // It also misreads its own output where a method named `in` follows a private field.
  const reserved = ["in", ...new Set(members.flat().filter((name) => name.length <= 2))];
  let props = lettersFor(names, members[0], reserved);
  const common = { module: true, ecma: 2020, format: { max_line_len: lineLimit, semicolons: false } };
  for (const { file, source, isLibrary } of files) {
    const nameCache = { props: { props } };
    let { code } = await minify(source, {
      ...common,
      compress: isLibrary && COMPRESS,
      mangle: {
        keep_fnames: !isLibrary,
        keep_classnames: !isLibrary,
        properties: isLibrary && { regex, reserved, builtins: true },
      },
      nameCache,
    });
    props = nameCache.props.props;
    if (isLibrary)
      ({ code } = await minify(reorder(code), { ...common, compress: { defaults: false, join_vars: true } }));
    writeFileSync(file, code);
  }
}

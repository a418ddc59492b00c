// Rewrites the library's source in two ways that no minifier can, before it is bundled.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";

/** `const [a, b] = [x, y]` is two plain declarations, which are shorter and make no array. */
function unpaired({ name, initializer, type }, rewrite) {
  if (type || !ts.isArrayBindingPattern(name) || !initializer || !ts.isArrayLiteralExpression(initializer))
    return undefined;
  const [names, values] = [name.elements, initializer.elements];
  const isPlain = (one) => ts.isBindingElement(one) && !one.dotDotDotToken && !one.initializer;
  if (names.length !== values.length || !names.every(isPlain) || values.some(ts.isSpreadElement)) return undefined;
  return names.map((one, i) => `${one.getText()} = ${rewrite(values[i])}`).join(", ");
}

/** Only the command makes slabs, or asks a job for checkpoints and balances. With no way to get those, the minifier drops the code that serves them. */
const isForCommand = (node) => ts.isCallExpression(node) && ["slabOf", "askedOf"].includes(node.expression.getText());

function rewrite(node) {
  if (isForCommand(node)) return "undefined";
  const declarations = ts.isVariableDeclaration(node) && unpaired(node, rewrite);
  if (declarations) return declarations;
  const { text } = node.getSourceFile();
  let [result, at] = ["", node.getStart()];
  ts.forEachChild(node, (child) => {
    result += text.slice(at, child.getStart()) + rewrite(child);
    at = child.end;
  });
  return result + text.slice(at, node.end);
}

export const simplified = {
  name: "simplified",
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!path.startsWith(resolve("src"))) return undefined;
      return {
        contents: rewrite(ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true)),
        loader: "ts",
      };
    });
  },
};

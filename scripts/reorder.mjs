// gzip finds a repeat only within 32 kB, and a near one costs less. So this puts like declarations side by side.
import ts from "typescript";

/** Two texts are alike if they share runs of characters of these lengths. */
const RUN_LENGTHS = [3, 4, 6];
/** What was written this many characters ago counts 1/e as much as the latest. */
const MEMORY = 16_000;
/** A text's likeness is divided by this power of its number of runs, so that the long ones do not all go first. */
const LENGTH_POWER = 0.9;

const runsOnDefinition = (member) =>
  ts.isClassStaticBlockDeclaration(member) ||
  (member.name && ts.isComputedPropertyName(member.name)) ||
  (ts.isPropertyDeclaration(member) && ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static);

/** Whether making this value runs no code and reads no variable, so that it may be made at any earlier time. */
const isInert = (value) =>
  !value ||
  ts.isArrowFunction(value) ||
  ts.isNumericLiteral(value) ||
  ts.isStringLiteral(value) ||
  (ts.isClassExpression(value) && !value.heritageClauses && !value.members.some(runsOnDefinition));

function runsOf(text) {
  const runs = new Set();
  for (const length of RUN_LENGTHS) for (let i = 0; i + length <= text.length; i++) runs.add(text.slice(i, i + length));
  return runs;
}

/** Each next text is the one that shares most with those just before it. A rare run counts for more than a common one. */
function byLikeness(texts) {
  const items = texts.map((text) => ({ text, runs: runsOf(text), likeness: 0 }));
  const seen = new Map();
  for (const item of items)
    for (const run of item.runs) {
      if (!seen.has(run)) seen.set(run, { holders: [], weight: 0 });
      seen.get(run).holders.push(item);
    }
  const merit = ({ likeness, runs }) => likeness / (runs.size + 10) ** LENGTH_POWER;
  const ordered = [];
  for (let written = 0; items.length > 0; ) {
    const best = items.reduce((one, other) => (merit(other) > merit(one) ? other : one));
    items.splice(items.indexOf(best), 1);
    ordered.push(best.text);
    written += best.text.length;
    // To raise the weight of the new is to lower that of all the old.
    const weight = Math.exp(written / MEMORY);
    for (const run of best.runs) {
      const entry = seen.get(run);
      for (const holder of entry.holders) holder.likeness += (weight - entry.weight) / entry.holders.length;
      entry.weight = weight;
    }
  }
  return ordered;
}

/** The same module, with its functions, plain classes and literals first. All that runs code keeps its order. */
export function reorder(source) {
  const file = ts.createSourceFile("chunk.js", source, ts.ScriptTarget.Latest, true);
  const [movable, fixed] = [[], []];
  for (const statement of file.statements) {
    if (ts.isVariableStatement(statement) && statement.getText().startsWith("var"))
      for (const one of statement.declarationList.declarations)
        (ts.isIdentifier(one.name) && isInert(one.initializer) ? movable : fixed).push(`var ${one.getText()}`);
    else (ts.isFunctionDeclaration(statement) ? movable : fixed).push(statement.getText());
  }
  // The long texts are left to the last. Turned round, they come first, and the short ones can quote them.
  return [...byLikeness(movable).reverse(), ...fixed].join(";");
}

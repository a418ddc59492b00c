import { relative } from "node:path";
import ts from "typescript";

/** What these files put in an object may be printed or stored, or stands for something of the platform's. */
const OUTWARD =
  /^src\/(cli|io|plot|analysis|reference|engine\/mpi\/library|problem\/schema|threads\/platform|node\.|system\.)/;
/** These types go into checkpoints. */
const STORED = /Memo$|^(Saved|RunState)$/;

const pathOf = (node) => relative(".", node.getSourceFile().fileName).replaceAll("\\", "/");
const isOurs = (node) => pathOf(node).startsWith("src/");
const isObjectCall = (node) => ts.isCallExpression(node) && /^(Object|JSON|Reflect)\./.test(node.expression.getText());

function visit(node, look) {
  look(node);
  ts.forEachChild(node, (child) => visit(child, look));
}

/**
 * The members of our own types that nothing outside the bundle can see, so that the build may shorten them. Kept are
 * the names that a public or a stored type has, that the platform or a library uses, that stand in a string, or
 * that are keys by which an object is indexed or listed.
 */
export function internalNames(program, entries) {
  const checker = program.getTypeChecker();
  const [members, kept, seen] = [new Set(), new Set(), new Set()];

  function keepType(type) {
    if (seen.has(type)) return;
    seen.add(type);
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    const symbols = [...type.getProperties(), ...signatures.flatMap(({ parameters }) => parameters)].filter(
      ({ declarations }) => declarations?.some(isOurs) ?? true,
    );
    for (const { name } of type.getProperties()) kept.add(name);
    [
      ...(type.types ?? []),
      ...(type.aliasTypeArguments ?? []),
      ...(type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : []),
      ...checker.getIndexInfosOfType(type).map((index) => index.type),
      ...signatures.map((signature) => signature.getReturnType()),
      ...symbols.map((symbol) => checker.getTypeOfSymbol(symbol)),
    ].forEach(keepType);
  }

  function look(node) {
    const isOutward = OUTWARD.test(pathOf(node));
    const isNamed = node.name && ts.isIdentifier(node.name);
    if (ts.isStringLiteralLike(node) && !ts.isLiteralTypeNode(node.parent)) kept.add(node.text);
    else if (isNamed && ts.isObjectLiteralExpression(node.parent)) (isOutward ? kept : members).add(node.name.text);
    else if (isNamed && (ts.isClassElement(node) || ts.isTypeElement(node)))
      (isOutward ? kept : members).add(node.name.text);
    else if (isNamed && STORED.test(node.name.text) && ts.isDeclarationStatement(node))
      keepType(checker.getTypeAtLocation(node));
    else if (isObjectCall(node) && !/freeze|assign|\.is$/.test(node.expression.getText()))
      for (const { name } of node.arguments.flatMap((one) => checker.getTypeAtLocation(one).getProperties()))
        kept.add(name);
    else if (ts.isElementAccessExpression(node)) keepIndexed(node.expression, node.argumentExpression);
    else if (node.operatorToken?.kind === ts.SyntaxKind.InKeyword) keepIndexed(node.right, node.left);
    else if (
      ts.isPropertyAccessExpression(node) &&
      !checker.getSymbolAtLocation(node.name)?.declarations?.every(isOurs)
    )
      kept.add(node.name.text);
    if (ts.isObjectLiteralExpression(node)) keepForeignKeys(node);
  }

  /** A key whose type lists its values reaches only those. Any other may reach every member. */
  function keepIndexed(object, key) {
    const type = checker.getTypeAtLocation(key);
    const bound = checker.getBaseConstraintOfType(type) ?? type;
    const choices = bound.types ?? [bound];
    if (choices.every((one) => one.isStringLiteral())) for (const { value } of choices) kept.add(value);
    else for (const { name } of checker.getTypeAtLocation(object).getProperties()) kept.add(name);
  }

  /** A literal may be made for a library, or for a type that takes any key. */
  function keepForeignKeys(literal) {
    const wanted = checker.getContextualType(literal)?.getNonNullableType();
    for (const type of wanted ? (wanted.types ?? [wanted]) : []) {
      const takesAny =
        type.getStringIndexType() || type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive);
      for (const { name } of checker.getTypeAtLocation(literal).getProperties())
        if (takesAny || type.getProperty(name)?.declarations?.some((one) => !isOurs(one))) kept.add(name);
    }
  }

  for (const file of program.getSourceFiles().filter(isOurs)) visit(file, look);
  for (const entry of entries)
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
      const own = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      keepType(checker.getTypeOfSymbol(own));
      keepType(checker.getDeclaredTypeOfSymbol(own));
    }
  for (const file of program.getSourceFiles())
    if (/lib\.es/.test(file.fileName)) visit(file, (node) => ts.isTypeElement(node) && kept.add(node.name?.text));
  return [...members].filter((name) => !kept.has(name) && name.length > 2);
}

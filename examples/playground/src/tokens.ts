/** A forgiving reading of TOML and JSON, good enough to colour a text and to find a key in it. It checks nothing. */

export interface Token {
  readonly start: number;
  readonly end: number;
  readonly kind: "comment" | "key" | "string" | "number";
  /** As in `ProblemError.path`. */
  readonly path: string;
}

const PIECE = /#.*|"""[\s\S]*?(?:"""|$)|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|[\w+-]+|[[\]{}=:,.\n]/g;

interface Nest {
  readonly path: string;
  /** Only lists count their entries. */
  index?: number;
}

const join = (path: string, key: string) => (path ? `${path}.${key}` : key);

export function tokenise(text: string): Token[] {
  const tokens: Token[] = [];
  const nests: Nest[] = [];
  /** The last entry of each list that is written as `[[regions]]`. */
  const entries = new Map<string, number>();
  let [table, key, isList] = ["", "", false];
  let expecting: "key" | "header" | "value" = "key";
  const inEntry = (path: string) => (entries.has(path) ? `${path}[${entries.get(path)}]` : path);
  const here = () => {
    const nest = nests.at(-1);
    return nest?.index === undefined ? join(nest?.path ?? table, key) : `${nest.path}[${nest.index}]`;
  };

  for (const { 0: piece, index: start } of text.matchAll(PIECE)) {
    const [end, nest] = [start + piece.length, nests.at(-1)];
    if (piece[0] === "#") tokens.push({ start, end, kind: "comment", path: "" });
    else if (piece === "[" && !nest && expecting === "key") [table, isList, expecting] = ["", false, "header"];
    else if (piece === "[" && expecting === "header") isList = true;
    else if (piece === "]" && expecting === "header") {
      if (isList) entries.set(key, (entries.get(key) ?? -1) + 1);
      [table, key, expecting] = [inEntry(key), "", "key"];
      const name = tokens.at(-1);
      if (isList && name) tokens[tokens.length - 1] = { ...name, path: table };
    } else if (piece === "." && expecting === "header") key = inEntry(key);
    else if (piece === "[" || piece === "{") {
      nests.push({ path: here(), index: piece === "[" ? 0 : undefined });
      [key, expecting] = ["", piece === "[" ? "value" : "key"];
    } else if (piece === "]" || piece === "}") {
      nests.pop();
      expecting = "value";
    } else if (piece === "," && nest?.index !== undefined) nest.index++;
    else if (piece === "," || (piece === "\n" && !nest)) [key, expecting] = ["", "key"];
    else if (piece === "=" || piece === ":") expecting = "value";
    else if (piece === "\n" || piece === ".") continue;
    else if (expecting === "value") {
      tokens.push({ start, end, kind: /^["']/.test(piece) ? "string" : "number", path: here() });
    } else {
      key = join(key, piece.replace(/^["']|["']$/g, ""));
      tokens.push({ start, end, kind: "key", path: here() });
    }
  }
  return tokens;
}

/** The token of this key or, if it is missing, of the nearest one that should hold it. */
export function findKey(tokens: readonly Token[], given: string): Token | undefined {
  // A fault in a file numbers a list's entries after a point.
  const path = given.replace(/\.(\d+)(?=\.|$)/g, "[$1]");
  const holds = (outer: string) => outer !== "" && path.startsWith(outer) && /^($|[.[])/.test(path.slice(outer.length));
  return tokens
    .filter((token) => holds(token.path))
    .reduce<Token | undefined>(
      (best, token) => (best && best.path.length >= token.path.length ? best : token),
      undefined,
    );
}

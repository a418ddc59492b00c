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
  let [table, key] = ["", ""];
  let expecting: "key" | "header" | "value" = "key";
  const here = () => {
    const nest = nests.at(-1);
    return nest?.index === undefined ? join(nest?.path ?? table, key) : `${nest.path}[${nest.index}]`;
  };

  for (const { 0: piece, index: start } of text.matchAll(PIECE)) {
    const [end, nest] = [start + piece.length, nests.at(-1)];
    if (piece[0] === "#") tokens.push({ start, end, kind: "comment", path: "" });
    else if (piece === "[" && !nest && expecting === "key") [table, expecting] = ["", "header"];
    else if (piece === "]" && expecting === "header") [table, key, expecting] = [key, "", "key"];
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
export function findKey(tokens: readonly Token[], path: string): Token | undefined {
  const holds = (outer: string) => outer !== "" && path.startsWith(outer) && /^($|[.[])/.test(path.slice(outer.length));
  return tokens
    .filter((token) => holds(token.path))
    .reduce<Token | undefined>(
      (best, token) => (best && best.path.length >= token.path.length ? best : token),
      undefined,
    );
}

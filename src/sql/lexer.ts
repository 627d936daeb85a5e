/** `bad` is text that no statement can hold: a stray character, or a quote or comment that never closes. */
export type TokenKind = "word" | "quoted" | "string" | "number" | "symbol" | "bad" | "end";

export interface Token {
  readonly kind: TokenKind;
  /** As written. */
  readonly text: string;
  /** What the grammar matches on: a word in upper case, or a symbol. Empty for the other kinds. */
  readonly key: string;
  readonly start: number;
}

const SPACE = /\s+|--[^\r\n]*/y;
const NUMBER = /(?:\d+[LSY]|(?:\d+\.\d*|\.\d+|\d+)(?:E[+-]?\d+)?(?:BD|[DF])?)(?![\p{L}\d_])/iuy;
const WORD = /[\p{L}\d_]+/uy;
const SYMBOL = /<=>|>>>|<<|>>|<=|>=|<>|!=|!<|!>|==|=>|->|::|\|\||\|>|[-+*/%&|^~!=<>(),.;:?[\]{}@]/y;

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

/** The end of a bracketed comment, which may hold others, or -1. Hints are read as comments. */
function commentEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text.startsWith("/*", at) && (depth === 0 || text[at + 2] !== "+")) depth++;
    else if (text.startsWith("*/", at)) depth--;
    else continue;
    at++;
    if (depth === 0) return at + 1;
  }
  return -1;
}

/** The end of quoted text in which a doubled quote stands for one, or -1. */
function quoteEnd(text: string, start: number): number {
  const quote = text[start];
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\" && quote !== "`") at++;
    else if (text[at] === quote && text[++at] !== quote) return at;
  }
  return -1;
}

function scan(text: string, start: number): [kind: TokenKind | "space", end: number] {
  const first = text[start];
  const second = text[start + 1];
  if (first === "'" || first === '"') return ["string", quoteEnd(text, start)];
  if (first === "`") return ["quoted", quoteEnd(text, start)];
  if (first === "/" && second === "*") return ["space", commentEnd(text, start)];
  if ((first === "r" || first === "R") && (second === "'" || second === '"')) {
    return ["string", text.indexOf(second, start + 2) + 1 || -1];
  }
  for (const [kind, pattern] of PATTERNS) {
    const end = matchEnd(pattern, text, start);
    if (end >= 0) return [kind, end];
  }
  return ["bad", start + String.fromCodePoint(text.codePointAt(start) ?? 0).length];
}

const PATTERNS = [
  ["space", SPACE],
  ["number", NUMBER],
  ["word", WORD],
  ["symbol", SYMBOL],
] as const;

function keyOf(kind: TokenKind, written: string): string {
  if (kind === "word") return written.toUpperCase();
  return kind === "symbol" ? written : "";
}

/** Never throws. The last token is always the `end`. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < text.length; ) {
    const [kind, end] = scan(text, start);
    if (end < 0) {
      tokens.push({ kind: "bad", text: text.slice(start), key: "", start });
      break;
    }
    if (kind !== "space") {
      const written = text.slice(start, end);
      tokens.push({ kind, text: written, key: keyOf(kind, written), start });
    }
    start = end;
  }
  tokens.push({ kind: "end", text: "", key: "", start: text.length });
  return tokens;
}

const ESCAPES: Readonly<Record<string, string>> = {
  "0": "\0",
  b: "\b",
  n: "\n",
  r: "\r",
  t: "\t",
  Z: "\x1a",
  // These two keep their backslash, for LIKE.
  "%": "\\%",
  _: "\\_",
};
const ESCAPE = /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|[\s\S])|''|""/g;

/** The value of a `string` token. */
export function stringValue({ text }: Token): string {
  const quote = text[0];
  if (quote === "r" || quote === "R") return text.slice(2, -1);
  return text.slice(1, -1).replace(ESCAPE, (whole, escaped: string | undefined) => {
    if (escaped === undefined) return whole[0] === quote ? quote : whole;
    if (escaped.length === 1) return ESCAPES[escaped] ?? escaped;
    return String.fromCodePoint(escaped.length === 3 ? Number.parseInt(escaped, 8) : Number.parseInt(escaped.slice(1), 16));
  });
}

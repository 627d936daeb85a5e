/** Reads the syntax of `java.util.regex.Pattern`. */
import { SparkError, unsupported } from "../../../../plan/errors.js";
import { ANY, type CharSet, charSet, complement, intersection, union, withAllCases } from "./char-set.js";
import { escapedClass, LINE_ENDS, propertyClass, VERTICAL_SPACE } from "./classes.js";
import type { Anchor, Regex, RegexNode } from "./syntax.js";

const MAX_DEPTH = 200;
const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const ANCHORS: Readonly<Record<string, Anchor>> = {
  A: "start",
  z: "end",
  Z: "lastLineEnd",
  G: "previousMatch",
  b: "boundary",
  B: "notBoundary",
};

const oneOf = (set: CharSet): RegexNode => ({ kind: "set", set });

const LINE_BREAK: RegexNode = {
  kind: "choice",
  items: [{ kind: "sequence", items: [oneOf(charSet("\r")), oneOf(charSet("\n"))] }, oneOf(VERTICAL_SPACE)],
};

/** Rewrites `\Q…\E` as escapes. */
function withoutQuotes(pattern: string): string {
  const escaped = (character: string): string => `\\x{${character.codePointAt(0)?.toString(16)}}`;
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) => quoted?.replace(/./gsu, escaped) ?? whole);
}

class Parser {
  readonly #written: string;
  readonly #groupNames = new Map<string, number>();
  #rest: string;
  #flags = "";
  #groupCount = 0;
  #depth = 0;

  constructor(pattern: string) {
    this.#written = pattern;
    this.#rest = withoutQuotes(pattern);
  }

  parse(): Regex {
    const root = this.#choice();
    if (this.#rest) this.#fail("a `)` closes no group");
    return { root, groupCount: this.#groupCount, groupNames: this.#groupNames };
  }

  #fail(reason: string): never {
    throw new SparkError("INVALID_PARAMETER_VALUE.PATTERN", `'${this.#written}' is not a valid regular expression: ${reason}.`);
  }

  #on(flag: string): boolean {
    return this.#flags.includes(flag);
  }

  /** Consumes a match of `token`, which begins with `^`. */
  #take(token: RegExp): RegExpExecArray | undefined {
    const match = token.exec(this.#rest) ?? undefined;
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  #skipComments(): void {
    if (this.#on("x")) this.#take(/^(?:[\t-\r ]|#.*)*/);
  }

  #nested<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw unsupported(`A regular expression nested over ${MAX_DEPTH} deep`, "Simplify it.");
    const result = read();
    this.#depth--;
    return result;
  }

  #choice(): RegexNode {
    const items = [this.#sequence()];
    while (this.#take(/^\|/)) items.push(this.#sequence());
    return items.length === 1 ? items[0] : { kind: "choice", items };
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = [];
    for (this.#skipComments(); /^[^|)]/.test(this.#rest); this.#skipComments()) {
      const flags = this.#take(/^\(\?([idmsuxU]*)(?:-([idmsuxU]*))?\)/);
      if (flags) this.#setFlags(flags);
      else items.push(this.#repeated(this.#atom()));
    }
    return items.length === 1 ? items[0] : { kind: "sequence", items };
  }

  #setFlags([, added, removed = ""]: RegExpExecArray): void {
    const all = new Set(this.#flags + added.replace("U", "Uu"));
    this.#flags = [...all].filter((flag) => !removed.replace("U", "Uu").includes(flag)).join("");
  }

  #repeated(body: RegexNode): RegexNode {
    this.#skipComments();
    const match = this.#take(/^(?:([*+?])|\{(\d+)(?:,(\d*))?\})([?+]?)/);
    if (!match) return this.#rest.startsWith("{") ? this.#fail("a `{` must begin a count, or be escaped") : body;
    const [, sign, least, most, mode] = match;
    const min = sign ? Number(sign === "+") : Number(least);
    const written = sign === "?" ? "1" : (most ?? least);
    const max = written ? Number(written) : Number.POSITIVE_INFINITY;
    if (max < min || min >= 2 ** 31) this.#fail(`the count ${match[0]} is impossible`);
    const repeat: RegexNode = { kind: "repeat", body, min, max, lazy: mode === "?" };
    return mode === "+" ? { kind: "atomic", body: repeat } : repeat;
  }

  #anchor(anchor: Anchor): RegexNode {
    return { kind: "anchor", anchor, flags: this.#flags };
  }

  #atom(): RegexNode {
    if (/^[*+?]/.test(this.#rest)) this.#fail(`\`${this.#rest[0]}\` has nothing to repeat; escape it to match the character`);
    // Java reads a count with nothing before it as repeating the empty string.
    if (this.#rest.startsWith("{")) return { kind: "sequence", items: [] };
    if (this.#take(/^\(/)) return this.#nested(() => this.#group());
    if (this.#take(/^\[/)) return oneOf(this.#bracketed());
    if (this.#take(/^\./)) return oneOf(this.#on("s") ? ANY : complement(this.#on("d") ? charSet("\n") : LINE_ENDS));
    if (this.#take(/^\^/)) return this.#anchor(this.#on("m") ? "lineStart" : "start");
    if (this.#take(/^\$/)) return this.#anchor(this.#on("m") ? "lineEnd" : "lastLineEnd");
    if (this.#take(/^\\R/)) return LINE_BREAK;
    const exotic = this.#take(/^\\(?:X|b\{g\})/);
    if (exotic) throw unsupported(`${exotic[0]} in a regular expression`);
    const anchor = this.#take(/^\\([AzZGbB])/);
    if (anchor) return this.#anchor(ANCHORS[anchor[1]]);
    const index = this.#reference();
    if (index) return { kind: "reference", index, flags: this.#flags };
    return oneOf(this.#namedClass() ?? this.#range(this.#character()));
  }

  #reference(): number | undefined {
    const name = this.#take(/^\\k<(\w+)>/)?.[1];
    if (name) return this.#groupNames.get(name) ?? this.#fail(`there is no group called ${name}`);
    let digits = this.#take(/^\\([1-9])/)?.[1];
    while (digits && /^\d/.test(this.#rest) && Number(digits + this.#rest[0]) <= this.#groupCount)
      digits += this.#take(/^\d/)?.[0];
    return digits ? Number(digits) : undefined;
  }

  #group(): RegexNode {
    const outerFlags = this.#flags;
    const wrap = this.#groupOpening();
    const body = this.#choice();
    if (!this.#take(/^\)/)) this.#fail("a `(` is never closed");
    this.#flags = outerFlags;
    return wrap(body);
  }

  #groupOpening(): (body: RegexNode) => RegexNode {
    const look = this.#take(/^\?(<?)([=!])/);
    if (look) return (body) => ({ kind: "look", behind: look[1] === "<", negated: look[2] === "!", body });
    if (this.#take(/^\?>/)) return (body) => ({ kind: "atomic", body });
    const flags = this.#take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?:/);
    if (flags) {
      this.#setFlags(flags);
      return (body) => body;
    }
    const index = ++this.#groupCount;
    const name = this.#take(/^\?<([a-zA-Z][a-zA-Z0-9]*)>/)?.[1];
    if (name && this.#groupNames.has(name)) this.#fail(`two groups are called ${name}`);
    if (name) this.#groupNames.set(name, index);
    else if (this.#rest.startsWith("?")) this.#fail("Java knows no such `(?` group; a named one is written `(?<name>…)`");
    return (body) => ({ kind: "group", index, body });
  }

  /** What follows a `[`. */
  #bracketed(): CharSet {
    const negated = this.#take(/^\^/);
    const operands: CharSet[][] = [[]];
    for (let isFirst = true; ; isFirst = false) {
      this.#skipComments();
      if (!this.#rest) this.#fail("a `[` is never closed");
      if (!isFirst && this.#take(/^\]/)) break;
      if (this.#take(/^&&/)) operands.push([]);
      else operands[operands.length - 1].push(this.#member());
    }
    const sets = operands.filter((members) => members.length).map((members) => union(...members));
    if (sets.length === 0) this.#fail("a class is empty");
    return negated ? complement(sets.reduce(intersection)) : sets.reduce(intersection);
  }

  #member(): CharSet {
    if (this.#take(/^\[/)) return this.#nested(() => this.#bracketed());
    const named = this.#namedClass();
    if (named) return named;
    const first = this.#character();
    const last = this.#take(/^-(?=[^[\]])/) ? this.#character() : first;
    return last < first ? this.#fail("a range runs backwards") : this.#range(first, last);
  }

  #range(first: number, last = first): CharSet {
    return this.#on("i") ? withAllCases([[first, last]], this.#on("u")) : [[first, last]];
  }

  #namedClass(): CharSet | undefined {
    const letter = this.#take(/^\\([dswhv])/i)?.[1];
    if (letter) return escapedClass(letter, this.#on("U"));
    const property = this.#take(/^\\([pP])(?:\{([^}]*)\}|(\w))/);
    if (!property) return undefined;
    const name = property[2] ?? property[3];
    const set = propertyClass(name, this.#on("U")) ?? this.#fail(`there is no class called ${name}`);
    const cased = this.#on("i") && /Lower|Upper|L[lut]$/.test(name) ? withAllCases(set, !/^(Lower|Upper)$/.test(name)) : set;
    return property[1] === "P" ? complement(cased) : cased;
  }

  #character(): number {
    const plain = this.#take(/^[^\\]|^\\([^a-zA-Z0-9])/u);
    if (plain) return (plain[1] ?? plain[0]).codePointAt(0) as number;
    const control = this.#take(/^\\(?:([tnfrae])|c(.))/s);
    if (control) return control[1] ? CONTROLS[control[1]] : control[2].charCodeAt(0) ^ 64;
    const octal = this.#take(/^\\0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return Number.parseInt(octal[1], 8);
    const pair = this.#take(/^\\u([dD][89abAB]\p{AHex}{2})\\u([dD][c-fC-F]\p{AHex}{2})/u);
    if (pair) return String.fromCharCode(Number.parseInt(pair[1], 16), Number.parseInt(pair[2], 16)).codePointAt(0) as number;
    const hex = this.#take(/^\\(?:x(\p{AHex}{2})|u(\p{AHex}{4})|x\{(\p{AHex}+)\})/u);
    const point = hex && Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    if (point !== undefined && point <= ANY[0][1]) return point;
    if (this.#rest.startsWith("\\N{")) throw unsupported("\\N{name} in a regular expression", "Write the character itself.");
    return this.#fail(`\`${this.#rest.slice(0, 2)}\` is not an escape`);
  }
}

export function parseRegex(pattern: string): Regex {
  return new Parser(pattern).parse();
}

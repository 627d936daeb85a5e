/** JSON as Spark's parser takes it. Unlike `JSON.parse`, this keeps numbers' digits, repeated keys and each value's place. */

export interface JsonSyntax {
  readonly allowComments: boolean;
  readonly allowUnquotedFieldNames: boolean;
  readonly allowSingleQuotes: boolean;
  readonly allowNumericLeadingZeros: boolean;
  readonly allowNonNumericNumbers: boolean;
  readonly allowBackslashEscapingAnyCharacter: boolean;
  readonly allowUnquotedControlChars: boolean;
}

export interface JsonNode {
  readonly kind: "object" | "array" | "string" | "integer" | "float" | "boolean" | "null";
  /** A string's content, or another scalar's spelling. */
  readonly text: string;
  readonly keys: readonly string[];
  readonly items: readonly JsonNode[];
  readonly start: number;
  readonly end: number;
}

/** A record that nests deeper is malformed, here as in Spark. */
export const MAX_JSON_DEPTH = 1000;

/** Thrown often, so it is no `Error`, which would gather a stack. */
class BadSyntax {
  constructor(readonly reason: string) {}
}

const NONE: readonly never[] = [];
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?(?![\d.eE])/y;
const WORD = /(?:true|false|null|NaN|[+-]?Infinity|[+-]INF)(?![\p{L}\d_])/uy;
const BARE_KEY = /[\w$@#*+\-\u0080-\uffff]+/y;
const COMMENT = /\/\/[^\n\r]*|\/\*.*?\*\//sy;
const ESCAPES: Readonly<Record<string, string>> = { '"': '"', "\\": "\\", "/": "/", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

class Parser {
  #at = 0;

  constructor(
    readonly source: string,
    readonly syntax: JsonSyntax,
  ) {}

  /** The next character that counts; undefined at the end. */
  peek(): string | undefined {
    for (;;) {
      const char = this.source[this.#at];
      if (char === " " || char === "\n" || char === "\r" || char === "\t") this.#at++;
      else if (char !== "/" || !this.syntax.allowComments || !this.#take(COMMENT)) return char;
    }
  }

  value(depth: number): JsonNode {
    const char = this.peek();
    const start = this.#at;
    if (char === "{" || char === "[") return this.#container(char === "{", depth + 1);
    if (this.#isQuote(char)) return this.#scalar("string", this.#string(), start);
    const number = this.#take(NUMBER);
    if (number) {
      if (!this.syntax.allowNumericLeadingZeros && /^-?0\d/.test(number[0])) this.#fail(start);
      return this.#scalar(number[1] || number[2] ? "float" : "integer", number[0], start);
    }
    const word = this.#take(WORD)?.[0] ?? this.#fail();
    if (word === "true" || word === "false" || word === "null")
      return this.#scalar(word === "null" ? word : "boolean", word, start);
    return this.syntax.allowNonNumericNumbers ? this.#scalar("float", word, start) : this.#fail(start);
  }

  #scalar(kind: JsonNode["kind"], text: string, start: number): JsonNode {
    return { kind, text, keys: NONE, items: NONE, start, end: this.#at };
  }

  #container(isObject: boolean, depth: number): JsonNode {
    if (depth > MAX_JSON_DEPTH) throw new BadSyntax(`it nests deeper than the limit of ${MAX_JSON_DEPTH} levels`);
    const start = this.#at++;
    const close = isObject ? "}" : "]";
    const keys: string[] = [];
    const items: JsonNode[] = [];
    while (this.peek() !== close) {
      if (items.length) this.#expect(",");
      if (isObject) {
        keys.push(this.#key());
        this.#expect(":");
      }
      items.push(this.value(depth));
    }
    return { kind: isObject ? "object" : "array", text: "", keys, items, start, end: ++this.#at };
  }

  #key(): string {
    if (this.#isQuote(this.peek())) return this.#string();
    return (this.syntax.allowUnquotedFieldNames && this.#take(BARE_KEY)?.[0]) || this.#fail();
  }

  #isQuote(char: string | undefined): boolean {
    return char === '"' || (char === "'" && this.syntax.allowSingleQuotes);
  }

  #string(): string {
    const { source } = this;
    const quote = source.charCodeAt(this.#at++);
    let text = "";
    let from = this.#at;
    for (;;) {
      const code = source.charCodeAt(this.#at);
      if (code === quote) break;
      if (code === 0x5c) {
        text += source.slice(from, this.#at) + this.#escape();
        from = this.#at;
      } else if (code >= 0x20 || (code >= 0 && this.syntax.allowUnquotedControlChars)) this.#at++;
      else this.#fail();
    }
    const rest = source.slice(from, this.#at++);
    // Java writes half of a surrogate pair as a question mark.
    return text ? (text + rest).replace(/\p{Cs}/gu, "?") : rest;
  }

  #escape(): string {
    const char = this.source[++this.#at];
    if (char === "u") {
      const digits = this.source.slice(this.#at + 1, this.#at + 5);
      if (!/^[0-9a-f]{4}$/i.test(digits)) this.#fail();
      this.#at += 5;
      return String.fromCharCode(Number.parseInt(digits, 16));
    }
    const literal = this.#isQuote(char) || this.syntax.allowBackslashEscapingAnyCharacter ? char : undefined;
    const meaning = ESCAPES[char] ?? literal ?? this.#fail();
    this.#at++;
    return meaning;
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.source);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #expect(char: string): void {
    if (this.peek() !== char) this.#fail();
    this.#at++;
  }

  #fail(at: number = this.#at): never {
    if (at >= this.source.length) throw new BadSyntax("its JSON is cut short");
    throw new BadSyntax(`it is not valid JSON at character ${at + 1}`);
  }
}

/** The first value in `source`, as Spark ignores what follows it. Undefined for blank text; a string says why it is no JSON. */
export function parseJson(source: string, syntax: JsonSyntax): JsonNode | string | undefined {
  const parser = new Parser(source, syntax);
  try {
    return parser.peek() === undefined ? undefined : parser.value(0);
  } catch (error) {
    if (error instanceof BadSyntax) return error.reason;
    throw error;
  }
}

import { SparkError } from "../plan/errors.js";
import { stringValue, type Token, tokenize } from "./lexer.js";
import { checkLength, MAX_SQL_NESTING, SPLIT_ADVICE, TOO_COMPLEX } from "./limits.js";

/** How much of a long line an error shows on each side of the caret. */
const EXCERPT = 70;

export function keywords(list: string): ReadonlySet<string> {
  return new Set(list.split(" "));
}

/** A place in a text's tokens, with the steps that every part of the grammar takes. It never goes back. */
export class Cursor {
  readonly text: string;
  private readonly tokens: Token[];
  private index = 0;
  private nesting = 0;
  private closers?: Map<number, number>;

  constructor(text: string) {
    checkLength(text.length);
    this.text = text;
    this.tokens = tokenize(text);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.index + ahead, this.tokens.length - 1))];
  }

  key(ahead = 0): string {
    return this.peek(ahead).key;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.index++;
    return token;
  }

  /** Whether these words or symbols come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.key(ahead) === key);
  }

  accept(...keys: string[]): boolean {
    if (!this.at(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  /** Takes whichever of these comes next. */
  acceptAny<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) this.expectAny(key);
  }

  expectAny<const Key extends string>(...keys: Key[]): Key {
    const key = this.acceptAny(...keys);
    if (key === undefined) throw this.unexpected(keys.map((each) => `'${each}'`).join(" or "));
    return key;
  }

  /** Takes one `>`, which may be the start of `>>` in `array<array<int>>`. */
  expectClosingAngle(): void {
    const { key, start } = this.peek();
    if (key.length < 2 || key[0] !== ">") this.expect(">");
    else this.tokens[this.index] = { kind: "symbol", text: key.slice(1), key: key.slice(1), start: start + 1 };
  }

  expectEnd(): void {
    if (this.peek().kind !== "end") throw this.unexpected();
  }

  /** How far ahead the token after the `)` lies that closes the `(` at `ahead`. */
  afterParentheses(ahead: number): number {
    if (!this.closers) {
      this.closers = new Map();
      const open: number[] = [];
      for (const [index, { key }] of this.tokens.entries()) {
        if (key === "(") open.push(index);
        else if (key === ")") this.closers.set(open.pop() ?? -1, index);
      }
    }
    return (this.closers.get(this.index + ahead) ?? this.tokens.length) + 1 - this.index;
  }

  atIdentifier(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === "word" || kind === "quoted";
  }

  /** One name, bare or in backquotes. Any keyword will do, as in Spark. */
  word(): string {
    if (!this.atIdentifier()) throw this.unexpected("a name");
    const token = this.next();
    if (token.kind === "quoted") return token.text.slice(1, -1).replaceAll("``", "`");
    if (/^\w+$/.test(token.text)) return token.text;
    throw this.error("INVALID_IDENTIFIER", `The name ${token.text} needs backquotes: \`${token.text}\`.`, token);
  }

  atString(ahead = 0): boolean {
    return this.peek(ahead).kind === "string";
  }

  /** One string, or several in a row, which are joined. */
  string(): string {
    if (!this.atString()) throw this.unexpected("a string in quotes");
    let value = "";
    while (this.atString()) value += stringValue(this.next());
    return value;
  }

  integer(): number {
    if (!/^\d+$/.test(this.peek().text)) throw this.unexpected("a whole number");
    return Number(this.next().text);
  }

  /** One item or more, with commas between them. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }

  parenthesized<T>(inner: () => T): T {
    this.expect("(");
    const result = inner();
    this.expect(")");
    return result;
  }

  parenthesizedList<T>(item: () => T): T[] {
    return this.parenthesized(() => this.list(item));
  }

  /** Every rule that can reach itself goes through here, which bounds the stack. */
  nested<T>(rule: () => T): T {
    if (++this.nesting > MAX_SQL_NESTING) {
      throw this.error(TOO_COMPLEX, `The statement nests more than ${MAX_SQL_NESTING} levels deep. ${SPLIT_ADVICE}`);
    }
    const result = rule();
    this.nesting--;
    return result;
  }

  /** An error that shows the token's line with a caret under it. */
  error(errorClass: string, message: string, token: Token = this.peek()): SparkError {
    const lines = this.text.slice(0, token.start).split("\n");
    const before = lines[lines.length - 1];
    const position = { line: lines.length, column: before.length + 1 };
    const left = before.length > EXCERPT ? `…${before.slice(-EXCERPT)}` : before;
    const right = this.text.slice(token.start, token.start + EXCERPT).split(/\r?\n/, 1)[0];
    const excerpt = `${left}${right}\n${left.replace(/[^\t]/g, " ")}^`;
    return new SparkError(errorClass, `${message} (line ${position.line}, column ${position.column})\n\n${excerpt}`, {
      position,
    });
  }

  unexpected(expected?: string): SparkError {
    const { kind, text } = this.peek();
    if (kind === "bad" && text.startsWith("/*")) {
      return this.error("UNCLOSED_BRACKETED_COMMENT", "This comment never ends. Close it with */.");
    }
    if (kind === "bad" && /^r?['"`]/i.test(text))
      return this.error("PARSE_SYNTAX_ERROR", "Syntax error: this quote is never closed.");
    const near = kind === "end" ? "end of input" : `'${text.slice(0, EXCERPT)}'`;
    return this.error("PARSE_SYNTAX_ERROR", `Syntax error at or near ${near}${expected ? `: expected ${expected}` : ""}.`);
  }
}

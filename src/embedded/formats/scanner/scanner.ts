/**
 * Reads the scalar fields of JSON objects from bytes into columns, several times as fast as DuckDB. It takes only strict JSON
 * whose values Spark reads without question. Anything else is "odd", and is left to slower ways.
 */
import { type BytesAddress, loadModule, type ScannerModule } from "./module.js";

/**
 * What a field's values look like, and what they become.
 *
 * - `string`: text.
 * - `spelt`: whatever `spellings` takes, as text without quotes.
 * - `whole`: a 64-bit integer.
 * - `fraction`: any number, as a double.
 * - `wallTime`: an ISO timestamp without an offset, as microseconds since 1970.
 * - `instant`: one with an offset, or a whole number of seconds, likewise.
 * - `utcTime`: either of those two.
 */
const FORMS = ["string", "spelt", "whole", "fraction", "wallTime", "instant", "utcTime"] as const;

export interface ScannedField {
  readonly name: string;
  readonly form: (typeof FORMS)[number];
  /** Of a whole number, without its sign. */
  readonly largest?: bigint;
  /** A sticky pattern for the values that a `spelt` field takes, and those other than strings that a `string` field takes. */
  readonly spellings?: RegExp;
}

/** Its buffers are only lent, until the scanner's next call. */
export interface ScannedColumn {
  /** One bit for each row, clear for null, in whole 64-bit words. */
  readonly validity: Buffer;
  /** Of the rows that are not null: numbers in eight bytes, texts that each follow a four-byte length, or two-byte indexes. */
  readonly values: Buffer;
  /** What the indexes stand for. */
  readonly dictionary?: { readonly count: number; readonly texts: Buffer };
}

/** What `wasm/bytes.ts` needs after the end of a text. */
const SLACK = 32;

/** There is one for each thread, so a table must be read without an `await`. */
export class Scanner {
  static #current: Scanner | null | undefined;
  readonly #module: ScannerModule;
  #fields: readonly ScannedField[] = [];
  #input = { start: 0, length: 0, text: undefined as string | undefined };

  private constructor(module: ScannerModule) {
    this.#module = module;
  }

  /** Undefined where WebAssembly cannot run. */
  static ofThisThread(): Scanner | undefined {
    if (Scanner.#current === undefined) {
      const module = loadModule({
        isSpelling: (column, start, end) => (Scanner.#current as Scanner).#isSpelling(column, start, end),
        parseNumber: (start, end) => Number((Scanner.#current as Scanner).#spelling(start, end)),
      });
      Scanner.#current = module ? new Scanner(module) : null;
    }
    return Scanner.#current ?? undefined;
  }

  get rowCount(): number {
    return this.#module.rows();
  }

  /** Starts a table. With `usesDictionaries`, a column of text that has few distinct values holds each only once. */
  start(fields: readonly ScannedField[], usesDictionaries: boolean): void {
    this.#fields = fields;
    this.#module.start(fields.length);
    for (const { name, form, largest = 0n } of fields) {
      const nameLength = this.input(Buffer.byteLength(name)).write(name);
      this.#module.define(nameLength, FORMS.indexOf(form), largest, usesDictionaries && isText(form));
    }
  }

  /** Where to put the bytes for the next call. */
  input(length: number): Buffer {
    this.#input = { start: this.#module.reserve(length), length, text: undefined };
    return Buffer.from(this.#module.memory.buffer, this.#input.start, length);
  }

  /** The input starts with `length` bytes of lines, which must be UTF-8. Adds their rows. False if one is odd. */
  readLines(length: number): boolean {
    return this.#module.readLines(length) !== 0;
  }

  /** `spans` has the start and length of each value in `bytes`. Adds a row for each, which is all nulls if it is odd. */
  readValues(bytes: Uint8Array, spans: Int32Array): void {
    const spansAt = bytes.length + SLACK;
    const input = this.input(spansAt + spans.byteLength);
    input.set(bytes);
    input.set(new Uint8Array(spans.buffer, spans.byteOffset, spans.byteLength), spansAt);
    this.#module.readValues(bytes.length, spansAt, spans.length / 2);
  }

  /** How many line feeds the first `length` bytes of the input have. Undefined if they have a CR or a byte below 3. */
  countPlainLines(length: number): number | undefined {
    const count = this.#module.countPlainLines(length);
    return count < 0 ? undefined : count;
  }

  columns(): ScannedColumn[] {
    const module = this.#module;
    return this.#fields.map((_, position) => {
      const count = module.entryCountOf(position);
      return {
        validity: this.#bytes(module.validityOf(position)),
        values: this.#bytes(module.valuesOf(position)),
        dictionary: count > 0 ? { count, texts: this.#bytes(module.entriesOf(position)) } : undefined,
      };
    });
  }

  #bytes(address: BytesAddress): Buffer {
    const { buffer } = this.#module.memory;
    const [start, length] = new Uint32Array(buffer, address, 2);
    return Buffer.from(buffer, start, length);
  }

  /** The input, with one character for each byte. */
  #text(): string {
    const input = this.#input;
    input.text ??= Buffer.from(this.#module.memory.buffer, input.start, input.length).toString("latin1");
    return input.text;
  }

  #spelling(start: number, end: number): string {
    return this.#text().slice(start - this.#input.start, end - this.#input.start);
  }

  #isSpelling(column: number, start: number, end: number): boolean {
    const spellings = this.#fields[column].spellings as RegExp;
    spellings.lastIndex = start - this.#input.start;
    return spellings.test(this.#text()) && spellings.lastIndex === end - this.#input.start;
  }
}

export function isText(form: ScannedField["form"]): boolean {
  return form === "string" || form === "spelt";
}

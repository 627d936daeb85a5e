/** Between strings and bytes: character sets and UTF-8 validation. */
import { isUtf8 } from "node:buffer";
import { SparkError } from "../../../plan/errors.js";
import { BINARY, BOOLEAN, STRING } from "../../../plan/types.js";
import { constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { argumentAs } from "../checks.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { known, unlessNull } from "../forms.js";
import { bufferOf, isBinary, TEXT_OR_BYTES } from "./forms.js";

/** Each direction gives undefined for what the character set cannot express. */
interface Charset {
  encode(text: string): Buffer | undefined;
  decode(bytes: Buffer): string | undefined;
}

const BYTE_ORDER_MARK = "\ufeff";
const LONE_SURROGATE = /\p{Surrogate}/u;

function singleByte(outside: RegExp): Charset {
  const within = (text: string): boolean => !outside.test(text);
  return {
    encode: (text) => (within(text) ? Buffer.from(text, "latin1") : undefined),
    decode: (bytes) => [bytes.toString("latin1")].find(within),
  };
}

function utf16(bigEndian: boolean): Charset {
  const ordered = (bytes: Buffer): Buffer => (bigEndian ? Buffer.from(bytes).swap16() : bytes);
  return {
    encode: (text) => ordered(Buffer.from(text, "utf16le")),
    decode: (bytes) =>
      bytes.length % 2 ? undefined : [ordered(bytes).toString("utf16le")].find((text) => !LONE_SURROGATE.test(text)),
  };
}

function withoutMark(text: string | undefined): string | undefined {
  return text?.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
}

const UTF_32: Charset = {
  encode: (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0) as number).buffer).swap32(),
  decode(bytes) {
    if (bytes.length % 4) return undefined;
    const read = bytes.length && bytes.readUInt32LE(0) === 0xfeff ? "readUInt32LE" : "readUInt32BE";
    const points = Array.from({ length: bytes.length / 4 }, (_, i) => bytes[read](4 * i));
    if (points.some((point) => point > 0x10ffff)) return undefined;
    return withoutMark(points.map((point) => String.fromCodePoint(point)).join(""));
  },
};

const CHARSETS: ReadonlyMap<string, Charset> = new Map([
  ["US-ASCII", singleByte(/[\u0080-\uffff]/)],
  ["ISO-8859-1", singleByte(/[\u0100-\uffff]/)],
  ["UTF-8", { encode: (text) => Buffer.from(text), decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined) }],
  ["UTF-16BE", utf16(true)],
  ["UTF-16LE", utf16(false)],
  [
    "UTF-16",
    {
      encode: (text) => utf16(true).encode(text && BYTE_ORDER_MARK + text),
      decode: (bytes) => withoutMark(utf16(!(bytes[0] === 0xff && bytes[1] === 0xfe)).decode(bytes)),
    },
  ],
  ["UTF-32", UTF_32],
]);

function convert<T>(functionName: string, charsetName: string, work: (charset: Charset) => T | undefined): T {
  const charset = CHARSETS.get(charsetName.toUpperCase());
  if (!charset) {
    const message = `\`${functionName}\` takes one of the character sets ${[...CHARSETS.keys()].join(", ")}, not ${charsetName}.`;
    throw new SparkError("INVALID_PARAMETER_VALUE.CHARSET", message);
  }
  const result = work(charset);
  if (result !== undefined) return result;
  throw new SparkError(
    "MALFORMED_CHARACTER_CODING",
    `\`${functionName}\` was given a value that is not valid in ${charsetName}.`,
  );
}

/** `decode(bytes, charset)`. It casts the two arguments itself. */
export function decodeBytes(call: FunctionCall): Typed {
  return script(STRING, [argumentAs(call, 0, BINARY), argumentAs(call, 1, STRING)], (bytes: Uint8Array, name: string) =>
    convert("decode", name, (charset) => charset.decode(bufferOf(bytes))),
  );
}

function encode({ args }: FunctionCall): Typed {
  if (known<string>(args[1])?.toUpperCase() === "UTF-8") return sql(BINARY)`encode(${args[0]})`;
  return script(BINARY, args, (text: string, name: string) => convert("encode", name, (charset) => charset.encode(text)));
}

/** A string here is always valid UTF-8, so only binary input needs `invalid`. */
function validation(name: string, invalid: (bytes: Buffer) => string | null): FunctionDefinition {
  const check = (bytes: Uint8Array): string | null => (isUtf8(bytes) ? bufferOf(bytes).toString() : invalid(bufferOf(bytes)));
  return {
    name,
    params: [TEXT_OR_BYTES],
    resolve: ({ args }) => (isBinary(args[0]) ? script(STRING, args, check, { nullable: true }) : sql(STRING)`${args[0]}`),
  };
}

export const encoding: FunctionDefinition[] = [
  { name: "encode", params: [STRING, STRING], fold: [1], resolve: encode },
  {
    name: "is_valid_utf8",
    params: [TEXT_OR_BYTES],
    resolve: ({ args }) =>
      isBinary(args[0]) ? script(BOOLEAN, args, isUtf8) : unlessNull(BOOLEAN, args, constant(true, BOOLEAN)),
  },
  validation("make_valid_utf8", (bytes) => bytes.toString()),
  validation("try_validate_utf8", () => null),
  validation("validate_utf8", (bytes) => {
    throw new SparkError("INVALID_UTF8_STRING", `The bytes ${bytes.toString("hex", 0, 64)} are not valid UTF-8.`);
  }),
];

/** Bytes as base64, base32 and hex text. */
import { SparkError } from "../../../plan/errors.js";
import { BINARY, STRING } from "../../../plan/types.js";
import { constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
const MIME_LINE = 76;

function invalidInput(text: string, format: string): SparkError {
  const message = `'${text}' is not valid ${format}. Use \`try_to_binary\` to get NULL instead.`;
  return new SparkError("CONVERSION_INVALID_INPUT", message);
}

function base64({ args: [bytes], settings }: FunctionCall): Typed {
  const text = sql(STRING)`to_base64(${bytes})`;
  if (settings.get("spark.sql.chunkBase64String.enabled") === "false") return text;
  const broken = sql(STRING)`rtrim(regexp_replace(${text}, ${`.{${MIME_LINE}}`}, ${"\\0\r\n"}, 'g'), ${"\r\n"})`;
  return sql(STRING)`CASE WHEN octet_length(${bytes}) > ${(MIME_LINE / 4) * 3} THEN ${broken} ELSE ${text} END`;
}

/** Java's MIME decoder, which skips foreign characters but minds the padding. */
function fromMime(text: string): Uint8Array {
  const [, before, padding] = /^([^=]*)(.*)$/s.exec(text) as RegExpExecArray;
  const digits = before.replace(/[^A-Za-z0-9+/]/g, "");
  const left = digits.length % 4;
  const isPadded = left > 1 && padding.startsWith("=".repeat(4 - left)) && !/[A-Za-z0-9+/]/.test(padding);
  if (padding ? !isPadded : left === 1) throw invalidInput(text, "base64");
  return Buffer.from(digits, "base64");
}

function fromStrictBase64(text: string): Uint8Array | undefined {
  const [, digits, padding] = /^([A-Za-z0-9+/\s]*)(={0,2})$/.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const left = digits.replace(/\s/g, "").length % 4;
  return (padding ? left + padding.length === 4 : left !== 1) ? Buffer.from(digits, "base64") : undefined;
}

function fromHex(text: string): Uint8Array | undefined {
  return /^[0-9a-f]*$/i.test(text) ? Buffer.from(text.length % 2 ? `0${text}` : text, "hex") : undefined;
}

const DECODERS: ReadonlyMap<string, (text: string) => Uint8Array | undefined> = new Map([
  ["hex", fromHex],
  ["base64", fromStrictBase64],
  ["utf-8", (text) => Buffer.from(text)],
  ["utf8", (text) => Buffer.from(text)],
]);

function toBinary(call: FunctionCall): Typed {
  const tolerant = call.name === "try_to_binary";
  const format = call.args.length > 1 ? constantArgument<string>(call, 1) : "hex";
  const decode = format === null ? undefined : DECODERS.get(format.toLowerCase());
  if (format === null || (!decode && tolerant)) return constant(null, BINARY);
  if (!decode) throw typeMismatch(call, "INVALID_ARG_VALUE", "the format must be 'hex', 'base64' or 'utf-8'.");
  const convert = (text: string): Uint8Array | null => {
    const bytes = decode(text);
    if (bytes || tolerant) return bytes ?? null;
    throw invalidInput(text, format);
  };
  return script(BINARY, [call.args[0]], convert, { nullable: true });
}

/** Cuts digits of one width in bits into digits of another. Bits that are left over make a last digit if `keepRest`. */
function regroup(digits: Iterable<number>, from: number, to: number, keepRest: boolean): number[] {
  const result: number[] = [];
  let [pending, bits] = [0, 0];
  for (const digit of digits) {
    pending = (pending << from) | digit;
    for (bits += from; bits >= to; pending &= (1 << bits) - 1) {
      bits -= to;
      result.push(pending >> bits);
    }
  }
  return keepRest && bits ? [...result, pending << (to - bits)] : result;
}

function toBase32(bytes: Uint8Array): string {
  const digits = regroup(bytes, 8, 5, true).map((digit) => BASE32[digit]);
  return digits.join("").padEnd(Math.ceil(digits.length / 8) * 8, "=");
}

function fromBase32(text: string): Uint8Array {
  const letters = text.split("=")[0].match(/[A-Za-z2-7]/g) ?? [];
  const digits = letters.map((letter) => BASE32.indexOf(letter.toUpperCase()));
  // Of a lone last digit Spark makes one more byte, from the bits that came last.
  const stray = digits.length % 8 === 1 ? [(((digits.at(-2) ?? 0) << 5) | digits[digits.length - 1]) >> 2] : [];
  return Uint8Array.from([...regroup(digits, 5, 8, false), ...stray]);
}

export const radix: FunctionDefinition[] = [
  { name: "base64", params: [BINARY], resolve: base64 },
  { name: "unbase64", params: [STRING], resolve: ({ args }) => script(BINARY, args, fromMime) },
  { name: "to_base32", params: [BINARY], resolve: ({ args }) => script(STRING, args, toBase32) },
  { name: "from_base32", params: [STRING], resolve: ({ args }) => script(BINARY, args, fromBase32) },
  { name: "to_binary", aliases: ["try_to_binary"], params: [STRING, STRING], required: 1, fold: [1], resolve: toBinary },
];

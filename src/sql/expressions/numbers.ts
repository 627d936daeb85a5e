import { type Literal, literalOf } from "../../plan/expression.js";
import { BYTE, type DataType, DOUBLE, FLOAT, INT, LONG, SHORT, simpleString } from "../../plan/types.js";
import type { Cursor } from "../cursor.js";
import { decimalType } from "../data-types.js";

const PARTS = /^(\d*)(\.\d*)?(?:E([+-]?\d+))?([A-Z]*)$/;
const INTEGRAL_SUFFIXES: Readonly<Record<string, readonly [DataType, number]>> = { Y: [BYTE, 8], S: [SHORT, 16], L: [LONG, 64] };
/** More digits than this are out of range whatever they are, and slow to convert. */
const MAX_INTEGRAL_DIGITS = 19;

function integral(digits: string, sign: string, type: DataType, bits: number): Literal | undefined {
  if (digits.length > MAX_INTEGRAL_DIGITS) return undefined;
  const value = BigInt(sign + digits);
  return BigInt.asIntN(bits, value) === value ? literalOf(bits === 64 ? value : Number(value), type) : undefined;
}

function decimal(cursor: Cursor, digits: string, sign: string, scale: number): Literal {
  const zeros = Math.max(0, -scale);
  const type = decimalType(cursor, Math.max(digits.length + zeros, scale), Math.max(0, scale));
  return literalOf(BigInt(sign + digits + "0".repeat(zeros)), type);
}

/** A number, with the minus before it if there is one: `-2147483648` is an int. */
export function numberLiteral(cursor: Cursor): Literal {
  const first = cursor.peek();
  const sign = cursor.accept("-") ? "-" : "";
  const text = cursor.next().text.toUpperCase();
  const [, whole = "", fraction = "", exponent, suffix = ""] = PARTS.exec(text) ?? [];
  const digits = (whole + fraction.slice(1)).replace(/^0+(?=\d)/, "");
  const outOfRange = (type: DataType): Error =>
    cursor.error("INVALID_NUMERIC_LITERAL_RANGE", `This number is outside the range of ${simpleString(type)}.`, first);

  if (suffix in INTEGRAL_SUFFIXES) {
    const [type, bits] = INTEGRAL_SUFFIXES[suffix];
    const literal = integral(digits, sign, type, bits);
    if (!literal) throw outOfRange(type);
    return literal;
  }
  if (suffix === "F" || suffix === "D" || (suffix === "" && exponent !== undefined)) {
    const type = suffix === "F" ? FLOAT : DOUBLE;
    const exact = Number(sign + text.slice(0, text.length - suffix.length));
    const value = type === FLOAT ? Math.fround(exact) : exact;
    if (!Number.isFinite(value)) throw outOfRange(type);
    return literalOf(value, type);
  }
  const plain =
    suffix === "" && fraction === "" ? (integral(digits, sign, INT, 32) ?? integral(digits, sign, LONG, 64)) : undefined;
  return plain ?? decimal(cursor, digits, sign, Math.max(0, fraction.length - 1) - Number(exponent ?? 0));
}

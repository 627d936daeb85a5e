/** Spark's decimal types and rounding. */
import { SparkError } from "../../plan/errors.js";
import { decimalText } from "../../plan/text.js";
import { type DataType, type DecimalType, decimalOf, MAX_DECIMAL_PRECISION, sqlString } from "../../plan/types.js";

/** `unscaled / 10^scale`. The scale may be negative. */
export interface Exact {
  readonly unscaled: bigint;
  readonly scale: number;
}

export type Rounding = "halfUp" | "halfEven" | "floor" | "ceiling";

export const DEFAULT_DECIMAL = decimalOf(38, 18);
const LEAST_ADJUSTED_SCALE = 6;

const HOLDERS: Partial<Record<DataType["kind"], DecimalType>> = {
  byte: decimalOf(3, 0),
  short: decimalOf(5, 0),
  integer: decimalOf(10, 0),
  long: decimalOf(20, 0),
  float: decimalOf(14, 7),
  double: decimalOf(30, 15),
};

/** The decimal type that Spark puts a number of another type in. */
export function decimalFor(type: DataType): DecimalType {
  return type.kind === "decimal" ? type : (HOLDERS[type.kind] ?? DEFAULT_DECIMAL);
}

export function wholeDigits(type: DecimalType): number {
  return type.precision - type.scale;
}

/** Holds both, giving up fraction digits past 38 digits. */
export function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const whole = Math.max(wholeDigits(a), wholeDigits(b));
  const scale = Math.min(Math.max(a.scale, b.scale), MAX_DECIMAL_PRECISION - whole);
  return decimalOf(whole + scale, scale);
}

/** The type of an arithmetic result: past 38 digits it gives up fraction digits, but keeps six. */
export function adjustedDecimal(whole: number, scale: number): DecimalType {
  if (whole + scale <= MAX_DECIMAL_PRECISION) return decimalOf(whole + scale, scale);
  return decimalOf(MAX_DECIMAL_PRECISION, Math.max(MAX_DECIMAL_PRECISION - whole, Math.min(scale, LEAST_ADJUSTED_SCALE)));
}

const POWERS_OF_TEN = Array.from({ length: 2 * MAX_DECIMAL_PRECISION + 1 }, (_, exponent) => 10n ** BigInt(exponent));

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function digitCount(value: bigint): number {
  return String(magnitude(value)).length;
}

export function divideRounded(dividend: bigint, divisor: bigint, rounding: Rounding = "halfUp"): bigint {
  const quotient = dividend / divisor;
  const twiceRest = 2n * magnitude(dividend % divisor);
  if (twiceRest === 0n) return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const size = magnitude(divisor);
  const away =
    rounding === "floor" || rounding === "ceiling"
      ? negative === (rounding === "floor")
      : twiceRest > size || (twiceRest === size && (rounding === "halfUp" || quotient % 2n !== 0n));
  return away ? quotient + (negative ? -1n : 1n) : quotient;
}

/** The unscaled value at another scale. */
export function rescale({ unscaled, scale }: Exact, to: number, rounding: Rounding = "halfUp"): bigint {
  if (unscaled === 0n) return 0n;
  if (to >= scale) return unscaled * powerOfTen(to - scale);
  // Dropping more digits than there are changes nothing, and a text such as 1e-999999999 must stay cheap.
  return divideRounded(unscaled, powerOfTen(Math.min(scale - to, digitCount(unscaled) + 1)), rounding);
}

/** Rounds into a decimal type; a value that is too large raises, or else gives null. */
export function fitDecimal(value: Exact, type: DecimalType, raises: boolean): bigint | null {
  const unscaled = rescale(value, type.scale);
  if (magnitude(unscaled) < powerOfTen(type.precision)) return unscaled;
  if (!raises) return null;
  throw new SparkError(
    "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION",
    `${decimalText(value.unscaled, value.scale)} cannot be represented as ${sqlString(type)}. Use a wider type, or set "spark.sql.ansi.enabled" to "false" to get NULL instead.`,
  );
}

/** Reads what Java's `BigDecimal` reads. */
export function parseExact(text: string): Exact | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,10}))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** A finite double by its shortest digits, as Spark makes decimals of doubles. */
export function exactOfDouble(value: number): Exact {
  return parseExact(String(value)) as Exact;
}

export function doubleOfExact({ unscaled, scale }: Exact): number {
  return Number(`${unscaled}e${-scale}`);
}

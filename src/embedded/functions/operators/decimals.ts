/** Exact decimal arithmetic. DuckDB does it while every step fits in 38 digits, and TypeScript beyond. */
import type { Datum } from "../../../plan/datum.js";
import { type DecimalType, decimalOf, LONG, MAX_DECIMAL_PRECISION } from "../../../plan/types.js";
import { type Fragment, fragment, raw, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { CastMode } from "../../types/cast-rules.js";
import { adjustedDecimal, divideRounded, type Exact, fitDecimal, powerOfTen, rescale, wholeDigits } from "../../types/decimal.js";
import { withFallback } from "../../types/fallback.js";
import { integerDatum } from "../../types/integers.js";
import { plainCast } from "../../types/native-cast.js";
import type { Operator } from "./numbers.js";

/** DuckDB keeps decimals of up to this many digits in 64 bits, and does not widen them by itself. */
const NARROW_DIGITS = 18;
/** One digit short of the limit, so that a guard computed in doubles is safe. */
const SAFE_DIGITS = MAX_DECIMAL_PRECISION - 1;

type DecimalOperator = Exclude<Operator, "div">;

function typeOf(value: Typed): DecimalType {
  return value.type as DecimalType;
}

/** The whole digits and the scale that Spark gives a result, before it limits them to 38. */
function idealShape(operator: DecimalOperator, a: DecimalType, b: DecimalType): readonly [whole: number, scale: number] {
  const scale = Math.max(a.scale, b.scale);
  switch (operator) {
    case "+":
    case "-":
      return [Math.max(wholeDigits(a), wholeDigits(b)) + 1, scale];
    case "*":
      return [wholeDigits(a) + wholeDigits(b) + 1, a.scale + b.scale];
    case "/":
      return [wholeDigits(a) + b.scale, Math.max(6, a.scale + b.precision + 1)];
    default:
      return [Math.min(wholeDigits(a), wholeDigits(b)), scale];
  }
}

function compute(operator: DecimalOperator, a: Exact, b: Exact, resultScale: number): Exact {
  if (operator === "*") return { unscaled: a.unscaled * b.unscaled, scale: a.scale + b.scale };
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a, scale), rescale(b, scale)];
  if (operator === "/") return { unscaled: divideRounded(x * powerOfTen(resultScale), y), scale: resultScale };
  if (operator === "+" || operator === "-") return { unscaled: operator === "+" ? x + y : x - y, scale };
  return { unscaled: operator === "pmod" && x % y < 0n ? ((x % y) + y) % y : x % y, scale };
}

function withDigits(value: Typed, digits: number): Typed {
  const { precision, scale } = typeOf(value);
  return precision >= digits ? value : plainCast(value, decimalOf(digits, scale));
}

function isBelow(size: Fragment, digits: number): Fragment {
  return fragment`abs(${size}) < ${raw(`1e${digits}`)}`;
}

function asDouble(value: Typed): Fragment {
  return fragment`CAST(${value} AS DOUBLE)`;
}

/** The result for operands that are small enough, and null for the others. */
function nativeForSmall(operator: DecimalOperator, left: Typed, right: Typed, type: DecimalType): Typed | undefined {
  // DuckDB divides decimals as doubles, and its 128-bit integer division is several times slower than BigInt's.
  if (operator === "/") return undefined;
  const [, scale] = idealShape(operator, typeOf(left), typeOf(right));
  if (scale >= SAFE_DIGITS) return undefined;
  if (operator === "*") {
    return sql(type)`CASE WHEN ${isBelow(fragment`${asDouble(left)} * ${asDouble(right)}`, SAFE_DIGITS - scale)}
      THEN TRY_CAST(${withDigits(left, NARROW_DIGITS + 1)} * ${right} AS ${typeName(type)}) END`;
  }
  const [x, y] = [left, right].map((value) => fragment`TRY_CAST(${value} AS ${typeName(decimalOf(SAFE_DIGITS, scale))})`);
  const result =
    operator === "pmod"
      ? fragment`CASE WHEN ${x} % ${y} < 0 THEN (${x} % ${y} + ${y}) % ${y} ELSE ${x} % ${y} END`
      : fragment`${x} ${raw(operator)} ${y}`;
  return sql(type)`TRY_CAST(${result} AS ${typeName(type)})`;
}

/** Both operands are decimals, and a divisor is not zero. */
export function decimalArithmetic(operator: DecimalOperator, left: Typed, right: Typed, mode: CastMode): Typed {
  const [a, b] = [typeOf(left), typeOf(right)];
  const [whole, scale] = idealShape(operator, a, b);
  const type = adjustedDecimal(whole, scale);
  if (whole + scale <= MAX_DECIMAL_PRECISION && (operator === "+" || operator === "-" || operator === "*")) {
    const first = type.precision > NARROW_DIGITS ? withDigits(left, NARROW_DIGITS + 1) : left;
    return sql(type)`CAST(${first} ${raw(operator)} ${right} AS ${typeName(type)})`;
  }
  const exact = (x: bigint, y: bigint): bigint | null => {
    if (y === 0n && !"+-*".includes(operator)) return null;
    const result = compute(operator, { unscaled: x, scale: a.scale }, { unscaled: y, scale: b.scale }, type.scale);
    return fitDecimal(result, type, mode === "ansi");
  };
  return withFallback(script(type, [left, right], exact, { nullable: true }), (x, y) => nativeForSmall(operator, x, y, type));
}

/** `div` of two decimals. */
export function decimalQuotient(left: Typed, right: Typed, mode: CastMode): Typed {
  const [a, b] = [typeOf(left), typeOf(right)];
  const exact = (x: bigint, y: bigint): Datum => {
    if (y === 0n) return null;
    const unscaled = (x * powerOfTen(b.scale)) / (y * powerOfTen(a.scale));
    const whole = fitDecimal({ unscaled, scale: 0 }, decimalOf(MAX_DECIMAL_PRECISION, 0), mode === "ansi");
    return whole === null ? null : integerDatum(whole, LONG);
  };
  return script(LONG, [left, right], exact);
}

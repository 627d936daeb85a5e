/** Arithmetic on two integers, or two floating-point numbers, of one type. */

import { type DataType, isFloating, LONG } from "../../../plan/types.js";
import { sharing } from "../../ir/bind.js";
import { type Fragment, fragment, raise, raw, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { CastMode } from "../../types/cast-rules.js";
import { bitsOf, minimumOf, widened, wrapped } from "../../types/integers.js";

export type Operator = "+" | "-" | "*" | "/" | "%" | "div" | "pmod";

const ANSI_OFF = 'or set "spark.sql.ansi.enabled" to "false".';

/** Whether `value` is a constant other than those given. */
function isConstantBut(value: Typed, ...excluded: readonly number[]): boolean {
  return value.kind === "constant" && value.value !== null && !excluded.includes(Number(value.value));
}

function zeroDivisorError(operator: Operator): Fragment {
  return operator === "/" || operator === "div"
    ? raise("DIVIDE_BY_ZERO", `Division by zero. Use \`try_divide\` to get NULL instead, ${ANSI_OFF}`)
    : raise("REMAINDER_BY_ZERO", `Remainder by zero. Use \`try_mod\` to get NULL instead, ${ANSI_OFF}`);
}

/** `divide` where the divisor is not zero. A null divided by zero is null in every mode. */
export function unlessZero(
  operator: Operator,
  left: Typed,
  right: Typed,
  mode: CastMode,
  divide: (left: Typed, right: Typed) => Typed,
): Typed {
  if (isConstantBut(right, 0)) return { ...divide(left, right), nullable: true };
  return sharing([left, right], (a, b) => {
    const result = divide(a, b);
    const otherwise =
      mode === "ansi" ? fragment` WHEN ${b} = 0 AND ${a} IS NOT NULL THEN ${zeroDivisorError(operator)}` : raw("");
    return sql(result.type, { nullable: true })`CASE WHEN ${b} <> 0 THEN ${result}${otherwise} END`;
  });
}

/** An integer result that was computed in a wider type, in its own type. */
function narrowed(wide: Fragment, type: DataType, mode: CastMode): Typed {
  if (mode === "legacy") return wrapped(wide, type);
  const fitted = fragment`TRY_CAST(${wide} AS ${typeName(type)})`;
  if (mode === "try") return sql(type, { nullable: true })`${fitted}`;
  const error = raise(
    "BINARY_ARITHMETIC_OVERFLOW",
    "The result ",
    wide,
    ` overflows its type. Cast an operand to INT, ${ANSI_OFF}`,
  );
  return sql(type)`CASE WHEN ${fitted} IS NULL AND ${wide} IS NOT NULL THEN ${error} ELSE ${fitted} END`;
}

export function addOrMultiply(operator: "+" | "-" | "*", left: Typed, right: Typed, mode: CastMode): Typed {
  const { type } = left;
  if (isFloating(type) || (mode === "ansi" && bitsOf(type) >= 32)) return sql(type)`${left} ${raw(operator)} ${right}`;
  return narrowed(fragment`${widened(left)} ${raw(operator)} ${widened(right)}`, type, mode);
}

export function remainder(left: Typed, right: Typed): Typed {
  const { type } = left;
  // DuckDB's floating remainder is C's; its integer one overflows for the least value and -1.
  if (isFloating(type) || isConstantBut(right, -1)) return sql(type)`${left} % ${right}`;
  return sql(type)`${left} % CASE WHEN ${right} = -1 THEN CAST(1 AS ${typeName(type)}) ELSE ${right} END`;
}

export function positiveRemainder(left: Typed, right: Typed): Typed {
  return sharing([remainder(left, right), right], (rest, divisor) => {
    // Java adds in 32 bits or more, and a negative divisor leaves the remainder as it is unless that sum wraps.
    const lifted = remainder(addOrMultiply("+", rest, divisor, bitsOf(left.type) < 32 ? "try" : "legacy"), divisor);
    return sql(left.type)`CASE WHEN ${rest} < 0 THEN COALESCE(${lifted}, ${rest}) ELSE ${rest} END`;
  });
}

/** `div` of two bigints. */
export function quotient(left: Typed, right: Typed, mode: CastMode): Typed {
  if (mode === "ansi" || isConstantBut(right, -1)) return sql(LONG)`${left} // ${right}`;
  return sql(LONG)`CASE WHEN ${right} = -1 AND ${left} = ${minimumOf(LONG)} THEN ${left} ELSE ${left} // ${right} END`;
}

/** Spark's `CAST`. */

import { isDeepStrictEqual } from "node:util";
import { SparkError } from "../../plan/errors.js";
import type { Literal } from "../../plan/expression.js";
import { type DataType, sqlString } from "../../plan/types.js";
import { parseExpression } from "../../sql/index.js";
import { sharing } from "../ir/bind.js";
import { constant, makeStruct, script, sql, structField, variable } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { Constant, Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";
import { type CastMode, canAssign, canCast, castMismatch, isDatetime, mayGiveNull, sameValues } from "./cast-rules.js";
import { type Convert, converter } from "./convert.js";
import { withFallback } from "./fallback.js";
import { partialCast, wholeCast } from "./native-cast.js";

/** A constant that does not convert stays an expression: it must fail only if it is evaluated. */
function folded(value: Constant, to: DataType, convert: Convert): Typed | undefined {
  try {
    return constant(convert(value.value), to);
  } catch (error) {
    if (error instanceof SparkError) return undefined;
    throw error;
  }
}

function castNested(value: Typed, to: DataType, mode: CastMode, zone: string): Typed | undefined {
  const from = value.type;
  if (from.kind === "array" && to.kind === "array") {
    const element = variable(from.element, from.containsNull);
    return sql(to)`list_transform(${value}, lambda ${element}: ${converted(element, to.element, mode, zone)})`;
  }
  if (from.kind !== "struct" || to.kind !== "struct") return undefined;
  return sharing([value], (struct) => {
    const members = to.fields.map(({ name, type }, i) => ({ name, value: converted(structField(struct, i), type, mode, zone) }));
    return sql(to)`CASE WHEN ${struct} IS NOT NULL THEN ${makeStruct(members)} END`;
  });
}

function converted(value: Typed, to: DataType, mode: CastMode, zone: string): Typed {
  const from = value.type;
  if (value.kind === "constant" && value.value === null) return constant(null, to);
  // An untyped null that is no constant may still raise an error.
  if (from.kind === "null") return sql(to)`CASE WHEN ${value} THEN ${constant(null, to)} END`;
  const convert = converter(from, to, mode, zone);
  const known = value.kind === "constant" && folded(value, to, convert);
  if (known) return known;
  if (sameValues(from, to)) return sql(to)`${value}`;
  const nullable = value.nullable || mayGiveNull(from, to, mode);
  const whole = castNested(value, to, mode, zone) ?? wholeCast(value, to, mode, zone);
  if (whole) return { ...whole, nullable };
  return withFallback(script(to, [value], convert, { nullable }), (operand) => partialCast(operand, to, zone));
}

/** In a constant, and nowhere else, a cast reads the words that a date or timestamp literal may hold. */
function namedTime(value: Typed, to: DataType, settings: Settings): Typed | undefined {
  const text = value.kind === "constant" && value.type.kind === "string" && isDatetime(to) ? String(value.value).trim() : "";
  if (!/^(epoch|now|today|yesterday|tomorrow)$/i.test(text)) return undefined;
  return constant((parseExpression(`${sqlString(to)} '${text}'`, settings) as Literal).value, to);
}

/** `value` as another type, under the same name. By default the mode follows `spark.sql.ansi.enabled`. */
export function cast(value: Typed, to: DataType, settings: Settings, mode: CastMode = settings.ansi ? "ansi" : "legacy"): Typed {
  if (isDeepStrictEqual(value.type, to)) return value;
  if (!canCast(value.type, to, mode)) throw castMismatch(value.name, value.type, to, mode);
  const result = namedTime(value, to, settings) ?? converted(value, to, mode, settings.timeZone);
  if (result.kind === "constant") return { ...result, name: value.name };
  // Two casts of one expression mean the same, though each has a script of its own.
  return { ...result, name: value.name, key: joinKey("cast", mode, sqlString(to), keyOf(value)) };
}

/** `value` for a table's column of the type `to`, if Spark allows that. It raises on overflow even with ANSI off. */
export function storeAssign(value: Typed, to: DataType, settings: Settings): Typed | undefined {
  return canAssign(value.type, to) ? cast(value, to, settings, "ansi") : undefined;
}

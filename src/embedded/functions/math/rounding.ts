/** `round`, `bround`, `ceil`, `floor`, `rint` and `width_bucket`. */
import { SparkError } from "../../../plan/errors.js";
import { type DecimalType, DOUBLE, decimalOf, INT, isFloating, LONG, MAX_DECIMAL_PRECISION } from "../../../plan/types.js";
import { constant, type Fragment, fragment, raw, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { isAnsiInterval } from "../../types/cast-rules.js";
import { coerce } from "../../types/coercion.js";
import {
  decimalFor,
  doubleOfExact,
  exactOfDouble,
  fitDecimal,
  type Rounding,
  rescale,
  wholeDigits,
} from "../../types/decimal.js";
import { withFallback } from "../../types/fallback.js";
import { fitsIn, integerDatum, saturated } from "../../types/integers.js";
import { plainCast } from "../../types/native-cast.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";

/** Rounding to more places than any double has, or to fewer, changes nothing more. */
const FARTHEST_SCALE = 400;
/** Doubles hold the powers of ten up to this one exactly. */
const EXACT_POWER = 22;

/**
 * Spark rounds a double's shortest digits, so 2.675 goes up though its binary value is lower. The double nearest to the
 * halfway point tells the same, as long as that point has at most 15 digits.
 */
function nativeRoundDouble(value: Typed, scale: number, rounding: Rounding): Typed | undefined {
  if (Math.abs(scale) > EXACT_POWER) return undefined;
  const power = constant(Number(`1e${Math.abs(scale)}`), DOUBLE);
  const [up, down] = (scale < 0 ? ["/", "*"] : ["*", "/"]).map(raw);
  const size = fragment`abs(CAST(${value} AS DOUBLE))`;
  const units = fragment`floor(${size} ${up} ${power})`;
  const half = fragment`(${units} + 0.5) ${down} ${power}`;
  const goesUp =
    rounding === "halfUp" ? fragment`${size} >= ${half}` : fragment`${size} > ${half} OR ${size} = ${half} AND ${units} % 2 = 1`;
  return sql(value.type)`CASE WHEN ${units} < 1e14
    THEN CAST(sign(${value}) * (${units} + CAST(${goesUp} AS DOUBLE)) ${down} ${power} + 0e0 AS ${typeName(value.type)}) END`;
}

function roundFloating(value: Typed, scale: number, rounding: Rounding): Typed {
  const exact = (x: number): number =>
    Number.isFinite(x) ? doubleOfExact({ unscaled: rescale(exactOfDouble(x), scale, rounding), scale }) : x;
  return withFallback(script(value.type, [value], exact), (x) => nativeRoundDouble(x, scale, rounding));
}

/** DuckDB rounds decimals half away from zero, to tens and hundreds too. */
function nativeRoundToTens(value: Typed, to: Typed["type"], scale: number, rounding: Rounding): Typed | undefined {
  const from = decimalFor(value.type);
  if (rounding !== "halfUp" || from.precision === MAX_DECIMAL_PRECISION || -scale > wholeDigits(from)) return undefined;
  return sql(to)`TRY_CAST(round(${plainCast(value, decimalOf(from.precision + 1, from.scale))}, ${scale}) AS ${typeName(to)})`;
}

function roundInteger(value: Typed, scale: number, rounding: Rounding, ansi: boolean): Typed {
  const { type } = value;
  if (scale >= 0) return value;
  const exact = (x: number | bigint): number | bigint => {
    const rounded = rescale({ unscaled: rescale({ unscaled: BigInt(x), scale: 0 }, scale, rounding), scale }, 0);
    if (fitsIn(rounded, type) || !ansi) return integerDatum(rounded, type);
    throw new SparkError(
      "ARITHMETIC_OVERFLOW",
      `${x} rounds to ${rounded}, which overflows its type. Cast it to a wider one first.`,
    );
  };
  return withFallback(script(type, [value], exact), (x) => nativeRoundToTens(x, type, scale, rounding));
}

function roundedType(from: DecimalType, scale: number): DecimalType {
  const kept = Math.max(0, Math.min(from.scale, scale));
  return decimalOf(Math.min(Math.max(wholeDigits(from), -scale) + 1 + kept, MAX_DECIMAL_PRECISION), kept);
}

function roundDecimal(value: Typed, scale: number, rounding: Rounding): Typed {
  const from = value.type as DecimalType;
  const to = roundedType(from, scale);
  if (scale >= from.scale || (scale >= 0 && rounding === "halfUp")) return plainCast(value, to);
  if (scale === 0 && rounding !== "halfEven") return plainCast(sql(from)`${raw(rounding)}(${value})`, to);
  const exact = (unscaled: bigint): bigint | null =>
    fitDecimal({ unscaled: rescale({ unscaled, scale: from.scale }, scale, rounding), scale }, to, true);
  return withFallback(script(to, [value], exact), (x) => nativeRoundToTens(x, to, scale, rounding));
}

function clamped(scale: number): number {
  return Math.max(-FARTHEST_SCALE, Math.min(scale, FARTHEST_SCALE));
}

function round(name: string, rounding: Rounding): FunctionDefinition {
  return {
    name,
    params: ["numeric", INT],
    required: 1,
    fold: [1],
    display: ([value, scale = "0"]) => `${name}(${value}, ${scale})`,
    resolve(call) {
      const [value] = call.args;
      const { type } = value;
      const given = call.args.length > 1 ? constantArgument<number>(call, 1) : 0;
      if (given === null) return constant(null, type.kind === "decimal" ? roundedType(type, 0) : type);
      const scale = clamped(given);
      const result =
        type.kind === "decimal"
          ? roundDecimal(value, scale, rounding)
          : (isFloating(type) ? roundFloating : roundInteger)(value, scale, rounding, call.settings.ansi);
      return { ...result, nullable: true };
    },
  };
}

function toWhole(value: Typed, rounding: "ceiling" | "floor", ansi: boolean): Typed {
  const { type } = value;
  if (type.kind === "decimal") return type.scale === 0 ? value : roundDecimal(value, 0, rounding);
  if (!isFloating(type)) return plainCast(value, LONG);
  const exact = (x: number): bigint => {
    if (ansi && Math.abs(x) > 2 ** 63)
      throw new SparkError("ARITHMETIC_OVERFLOW", `${x} is too large for a BIGINT. Use \`round\` to keep a DOUBLE.`);
    return saturated(rounding === "floor" ? Math.floor(x) : Math.ceil(x));
  };
  return withFallback(script(LONG, [value], exact), (x) => sql(LONG)`TRY_CAST(${raw(rounding)}(${x}) AS BIGINT)`);
}

function directed(name: string, rounding: "ceiling" | "floor"): FunctionDefinition {
  return {
    name,
    params: ["any", "any"],
    required: 1,
    fold: [1],
    display: (args) => `${args.length === 1 && name !== "ceiling" ? name.toUpperCase() : name}(${args.join(", ")})`,
    resolve(call) {
      const [given, scale] = call.args;
      if (scale && (scale.kind !== "constant" || scale.type.kind !== "integer" || scale.value === null)) {
        throw new SparkError("NON_FOLDABLE_ARGUMENT", `The scale of \`${name}\` must be a constant INT, not "${scale.name}".`);
      }
      const value = coerce(given, scale ? "decimal" : "numeric", call.settings);
      if (!value) throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `"${given.name}" must be a number.`);
      return {
        ...(scale ? roundDecimal(value, clamped(scale.value as number), rounding) : toWhole(value, rounding, call.settings.ansi)),
        nullable: true,
      };
    },
  };
}

function bucketBounds(call: FunctionCall): Typed[] {
  const bounds = call.args.slice(0, 3);
  const kinds = new Set(bounds.map(({ type }) => type.kind));
  if (kinds.size > 1)
    throw typeMismatch(call, "DATA_DIFF_TYPES", "the value and both bounds must be numbers, or intervals of one kind.");
  return bounds.map((bound) => (isAnsiInterval(bound.type) ? plainCast(bound, DOUBLE) : cast(bound, DOUBLE, call.settings)));
}

function widthBucket(call: FunctionCall): Typed {
  const [value, from, to] = bucketBounds(call);
  const count = call.args[3];
  const bucket = (before: Fragment, after: Fragment): Fragment =>
    fragment`CASE WHEN ${before} THEN 0 WHEN ${after} THEN ${count} + 1
      ELSE CAST(trunc(CAST(${count} AS DOUBLE) * abs(${value} - ${from}) / abs(${to} - ${from})) AS BIGINT) + 1 END`;
  return sql(LONG, { nullable: true })`CASE
    WHEN (${count} BETWEEN 1 AND ${saturated(Number.POSITIVE_INFINITY) - 1n} AND isfinite(${from}) AND isfinite(${to}) AND NOT isnan(${value})) IS NOT TRUE THEN NULL
    WHEN ${from} < ${to} THEN ${bucket(fragment`${value} < ${from}`, fragment`${value} >= ${to}`)}
    WHEN ${from} > ${to} THEN ${bucket(fragment`${value} > ${from}`, fragment`${value} <= ${to}`)} END`;
}

const BOUND = [DOUBLE, "yearMonthInterval", "dayTimeInterval"] as const;

export const roundingDefinitions: FunctionDefinition[] = [
  round("round", "halfUp"),
  round("bround", "halfEven"),
  directed("ceil", "ceiling"),
  directed("ceiling", "ceiling"),
  directed("floor", "floor"),
  {
    name: "rint",
    params: [DOUBLE],
    resolve: ({ args: [x] }) =>
      sql(DOUBLE)`CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`,
  },
  { name: "width_bucket", params: [BOUND, BOUND, BOUND, LONG], resolve: widthBucket },
];

/** `sum`, `avg` and their `try_` forms. */
import { SparkError } from "../../../plan/errors.js";
import { decimalText } from "../../../plan/text.js";
import {
  DAY_TIME,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  isIntegral,
  LONG,
  MAX_DECIMAL_PRECISION,
  sqlString,
  YEAR_MONTH,
} from "../../../plan/types.js";
import { aggregateState, constant, fragment, raise, script, sql, typeName } from "../../ir/build.js";
import type { AggregateState, Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { isAnsiInterval } from "../../types/cast-rules.js";
import { coerce } from "../../types/coercion.js";
import { divideRounded, fitDecimal } from "../../types/decimal.js";
import { type AggregateDefinition, type FunctionCall, typeMismatch } from "../definition.js";
import { castTo, countOf, listOf, orEmpty } from "./states.js";

/** Holds any sum of 64-bit integers and, unlike HUGEINT, survives Parquet. */
const WIDE_INTEGER = decimalOf(MAX_DECIMAL_PRECISION, 0);
/** The digits that Spark adds to a decimal's precision for its sum. */
const SUM_HEADROOM = 10;
const AVERAGE_EXTRA_SCALE = 4;

function total(value: Typed, type: DataType, fit = (sum: string): string => castTo(sum, type)): AggregateState {
  return aggregateState(
    type,
    [value],
    (args, call) => fit(call("sum", args)),
    (state) => fit(`sum(${state})`),
  );
}

function wrapped(sum: string): string {
  return `CAST(((${sum} + 9223372036854775808) & 18446744073709551615) - 9223372036854775808 AS BIGINT)`;
}

function isTry(call: FunctionCall): boolean {
  return call.name.startsWith("try_");
}

function raises(call: FunctionCall): boolean {
  return call.settings.ansi && !isTry(call);
}

function decimalSum(call: FunctionCall, value: Typed, { precision, scale }: DecimalType): Typed {
  const type = decimalOf(Math.min(precision + SUM_HEADROOM, MAX_DECIMAL_PRECISION), scale);
  if (precision + SUM_HEADROOM <= MAX_DECIMAL_PRECISION) return total(value, type);
  if (raises(call)) {
    const [sum, largest] = [total(value, type), constant(10n ** BigInt(type.precision) - 1n, type)];
    const overflow = raise("ARITHMETIC_OVERFLOW", "Overflow in sum of decimals. Use `try_sum` to get NULL instead.");
    return sql(type)`CASE WHEN abs(${sum}) > ${largest} THEN ${overflow} ELSE ${sum} END`;
  }
  // DuckDB's sum fails where Spark's is null, so the few values large enough to cause that are added here.
  const large = fragment`abs(${value}) >= ${constant(10n ** BigInt(type.precision - SUM_HEADROOM), value.type)}`;
  const small = total(sql(value.type)`CASE WHEN NOT ${large} THEN ${value} END`, type);
  const others = orEmpty(listOf(sql(value.type)`CASE WHEN ${large} THEN ${value} END`));
  const add = (sum: bigint | null, values: bigint[]): bigint | null => {
    if (sum === null && values.length === 0) return null;
    return fitDecimal({ unscaled: values.reduce((a, b) => a + b, sum ?? 0n), scale }, type, false);
  };
  return script(type, [small, others], add, { takesNulls: true });
}

function intervalSum(call: FunctionCall, value: Typed): Typed {
  const wide = total(value, WIDE_INTEGER);
  const sum = sql(value.type)`TRY_CAST(${wide} AS ${typeName(value.type)})`;
  if (isTry(call)) return sum;
  const overflow = raise("INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION", "The sum of intervals is too long. Use `try_sum`.");
  return sql(value.type)`CASE WHEN ${wide} IS NOT NULL THEN coalesce(${sum}, ${overflow}) END`;
}

function sum(call: FunctionCall, value: Typed): Typed {
  if (value.type.kind === "decimal") return decimalSum(call, value, value.type);
  if (isAnsiInterval(value.type)) return intervalSum(call, value);
  if (!isIntegral(value.type)) return total(cast(value, DOUBLE, call.settings), DOUBLE);
  if (isTry(call)) return sql(LONG)`TRY_CAST(${total(value, WIDE_INTEGER)} AS BIGINT)`;
  return call.settings.ansi ? total(value, LONG) : total(value, LONG, wrapped);
}

function decimalAverage(call: FunctionCall, value: Typed, from: DecimalType): Typed {
  const widen = (digits: number): number => Math.min(digits + AVERAGE_EXTRA_SCALE, MAX_DECIMAL_PRECISION);
  const type = decimalOf(widen(from.precision), widen(from.scale));
  const [shift, mustFit] = [10n ** BigInt(type.scale - from.scale), raises(call)];
  return script(type, [decimalSum(call, value, from), countOf(value)], (sum: bigint, count: bigint) => {
    const mean = divideRounded(sum * shift, count);
    const fitted = fitDecimal({ unscaled: mean, scale: type.scale }, type, false);
    if (fitted !== null || !mustFit) return fitted;
    const problem = `${decimalText(mean, type.scale)} does not fit ${sqlString(type)}. Use \`try_avg\` to get NULL instead.`;
    throw new SparkError("NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", problem);
  });
}

export function average(call: FunctionCall, value: Typed): Typed {
  if (value.type.kind === "decimal") return decimalAverage(call, value, value.type);
  if (!isAnsiInterval(value.type)) {
    const number = isIntegral(value.type) ? value : cast(value, DOUBLE, call.settings);
    return sql(DOUBLE)`${total(number, DOUBLE)} / ${countOf(number)}`;
  }
  const states = [intervalSum(call, value), countOf(value)];
  if (value.type.kind === "dayTimeInterval") return script(DAY_TIME, states, divideRounded);
  return script(YEAR_MONTH, states, (months: number, count: bigint) => Number(divideRounded(BigInt(months), count)));
}

/** Unlike other functions of numbers, these take a timestamp, as its seconds since 1970. */
function summand(call: FunctionCall): Typed {
  const [value] = call.args;
  if (value.type.kind === "timestamp") return cast(value, DOUBLE, call.settings);
  const fitted = coerce(value, ["numeric", "yearMonthInterval", "dayTimeInterval"], call.settings);
  if (fitted) return fitted;
  throw typeMismatch(
    call,
    "UNEXPECTED_INPUT_TYPE",
    `the argument must be a number or an interval, not ${sqlString(value.type)}.`,
  );
}

export const SUMS: AggregateDefinition[] = [
  { kind: "aggregate", name: "sum", aliases: ["try_sum"], params: ["any"], resolve: (call) => sum(call, summand(call)) },
  {
    kind: "aggregate",
    name: "avg",
    aliases: ["mean", "try_avg"],
    params: ["any"],
    resolve: (call) => average(call, summand(call)),
  },
];

/** Exact and approximate percentiles. */
import type { Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import {
  arrayOf,
  DATE,
  DAY_TIME,
  type DataType,
  DOUBLE,
  isNumeric,
  LONG,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  YEAR_MONTH,
} from "../../../plan/types.js";
import { aggregateState, constant, list, raise, script, sql, typeName } from "../../ir/build.js";
import type { Order, Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { type AggregateDefinition, constantArgument, type FunctionCall, typeMismatch } from "../definition.js";
import { callText, soleOrder, withinGroupText } from "./clauses.js";
import { SUMMARY_CAPACITY, summaryQuantile } from "./quantile-summary.js";
import { listOf } from "./states.js";
import { tallyOf } from "./tally.js";

const DEFAULT_ACCURACY = 10_000n;
const MEASURES = ["numeric", "yearMonthInterval", "dayTimeInterval"] as const;
const FRACTIONS = [DOUBLE, arrayOf(DOUBLE)];

/** A group's values in order. `count` is null when there are none. */
interface Ranked {
  readonly count: Typed;
  /** Ranks count from 1. */
  at(rank: Typed): Typed;
}

function valueAt(tally: readonly (readonly [Datum, bigint])[], rank: bigint): Datum {
  let passed = 0n;
  for (const [value, count] of tally) {
    passed += count;
    if (passed >= rank) return value;
  }
  return null;
}

function ranked(value: Typed, call: FunctionCall, weight?: Typed): Ranked {
  if (weight || call.use === "stream") {
    const tally = tallyOf(value, weight);
    const count = sql(LONG)`CAST(list_sum(list_transform(${tally}, lambda entry: entry.f1)) AS BIGINT)`;
    return { count, at: (rank) => script(value.type, [tally, rank], valueAt) };
  }
  const values = listOf(value, { tidy: (all) => `list_sort(${all})` });
  return { count: sql(LONG)`len(${values})`, at: (rank) => sql(value.type)`${values}[${rank}]` };
}

/** Over a window, a list for each row would take time by the square of the partition's size. */
function windowQuantile(name: string, value: Typed, fraction: number, ascending: boolean): Typed {
  // DuckDB counts a negative fraction from the top.
  const signed = ascending ? fraction : -fraction || 1;
  return aggregateState(value.type, [value], ([arg], call) => call(name, [arg, `CAST('${signed}' AS DOUBLE)`]));
}

function inOrder(ranks: Ranked, rank: Typed, ascending: boolean): Typed {
  return ranks.at(ascending ? rank : sql(LONG)`${ranks.count} + 1 - ${rank}`);
}

function discrete(ranks: Ranked, fraction: number, ascending = true): Typed {
  return inOrder(ranks, sql(LONG)`CAST(greatest(ceil(${ranks.count} * ${constant(fraction, DOUBLE)}), 1) AS BIGINT)`, ascending);
}

function continuous(ranks: Ranked, fraction: number, ascending: boolean): Typed {
  const position = sql(DOUBLE)`(${ranks.count} - 1) * ${constant(fraction, DOUBLE)}`;
  const low = inOrder(ranks, sql(LONG)`CAST(floor(${position}) AS BIGINT) + 1`, ascending);
  const high = inOrder(ranks, sql(LONG)`CAST(ceil(${position}) AS BIGINT) + 1`, ascending);
  return sql(DOUBLE)`CASE WHEN ${low} = ${high} THEN ${low}
    ELSE (ceil(${position}) - ${position}) * ${low} + (${position} - floor(${position})) * ${high} END`;
}

/** One result for one fraction, and an array for an array. */
function forFractions(call: FunctionCall, index: number, type: DataType, at: (fraction: number) => Typed): Typed {
  const given = constantArgument<number | (number | null)[]>(call, index);
  if (given === null) throw typeMismatch(call, "UNEXPECTED_NULL", "the percentage must not be null.");
  const results = [given].flat().map((fraction) => {
    if (fraction !== null && fraction >= 0 && fraction <= 1) return at(fraction);
    throw typeMismatch(call, "VALUE_OUT_OF_RANGE", `a percentage must be from 0.0 to 1.0, not ${fraction}.`);
  });
  if (!Array.isArray(given)) return results[0];
  if (results.length === 0)
    return sql(arrayOf(type, false))`CASE WHEN ${at(0)} IS NULL THEN CAST(NULL AS ${typeName(arrayOf(type))}) END`;
  return sql(arrayOf(type, false))`CASE WHEN ${results[0]} IS NOT NULL THEN [${list(results)}] END`;
}

function resultType({ type }: Typed): DataType {
  if (type.kind === "yearMonthInterval") return YEAR_MONTH;
  return type.kind === "dayTimeInterval" ? DAY_TIME : DOUBLE;
}

function exact(
  call: FunctionCall,
  { value, ascending }: Pick<Order, "value" | "ascending">,
  weight?: Typed,
): (fraction: number) => Typed {
  const type = resultType(value);
  const number = type === DOUBLE ? cast(value, DOUBLE, call.settings) : sql(DOUBLE)`CAST(${value} AS DOUBLE)`;
  const isDiscrete = call.name === "percentile_disc";
  const ranks = ranked(number, call, weight);
  return (fraction) => {
    const result =
      call.use === "window" && !weight
        ? windowQuantile(isDiscrete ? "quantile_disc" : "quantile_cont", number, fraction, ascending)
        : (isDiscrete ? discrete : continuous)(ranks, fraction, ascending);
    return type === DOUBLE ? result : sql(type)`CAST(trunc(${result}) AS ${typeName(type)})`;
  };
}

function percentile(call: FunctionCall): Typed {
  const [value, , frequency] = call.args;
  const negative = frequency && raise("NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION", "A frequency is negative: ", frequency, ".");
  const weight = frequency && sql(LONG)`CASE WHEN ${frequency} < 0 THEN ${negative} ELSE CAST(${frequency} AS BIGINT) END`;
  return forFractions(call, 1, resultType(value), exact(call, { value, ascending: true }, weight));
}

function approximate(call: FunctionCall): Typed {
  const [value] = call.args;
  const accuracy = call.args.length > 2 ? constantArgument<number | bigint>(call, 2) : DEFAULT_ACCURACY;
  if (accuracy === null) throw typeMismatch(call, "UNEXPECTED_NULL", "the accuracy must not be null.");
  if (accuracy <= 0 || accuracy >= 2 ** 31)
    throw typeMismatch(call, "VALUE_OUT_OF_RANGE", "the accuracy must be a positive INT.");
  const ranks = ranked(value, call);
  return forFractions(call, 1, value.type, (fraction) => {
    if (call.use === "window") return windowQuantile("quantile_disc", value, fraction, true);
    // A summary of few values is exact. Of very many, it depends on the order of the rows, and the exact answer is as valid.
    const summarised = sql(
      LONG,
    )`CASE WHEN ${ranks.count} * 2 >= ${accuracy} AND ${ranks.count} <= ${SUMMARY_CAPACITY} THEN ${ranks.count} END`;
    const rank = script(LONG, [summarised], (count: bigint) =>
      BigInt(summaryQuantile(Number(count), fraction, 1 / Number(accuracy))),
    );
    return sql(value.type)`CASE WHEN ${summarised} IS NULL THEN ${discrete(ranks, fraction)} ELSE ${ranks.at(rank)} END`;
  });
}

function checkWholePartition(call: FunctionCall): void {
  if (call.windowOrder.length)
    throw new SparkError(
      "INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC",
      `\`${call.name}\` takes no ORDER BY or frame in OVER. Use \`percentile\`.`,
    );
}

function orderedPercentile(call: FunctionCall): Typed {
  const order = soleOrder(call);
  checkWholePartition(call);
  const { type } = order.value;
  if (!isNumeric(type) && resultType(order.value) === DOUBLE && type.kind !== "string" && type.kind !== "null")
    throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "the ORDER BY column must be a number or an interval.");
  return forFractions(call, 0, resultType(order.value), exact(call, order));
}

export const PERCENTILES: AggregateDefinition[] = [
  {
    kind: "aggregate",
    name: "percentile",
    params: [MEASURES, FRACTIONS, "integral"],
    required: 2,
    fold: [1],
    display: ([value, fractions, frequency = "1"], call) => callText(call.name, [value, fractions, frequency], call),
    resolve: percentile,
  },
  {
    kind: "aggregate",
    name: "median",
    params: [MEASURES],
    resolve(call) {
      checkWholePartition(call);
      return exact(call, { value: call.args[0], ascending: true })(0.5);
    },
  },
  {
    kind: "aggregate",
    name: "percentile_cont",
    aliases: ["percentile_disc"],
    params: [FRACTIONS],
    fold: [0],
    takes: ["withinGroup"],
    display: (args, call) =>
      callText(call.name, args, call) + withinGroupText(soleOrder(call).value.name, soleOrder(call).ascending),
    resolve: orderedPercentile,
  },
  {
    kind: "aggregate",
    name: "percentile_approx",
    aliases: ["approx_percentile"],
    params: [[...MEASURES, DATE, TIMESTAMP, TIMESTAMP_NTZ], FRACTIONS, "integral"],
    required: 2,
    fold: [1, 2],
    display: ([value, fractions, accuracy = `${DEFAULT_ACCURACY}`], call) =>
      callText(call.name, [value, fractions, accuracy], call),
    resolve: approximate,
  },
];

/** Columns that carry a watermark's mark. */
import { SparkError } from "../../plan/errors.js";
import { DOUBLE, LONG } from "../../plan/types.js";
import { columnName } from "../engine/physical.js";
import { aggregateState, columnOf, newField, sql, structField } from "../ir/build.js";
import type { Computed, Field } from "../ir/relation.js";
import type { AggregateState, Typed } from "../ir/typed.js";

/** The one column among `fields` by which an operator tells what is late. */
export function markedField(fields: readonly Field[]): Field | undefined {
  const marked = fields.filter((field) => field.eventTime);
  if (marked.length <= 1) return marked[0];
  throw new SparkError(
    "MULTIPLE_EVENT_TIME_COLUMNS",
    `More than one event time column is available: ${marked.map(({ name }) => `\`${name}\``).join(", ")}. Keep only one of them before a stateful operator.`,
  );
}

/** SQL for a marked column's time, which for a window is its end. */
export function timeOf(field: Field): string {
  return field.type.kind === "struct" ? `struct_extract(${columnName(field)}, 'f1')` : columnName(field);
}

/** SQL for whether the watermark has reached a row. It is null, and so not reached, for a null time. */
export function reachedBy(field: Field, watermarkMs: number): string {
  return `${timeOf(field)} <= make_timestamp(${BigInt(watermarkMs) * 1000n})`;
}

export function notReachedBy(field: Field, watermarkMs: number): string {
  return `(${reachedBy(field, watermarkMs)}) IS NOT TRUE`;
}

/** An event time as the statistics take it. As in Spark, null counts as 1970. */
export function eventMicros(field: Field): Typed {
  const time = field.type.kind === "struct" ? structField(columnOf(field), 1) : columnOf(field);
  return sql(LONG)`coalesce(epoch_us(${time}), 0)`;
}

/** The event times that one `withWatermark` saw in one batch. */
export interface EventTimes {
  readonly minMs: number;
  readonly avgMs: number;
  readonly maxMs: number;
}

/** A figure about a batch that is gathered per group and then merged. */
export type Tally = Computed<AggregateState & Required<Pick<AggregateState, "merge">>>;

/** `write` turns an argument into the figure's argument. */
function tally(name: string, mergeName: string, args: readonly Typed[], write = (arg: string): string => arg): Tally {
  const partial: AggregateState["partial"] = (names, call) => `CAST(${call(name, names.map(write))} AS DOUBLE)`;
  const merge = (state: string): string => `${mergeName}(${state})`;
  return { field: newField(name, DOUBLE), value: { ...aggregateState(DOUBLE, args, partial), merge } };
}

export function rowTally(): Tally {
  return tally("count_star", "sum", []);
}

/** Tallies of a column of `eventMicros`, in which null stands for a row that does not count. */
export function eventTimeTallies(micros: Typed): Tally[] {
  const asDouble = (arg: string): string => `CAST(${arg} AS DOUBLE)`;
  return [
    tally("count", "sum", [micros]),
    tally("min", "min", [micros]),
    tally("max", "max", [micros]),
    tally("sum", "sum", [micros], asDouble),
  ];
}

/** Reads the values of `eventTimeTallies`. */
export function eventTimesOf([count, min = 0, max = 0, sum = 0]: readonly (number | undefined)[]): EventTimes | undefined {
  if (!count) return undefined;
  return { minMs: Math.floor(min / 1000), avgMs: Math.floor(sum / count / 1000), maxMs: Math.floor(max / 1000) };
}

const LAST_DATE_MS = 8.64e15;

export function isoTime(ms: number): string {
  return new Date(Math.max(-LAST_DATE_MS, Math.min(ms, LAST_DATE_MS))).toISOString();
}

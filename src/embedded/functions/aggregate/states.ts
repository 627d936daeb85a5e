/** The pieces that aggregate states are made of. */
import { arrayOf, type DataType, fieldOf, LONG, type StructType, structOf } from "../../../plan/types.js";
import { physicalType } from "../../engine/physical.js";
import { aggregateState, ROW_PLACE, sql, typeName } from "../../ir/build.js";
import type { AggregateState, CallWriter, Typed } from "../../ir/typed.js";
import type { FunctionCall } from "../definition.js";

export function tupleOf(...types: readonly DataType[]): StructType {
  return structOf(types.map((type, i) => fieldOf(`f${i}`, type)));
}

export function packed(...values: readonly string[]): string {
  return `struct_pack(${values.map((value, i) => `f${i} := ${value}`).join(", ")})`;
}

export function castTo(value: string, type: DataType): string {
  return `CAST(${value} AS ${physicalType(type)})`;
}

/** Evaluates `value` once and calls it `name` in `body`. */
export function withValue(name: string, value: string, body: string): string {
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

const plainCall: CallWriter = (name, args, { filter } = {}) =>
  `${name}(${args.join(", ")})${filter ? ` FILTER (WHERE ${filter})` : ""}`;

/** A state of the value's own type, which is merged in the way that it is computed. */
export function combinedBy(value: Typed, combine: (column: string, write: CallWriter) => string): AggregateState {
  return aggregateState(
    value.type,
    [value],
    ([arg], write) => combine(arg, write),
    (state) => combine(state, plainCall),
  );
}

/** A state that DuckDB's aggregate `name` both computes and merges, such as `max`. */
export function selfMerging(name: string, value: Typed): AggregateState {
  return combinedBy(value, (column, write) => write(name, [column]));
}

/** How many rows have a value; with none given, how many rows there are. */
export function countOf(...value: readonly [Typed] | readonly []): Typed {
  const merge = (state: string): string => `CAST(coalesce(sum(${state}), 0) AS BIGINT)`;
  return { ...aggregateState(LONG, value, (args, call) => call("count", args), merge), nullable: false };
}

/** Merges states two at a time. `combine` calls them `a` and `b`. */
export function pairwise(combine: string): NonNullable<AggregateState["merge"]> {
  return (state) => `list_reduce(list(${state}) FILTER (WHERE ${state} IS NOT NULL), lambda a, b: ${combine})`;
}

/**
 * An argument for an aggregate that depends on the order of its rows. DuckDB's threads would each take some rows, even of one
 * small file, and finish in any order; numbering the rows makes it read them on one thread.
 */
export function inRowOrder(value: Typed, call: FunctionCall): Typed {
  return call.use === "window" ? value : sql(value.type)`CASE WHEN ${ROW_PLACE} > 0 THEN ${value} END`;
}

export interface ListOptions {
  readonly keepNulls?: boolean;
  /** Rearranges the list, each time that it is made or merged. */
  readonly tidy?: (list: string) => string;
}

/** A group's values in the order that they came, or null if there are none. */
export function listOf(value: Typed, { keepNulls = false, tidy = (list) => list }: ListOptions = {}): AggregateState {
  return aggregateState(
    arrayOf(value.type, keepNulls),
    [value],
    ([arg], call) => tidy(call("list", [arg], keepNulls ? {} : { filter: `${arg} IS NOT NULL` })),
    (state, order) => tidy(`flatten(list(${state} ORDER BY ${order}) FILTER (WHERE ${state} IS NOT NULL))`),
  );
}

/** Sorts a list and drops its repeats. DuckDB's `list_distinct` keeps every NaN and no null. */
export function sortedSet(list: string): string {
  const firsts = "list_filter(sorted, lambda item, i: i = 1 OR item IS DISTINCT FROM sorted[i - 1])";
  return withValue("sorted", `list_sort(${list}, 'ASC', 'NULLS FIRST')`, firsts);
}

/** A group's distinct values in ascending order, or null if there are none. */
export function setOf(value: Typed, call: FunctionCall, { keepNulls, tidy = (list) => list }: ListOptions = {}): AggregateState {
  const all = listOf(value, { keepNulls, tidy: (list) => tidy(sortedSet(list)) });
  const partial: AggregateState["partial"] = ([arg], write) => {
    const extras = { orderBy: `${arg} NULLS FIRST`, filter: keepNulls ? undefined : `${arg} IS NOT NULL` };
    return tidy(write("list", [call.distinct ? arg : `DISTINCT ${arg}`], extras));
  };
  return { ...all, partial };
}

export function orEmpty(list: Typed): Typed {
  return sql(list.type, { nullable: false })`coalesce(${list}, CAST([] AS ${typeName(list.type)}))`;
}

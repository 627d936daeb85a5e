/** Shapes of SQL that several families of functions share. */

import type { Datum } from "../../plan/datum.js";
import { arrayOf, type DataType, LONG } from "../../plan/types.js";
import { constant, type Fragment, fragment, list, sql } from "../ir/build.js";
import { elementVariable } from "../ir/nested.js";
import type { Typed } from "../ir/typed.js";
import type { FunctionCall, ScalarDefinition } from "./definition.js";

/** `body`, or null when any of `args` is. */
export function unlessNull(type: DataType, args: readonly Typed[], body: Fragment | Typed, nullable?: boolean): Typed {
  const tests = args.filter((arg) => arg.kind !== "constant" || arg.value === null).map((arg) => fragment`${arg} IS NOT NULL`);
  const options = { nullable: nullable ?? args.some((arg) => arg.nullable) };
  return tests.length ? sql(type, options)`CASE WHEN ${list(tests, " AND ")} THEN ${body} END` : sql(type, options)`${body}`;
}

/** The value of a constant that is not null. `T` is its datum's form. */
export function known<T>(value: Typed): T | undefined {
  return value.kind === "constant" && value.value !== null ? (value.value as T) : undefined;
}

/** A default for an argument, with the name that it has in generated column names. */
export function byDefault(value: Datum, type: DataType, name = value === null ? "NULL" : String(value)): Typed {
  return { ...constant(value, type), name };
}

/** A function whose trailing parameters have defaults. Spark spells them out in the column's name. */
export function withDefaults(defaults: readonly Typed[], definition: ScalarDefinition): ScalarDefinition {
  const required = definition.params.length - defaults.length;
  const complete = <T>(given: readonly T[], call: FunctionCall, from: (value: Typed) => T): T[] =>
    definition.params.map((_, i) => (i < given.length && !call.skipped.has(i) ? given[i] : from(defaults[i - required])));
  return {
    ...definition,
    required,
    display(given, call) {
      const names = complete(given, call, (value) => value.name);
      return definition.display?.(names, call) ?? `${call.name}(${names.join(", ")})`;
    },
    resolve: (call) => definition.resolve({ ...call, args: complete(call.args, call, (value) => value) }),
  };
}

export function makeArray(values: readonly Typed[], element: DataType): Typed {
  const type = arrayOf(
    element,
    values.some((value) => value.nullable),
  );
  const datums = values.flatMap((value) => (value.kind === "constant" ? [value.value] : []));
  return datums.length === values.length ? constant(datums, type) : sql(type, { nullable: false })`[${list(values)}]`;
}

/** The positions from 1 to `count`. */
export function positionsTo(count: Fragment, nullable: boolean): Typed {
  return sql(arrayOf(LONG, false), { nullable })`generate_series(1, ${count})`;
}

/** The element at a position counted from 1, or null past the end. */
export function elementAt(array: Typed, position: Typed | Fragment): Typed {
  return sql(elementVariable(array).type, { nullable: true })`list_extract(${array}, ${position})`;
}

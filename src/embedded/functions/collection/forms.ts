/** Shapes of SQL that the string, collection and JSON functions share. */
import type { Datum } from "../../../plan/datum.js";
import { arrayOf, type DataType, LONG } from "../../../plan/types.js";
import { constant, type Fragment, fragment, list, sql, variable } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionCall, ScalarDefinition } from "../definition.js";

/**
 * Evaluates `value` once for a body that reads it several times or inside a lambda. DuckDB shares no work between the
 * branches of a `CASE`, and would compute a lambda's operand again for every element.
 */
export function once(value: Typed, body: (value: Typed) => Typed): Typed {
  if (value.kind !== "template" && value.kind !== "script") return body(value);
  const bound = variable(value.type, value.nullable);
  const result = body(bound);
  return sql(result.type, { nullable: result.nullable })`list_transform([${value}], lambda ${bound}: ${result})[1]`;
}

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

export function elementVariable({ type }: Typed): Typed {
  if (type.kind !== "array") throw new TypeError("elementVariable needs an array");
  return variable(type.element, type.containsNull);
}

/** Gives `body` each element and its position, a bigint counted from 1. */
type ElementBody = (element: Typed, position: Typed) => Typed;

export function mapElements(array: Typed, body: ElementBody): Typed {
  const [element, position] = [elementVariable(array), variable(LONG, false)];
  const result = body(element, position);
  const type = arrayOf(result.type, result.nullable);
  return sql(type, { nullable: array.nullable })`list_transform(${array}, lambda ${element}, ${position}: ${result})`;
}

export function filterElements(array: Typed, keep: ElementBody): Typed {
  const [element, position] = [elementVariable(array), variable(LONG, false)];
  const test = keep(element, position);
  return sql(array.type, { nullable: array.nullable })`list_filter(${array}, lambda ${element}, ${position}: ${test})`;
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

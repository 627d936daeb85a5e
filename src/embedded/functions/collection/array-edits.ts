/** Functions that cut, extend and rearrange an array. */

import type { Datum } from "../../../plan/datum.js";
import { SparkError, unsupported } from "../../../plan/errors.js";
import { arrayOf, INT, LONG } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { fragment, raise, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { arrayAndElement, arrayTypeAt } from "../checks.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { known, unlessNull } from "../forms.js";
import { INDEX_OF_ZERO } from "./arrays.js";

/** The longest array that a function makes out of a number. */
export const MAX_ELEMENTS = 100_000_000;
export const TOO_MANY_ELEMENTS = "COLLECTION_SIZE_LIMIT_EXCEEDED.PARAMETER";

export function checkArrayLength(name: string, length: number): void {
  if (length <= MAX_ELEMENTS) return;
  const message = `\`${name}\` would make an array of ${length} elements; the limit is ${MAX_ELEMENTS}.`;
  throw new SparkError(TOO_MANY_ELEMENTS, message);
}

function slice({ args: [whole, start, length] }: FunctionCall): Typed {
  return once(whole, (array) => {
    const first = sql(LONG)`CASE WHEN ${start} < 0 THEN len(${array}) + ${start} + 1 ELSE ${start} END`;
    const part = fragment`CASE
      WHEN ${start} = 0 THEN ${raise("INVALID_PARAMETER_VALUE.START", "The start of `slice` must not be 0: the first element is 1.")}
      WHEN ${length} < 0 THEN ${raise("INVALID_PARAMETER_VALUE.LENGTH", "The length of `slice` must not be negative, but is ", length, ".")}
      WHEN ${first} < 1 THEN list_slice(${array}, 1, 0) ELSE list_slice(${array}, ${first}, ${first} + ${length} - 1) END`;
    return unlessNull(array.type, [array, start, length], part);
  });
}

function inserted(array: readonly Datum[] | null, position: number | null, item: Datum): Datum {
  if (array === null || position === null) return null;
  checkArrayLength("array_insert", Math.abs(position));
  const index = position > 0 ? position - 1 : array.length + position + 1;
  const gap = (count: number): Datum[] => new Array(Math.max(count, 0)).fill(null);
  if (index < 0) return [item, ...gap(-index), ...array];
  return [...array.slice(0, index), ...gap(index - array.length), item, ...array.slice(index)];
}

function insert(call: FunctionCall): Typed {
  const [array, item] = arrayAndElement(call, 2);
  const position = call.args[1];
  const result = script(arrayOf(item.type), [array, position, item], inserted, { takesNulls: true });
  return sql(result.type)`CASE WHEN ${position} = 0 AND ${array} IS NOT NULL THEN ${INDEX_OF_ZERO} ELSE ${result} END`;
}

function shuffle(call: FunctionCall): Typed {
  arrayTypeAt(call, 0);
  const [whole, seed] = call.args;
  if (seed) throw unsupported("`shuffle` with a seed", "Leave the seed out, or sort the elements by a hash.");
  return once(whole, (array) => {
    const order = fragment`list_grade_up(list_transform(range(len(${array})), lambda place: random()))`;
    return sql(array.type, { volatile: true })`list_select(${array}, ${order})`;
  });
}

export const arrayEdits: FunctionDefinition[] = [
  { name: "slice", params: ["array", INT, INT], resolve: slice },
  {
    name: "array_append",
    params: ["any", "any"],
    resolve(call) {
      const [array, item] = arrayAndElement(call);
      return sql(arrayOf(item.type), { nullable: array.nullable })`${array} || [${item}]`;
    },
  },
  {
    name: "array_prepend",
    params: ["any", "any"],
    resolve(call) {
      const [array, item] = arrayAndElement(call);
      return sql(arrayOf(item.type), { nullable: array.nullable })`[${item}] || ${array}`;
    },
  },
  { name: "array_insert", params: ["any", INT, "any"], resolve: insert },
  {
    name: "array_repeat",
    params: ["any", INT],
    resolve({ args: [item, count] }) {
      checkArrayLength("array_repeat", known<number>(count) ?? 0);
      return sql(arrayOf(item.type, item.nullable), { nullable: count.nullable })`repeat([${item}], ${count})`;
    },
  },
  { name: "shuffle", params: ["any", LONG], required: 1, display: ([array]) => `shuffle(${array})`, resolve: shuffle },
];

/** Functions that look for a plain string in another. */

import { BOOLEAN, INT, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { type Fragment, fragment, raise, raw, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { INDEX_OF_ZERO } from "../collection/arrays.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { byDefault, known, unlessNull, withDefaults } from "../forms.js";
import { alike, bufferOf, isBinary, TEXT_OR_BYTES } from "./forms.js";

function predicate(name: string, native: string, method: "includes" | "startsWith" | "endsWith"): FunctionDefinition {
  const onBytes = (bytes: Uint8Array, part: Uint8Array): boolean =>
    bufferOf(bytes).toString("latin1")[method](bufferOf(part).toString("latin1"));
  return {
    name,
    params: [TEXT_OR_BYTES, TEXT_OR_BYTES],
    resolve(call) {
      const [text, part] = alike(call, [0, 1]);
      return isBinary(text) ? script(BOOLEAN, [text, part], onBytes) : sql(BOOLEAN)`${raw(native)}(${text}, ${part})`;
    },
  };
}

function firstPosition(text: Typed, part: Typed): Typed {
  return sql(INT)`CAST(instr(${text}, ${part}) AS INTEGER)`;
}

function locate({ args: [part, text, start] }: FunctionCall): Typed {
  if (known(start) === 1) return firstPosition(text, part);
  const found = fragment`instr(substring(${text}, ${start}), ${part})`;
  const position = fragment`CASE WHEN ${start} < 1 THEN 0 WHEN ${part} = '' THEN 1 ELSE coalesce(nullif(${found}, 0) + ${start} - 1, 0) END`;
  return sql(
    INT,
  )`CASE WHEN ${start} IS NULL THEN 0 ELSE ${unlessNull(INT, [text, part], fragment`CAST(${position} AS INTEGER)`)} END`;
}

/** The index of the `count`th match from `from` on, or backwards for a negative count. Matches may overlap. */
function nthIndex(text: string, part: string, from: number, count: number): number {
  const step = Math.sign(count);
  let index = from - step;
  for (let left = Math.abs(count); left > 0; left--) {
    if (index + step < 0) return -1;
    index = step > 0 ? text.indexOf(part, index + 1) : text.lastIndexOf(part, index - 1);
    if (index < 0) break;
  }
  return index;
}

function occurrenceAt(text: string, part: string, start: number, occurrence: number): number {
  if (part === "") return 1;
  const characters = [...text];
  if (start === 0 || Math.abs(start) > characters.length) return 0;
  const from = characters.slice(0, start > 0 ? start - 1 : start).join("").length;
  const index = nthIndex(text, part, from, Math.sign(start) * occurrence);
  return index < 0 ? 0 : [...text.slice(0, index)].length + 1;
}

function instr({ args: [text, part, start, occurrence = byDefault(1, INT)] }: FunctionCall): Typed {
  if (!start) return firstPosition(text, part);
  const invalid = raise(
    "INVALID_PARAMETER_VALUE.OCCURRENCE",
    "The occurrence of `instr` must be positive, but is ",
    occurrence,
    ".",
  );
  return sql(
    INT,
  )`CASE WHEN ${occurrence} < 1 THEN ${invalid} ELSE ${script(INT, [text, part, start, occurrence], occurrenceAt)} END`;
}

function upToDelimiter(text: string, delimiter: string, count: number): string {
  if (delimiter === "" || count === 0) return "";
  const index = nthIndex(text, delimiter, count > 0 ? 0 : text.length, count);
  if (index < 0) return text;
  return count > 0 ? text.slice(0, index) : text.slice(index + delimiter.length);
}

function substringIndex({ args }: FunctionCall): Typed {
  const [delimiter, count] = [known<string>(args[1]), known<number>(args[2])];
  // Only a longer delimiter can overlap itself, and so match where a split would not.
  if (delimiter?.length !== 1 || !count) return script(STRING, args, upToDelimiter);
  const parts = fragment`string_split(${args[0]}, ${delimiter})`;
  if (Math.abs(count) === 1) return sql(STRING)`${parts}[${count}]`;
  const kept = count > 0 ? fragment`${parts}[1:${count}]` : fragment`list_reverse(list_reverse(${parts})[1:${-count}])`;
  return sql(STRING)`list_aggregate(${kept}, 'string_agg', ${delimiter})`;
}

function splitPart({ args }: FunctionCall): Typed {
  const [whole, delimiter, index] = args;
  if (known(delimiter) && known(index)) {
    return once(whole, (text) => unlessNull(STRING, [text], fragment`split_part(${text}, ${delimiter}, ${index})`));
  }
  const parts: Fragment = fragment`CASE WHEN ${delimiter} = '' THEN [${whole}] ELSE string_split(${whole}, ${delimiter}) END`;
  return unlessNull(
    STRING,
    args,
    fragment`CASE WHEN ${index} = 0 THEN ${INDEX_OF_ZERO} ELSE coalesce((${parts})[${index}], '') END`,
  );
}

export const searching: FunctionDefinition[] = [
  predicate("contains", "contains", "includes"),
  predicate("startswith", "starts_with", "startsWith"),
  predicate("endswith", "ends_with", "endsWith"),
  withDefaults([byDefault(1, INT)], { name: "locate", aliases: ["position"], params: [STRING, STRING, INT], resolve: locate }),
  {
    name: "instr",
    params: [STRING, STRING, INT, INT],
    required: 2,
    display: (names) => `instr(${names.join(", ")}${names.length === 3 ? ", 1" : ""})`,
    resolve: instr,
  },
  {
    name: "find_in_set",
    params: [STRING, STRING],
    resolve: ({ args }) => unlessNull(INT, args, fragment`coalesce(list_position(string_split(${args[1]}, ','), ${args[0]}), 0)`),
  },
  withDefaults([byDefault("", STRING)], {
    name: "replace",
    params: [STRING, STRING, STRING],
    resolve: ({ args: [text, search, replacement] }) => sql(STRING)`replace(${text}, ${search}, ${replacement})`,
  }),
  {
    name: "translate",
    params: [STRING, STRING, STRING],
    resolve: ({ args: [text, from, to] }) => sql(STRING)`translate(${text}, ${from}, ${to})`,
  },
  { name: "substring_index", params: [STRING, STRING, INT], fold: [1, 2], resolve: substringIndex },
  { name: "split_part", params: [STRING, STRING, INT], fold: [1, 2], resolve: splitPart },
];

/** Functions that put strings together. */
import { arrayOf, INT, STRING } from "../../../plan/types.js";
import { constant, fragment, list, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { coerce } from "../../types/coercion.js";
import { argumentAs, differentTypes, unify } from "../checks.js";
import { joinStrings, outOfBounds } from "../collection/arrays.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { makeArray, unlessNull } from "../forms.js";
import { alike } from "./forms.js";

function concat(call: FunctionCall): Typed {
  const { args, settings } = call;
  if (args.length === 0) return constant("", STRING);
  if (args.some((arg) => arg.type.kind === "array")) {
    if (args.some((arg) => arg.type.kind !== "array" && coerce(arg, STRING, settings)))
      throw differentTypes(call, "DATA_DIFF_TYPES");
    const { type, values } = unify(call, args);
    return sql(type)`${list(values, " || ")}`;
  }
  const parts = alike(call, [...args.keys()]);
  return sql(parts[0].type)`${list(parts, " || ")}`;
}

function concatWithSeparator(call: FunctionCall): Typed {
  const [separator, ...given] = call.args;
  const parts = given.map((arg, i) => argumentAs(call, i + 1, arg.type.kind === "array" ? arrayOf(STRING) : STRING));
  const isArray = (part: Typed): boolean => part.type.kind === "array";
  if (parts.length && !parts.some(isArray))
    return sql(STRING, { nullable: separator.nullable })`concat_ws(${separator}, ${list(parts)})`;
  const lists = [makeArray([], STRING), ...parts.map((part) => (isArray(part) ? part : makeArray([part], STRING)))];
  return joinStrings(sql(arrayOf(STRING), { nullable: false })`list_concat(${list(lists)})`, separator);
}

function elt(call: FunctionCall): Typed {
  const [index] = call.args;
  const choices = alike(call, [...call.args.keys()].slice(1));
  const cases = choices.map((choice, i) => fragment`WHEN ${i + 1} THEN ${choice}`);
  const otherwise = call.settings.ansi ? outOfBounds("INVALID_ARRAY_INDEX", index, choices.length) : fragment`NULL`;
  return unlessNull(choices[0].type, [index], fragment`CASE ${index} ${list(cases, " ")} ELSE ${otherwise} END`, true);
}

export const combining: FunctionDefinition[] = [
  { name: "concat", params: [], rest: "any", resolve: concat },
  { name: "concat_ws", params: [STRING], rest: "any", fold: [0], resolve: concatWithSeparator },
  { name: "elt", params: [INT, "any"], rest: "any", resolve: elt },
  { name: "repeat", params: [STRING, INT], resolve: ({ args: [text, count] }) => sql(STRING)`repeat(${text}, ${count})` },
  { name: "space", params: [INT], resolve: ({ args: [count] }) => sql(STRING)`repeat(' ', ${count})` },
];

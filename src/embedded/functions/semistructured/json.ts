/** Functions that pick parts out of JSON text without a schema. */

import { arrayOf, INT, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, fragment, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { onlyStrings } from "../checks.js";
import { type FunctionCall, type FunctionDefinition, type Generator, typeMismatch } from "../definition.js";
import { elementAt, known, makeArray } from "../forms.js";
import { EVERY, type PathStep, parsePath, textAt } from "./json-path.js";
import { readDocument, writeDocument } from "./json-text.js";

/** What DuckDB's parser may take and Spark's does not: a trailing comma, NaN and infinity. A false alarm only costs time. */
const LENIENT = String.raw`,\s*[\]}]|(?:^|[:,\[])\s*-?(?i:nan|inf)`;
const SPELLED_OTHERWISE = String.raw`\d[.eE]|[\x{10000}-\x{10ffff}]`;
/** Fractions that Java and DuckDB write alike. */
const PLAIN_FRACTION = String.raw`-?(?:[1-9]\d{0,6}\.\d+|0\.0{0,2}[1-9]\d*|0\.0)`;
const PLAIN_KEY = /^[\p{L}\p{N}_ @:-]+$/u;

function extract(text: string, path: readonly PathStep[] | undefined): string | null {
  const root = path && readDocument(text);
  return root ? textAt(root, path) : null;
}

function isPlain(step: PathStep): step is string | number {
  return typeof step === "string" ? PLAIN_KEY.test(step) : step !== EVERY && step < 2 ** 31;
}

/** DuckDB answers for well-formed rows; `general` takes the rest, and values that DuckDB would spell differently. */
function nativeExtract(text: Typed, path: readonly (string | number)[], general: Typed): Typed {
  const pointer = path.map((step) => (typeof step === "string" ? `."${step}"` : `[${step}]`)).join("");
  const keys = path.filter((step) => typeof step === "string");
  // After a null or a miss, Spark goes on to a second key of the same name.
  const repeatsKey = keys.length
    ? fragment`regexp_matches(${text}, ${`(?s)${keys.map((key) => `"${key}".*"${key}"`).join("|")}`})`
    : fragment`false`;
  const nullText = constant(typeof path.at(-1) === "string" ? null : "null", STRING);
  const value = once(
    sql(STRING)`CAST(json_extract(${text}, ${`$${pointer}`}) AS VARCHAR)`,
    (found) => sql(STRING)`CASE
      WHEN starts_with(${found}, '"') THEN json_extract_string(${found}, '$')
      WHEN ${found} IS NULL OR ${found} = 'null' THEN CASE WHEN ${repeatsKey} THEN ${general} WHEN ${found} = 'null' THEN ${nullText} END
      WHEN NOT regexp_matches(${found}, ${SPELLED_OTHERWISE}) OR regexp_full_match(${found}, ${PLAIN_FRACTION}) THEN ${found}
      ELSE ${general} END`,
  );
  return sql(STRING, { nullable: true })`CASE WHEN json_valid(${text}) AND NOT regexp_matches(${text}, ${LENIENT}) THEN ${value}
    WHEN ${text} IS NOT NULL THEN ${general} END`;
}

function getJsonObject(call: FunctionCall): Typed {
  const [document, pathText] = onlyStrings(call);
  const written = known<string>(pathText);
  if (written === undefined)
    return script(STRING, [document, pathText], (text: string, path: string) => extract(text, parsePath(path)), {
      nullable: true,
    });
  const path = parsePath(written);
  const general = (text: Typed): Typed => script(STRING, [text], (json: string) => extract(json, path), { nullable: true });
  return path?.every(isPlain) ? once(document, (text) => nativeExtract(text, path, general(text))) : general(document);
}

function members(text: string | null, ...keys: (string | null)[]): (string | null)[] {
  const root = text === null ? undefined : readDocument(text);
  return keys.map((key) => {
    const member = root?.items.findLast((item, i) => root.keys[i] === key && item.kind !== "null");
    if (!member) return null;
    return member.kind === "string" ? member.text : writeDocument(member);
  });
}

function jsonTuple(call: FunctionCall): Generator {
  if (call.args.some((arg) => arg.type.kind !== "string"))
    throw typeMismatch(call, "NON_STRING_TYPE", "all arguments must be strings.");
  const row = script(arrayOf(STRING), call.args, members, { takesNulls: true, nullable: false });
  return {
    array: makeArray([row], row.type),
    columns: (values) => call.args.slice(1).map((_, i) => ({ name: `c${i}`, value: elementAt(values, fragment`${i + 1}`) })),
  };
}

export const json: FunctionDefinition[] = [
  { name: "get_json_object", params: ["any", "any"], fold: [1], resolve: getJsonObject },
  { kind: "generator", name: "json_tuple", params: ["any", "any"], rest: "any", resolve: jsonTuple },
  {
    name: "json_array_length",
    params: ["any"],
    resolve(call) {
      const count = (text: string): number | null => {
        const root = readDocument(text);
        return root?.kind === "array" ? root.items.length : null;
      };
      return script(INT, onlyStrings(call), count, { nullable: true });
    },
  },
  {
    name: "json_object_keys",
    params: ["any"],
    resolve(call) {
      const keys = (text: string): readonly string[] | null => {
        const root = readDocument(text);
        return root?.kind === "object" ? root.keys : null;
      };
      return script(arrayOf(STRING), onlyStrings(call), keys, { nullable: true });
    },
  },
];

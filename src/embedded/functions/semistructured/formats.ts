/** Functions between values and JSON or CSV text. They follow the rules of the file formats. */
import type { Datum, MapEntries } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import type { Options } from "../../../plan/plan.js";
import {
  asNullable,
  containsType,
  type DataType,
  fieldOf,
  NULL,
  STRING,
  type StructField,
  sqlString,
  structOf,
} from "../../../plan/types.js";
import { parseDataType } from "../../../sql/index.js";
import { csvTyper } from "../../formats/csv/infer.js";
import { csvOptions } from "../../formats/csv/options.js";
import { csvLine } from "../../formats/csv/print.js";
import { csvRowReader } from "../../formats/csv/read.js";
import { splitCsv } from "../../formats/csv/split.js";
import { letterCaseHint } from "../../formats/json/hints.js";
import { jsonTyper, settleJsonType } from "../../formats/json/infer.js";
import { nativeFromJson } from "../../formats/json/native-value.js";
import { jsonOptions } from "../../formats/json/options.js";
import { JsonPrinter } from "../../formats/json/print.js";
import { jsonValueReader } from "../../formats/json/read.js";
import { type JsonNode, parseJson } from "../../formats/json/syntax.js";
import { memberAt } from "../../formats/nested.js";
import type { TextOptions } from "../../formats/options.js";
import { malformedRecord, modeRule, parsedFields, sampleOf } from "../../formats/record.js";
import { typeFromJson } from "../../formats/type-json.js";
import { constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import {
  constantArgument,
  type FunctionCall,
  type FunctionDefinition,
  type ScalarDefinition,
  typeMismatch,
} from "../definition.js";

function optionsAt(call: FunctionCall, index: number): Options {
  const arg = call.args[index];
  if (!arg) return {};
  if (arg.type.kind !== "map" || arg.kind !== "constant")
    throw new SparkError(
      "INVALID_OPTIONS.NON_MAP_FUNCTION",
      `The options of ${call.name} must be a constant map('name', 'value').`,
    );
  const entries = (arg.value ?? []) as MapEntries;
  if (entries.length && (arg.type.key.kind !== "string" || arg.type.value.kind !== "string"))
    throw new SparkError(
      "INVALID_OPTIONS.NON_STRING_TYPE",
      `The options of ${call.name} must be strings, not a ${sqlString(arg.type)}.`,
    );
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (value === null ? [] : [[(name as string).toLowerCase(), value as string]])),
  );
}

function schemaArgument({ name, args: [, arg] }: FunctionCall): DataType {
  if (arg.kind !== "constant" || arg.type.kind !== "string" || arg.value === null)
    throw new SparkError(
      "INVALID_SCHEMA.NON_STRING_LITERAL",
      `The schema of ${name} must be a constant string such as 'a INT', not ${arg.name}.`,
    );
  return asNullable(typeFromJson(arg.value as string) ?? parseDataType(arg.value as string));
}

function sampleArgument(call: FunctionCall): string {
  const text = constantArgument<string>(call, 0);
  if (text === null) throw typeMismatch(call, "UNEXPECTED_NULL", "the text must not be null.");
  return text;
}

function checkMode(call: FunctionCall, { mode }: TextOptions): void {
  if (mode === "DROPMALFORMED")
    throw new SparkError(
      "PARSE_MODE_UNSUPPORTED",
      `${call.name} cannot drop rows. Use the mode PERMISSIVE and a filter, or FAILFAST.`,
    );
}

/** Says once that values come out null, and once more if later a whole one does. */
function nullReporter(call: FunctionCall): (text: string, isAllNull: boolean, reason: () => string | undefined) => void {
  let reported: "nothing" | "some" | "all" = "nothing";
  return (text, isAllNull, reason) => {
    const why = reported === "all" || (reported === "some" && !isAllNull) ? undefined : reason();
    if (why === undefined) return;
    reported = isAllNull ? "all" : "some";
    const message = `${call.name} gave ${isAllNull ? "only nulls" : "a null"} for ${sampleOf(text)}, because ${why}.`;
    call.notify({ code: `${call.name.toUpperCase()}_NULLS`, level: "warning", message });
  };
}

function strangeKeys(root: JsonNode, fields: readonly StructField[]): string | undefined {
  if (root.keys.length === 0 || fields.some((field) => root.keys.includes(field.name))) return undefined;
  const hint = letterCaseHint(root, structOf(fields));
  const names = fields.map((field) => field.name).join(", ");
  return hint ? `it ${hint.message.slice(0, -1)}` : `none of its keys is a field of the schema (${sampleOf(names)})`;
}

function fromJson(call: FunctionCall): Typed {
  const type = schemaArgument(call);
  if (!["struct", "array", "map", "variant"].includes(type.kind))
    throw typeMismatch(call, "INVALID_JSON_SCHEMA", `the schema must be a struct, an array or a map, not ${sqlString(type)}.`);
  if (containsType(type, (part) => part.kind === "map" && part.key.kind !== "string"))
    throw typeMismatch(call, "INVALID_JSON_MAP_KEY_TYPE", "the keys of a map must be strings.");
  const options = jsonOptions(optionsAt(call, 2), call.settings, "value");
  checkMode(call, options);
  const allFields = type.kind === "struct" ? type.fields : [];
  const fields = parsedFields(allFields, options);
  const read = jsonValueReader(type.kind === "struct" ? structOf(fields) : type, options);
  const applyMode = modeRule(allFields, options);
  const report = nullReporter(call);
  const parse = (text: string): Datum => {
    const root = parseJson(text, options);
    const parsed = read(text, root);
    const [row] = applyMode(parsed, text);
    if (!row) return null;
    const isAllNull = parsed.rows[0].every((value) => value === null);
    if (parsed.problem || isAllNull)
      report(text, isAllNull, () => parsed.problem?.reason ?? strangeKeys(root as JsonNode, fields));
    return type.kind === "struct" ? row : row[0];
  };
  const [text] = call.args;
  const careful = script(type, [text], parse, { nullable: true });
  const native = text.kind === "constant" ? undefined : nativeFromJson(text, type, options);
  return native ? sql(type, { nullable: true })`coalesce(${native}, ${careful})` : careful;
}

function toJson(call: FunctionCall): Typed {
  const [value] = call.args;
  if (!["struct", "array", "map", "variant"].includes(value.type.kind))
    throw typeMismatch(call, "INVALID_JSON_SCHEMA", `it takes a struct, an array or a map, not ${sqlString(value.type)}.`);
  return new JsonPrinter(jsonOptions(optionsAt(call, 1), call.settings, "value"), call.settings).value(value);
}

function schemaOfJson(call: FunctionCall): Typed {
  const options = jsonOptions(optionsAt(call, 1), call.settings, "value");
  const text = sampleArgument(call);
  const root = parseJson(text, options);
  if (typeof root === "string") throw malformedRecord(text, { reason: root });
  const settle = (type: DataType): DataType => settleJsonType(type, options) ?? (type.kind === "struct" ? structOf([]) : STRING);
  const type = root ? jsonTyper(options)(root) : NULL;
  const isListOfRows = type.kind === "array" && type.element.kind === "struct";
  return constant(sqlString(isListOfRows ? { ...type, element: settle(type.element) } : settle(type)), STRING);
}

function fromCsv(call: FunctionCall): Typed {
  const type = schemaArgument(call);
  if (type.kind !== "struct")
    throw new SparkError(
      "INVALID_SCHEMA.NON_STRUCT_TYPE",
      `The schema of from_csv must be a list of columns, not ${sqlString(type)}.`,
    );
  const options = csvOptions(optionsAt(call, 2), call.settings, "read");
  checkMode(call, options);
  const fields = parsedFields(type.fields, options);
  const read = csvRowReader(fields, [...fields.keys()], options);
  const applyMode = modeRule(type.fields, options);
  const report = nullReporter(call);
  const parse = (text: string): Datum => {
    const parsed = read(splitCsv(text, options));
    if (text === "" && options.mode === "PERMISSIVE") return type.fields.map(() => null);
    const [row] = applyMode(parsed, text);
    if (parsed.problem)
      report(
        text,
        parsed.rows[0].every((value) => value === null),
        () => parsed.problem?.reason,
      );
    return row;
  };
  return script(type, [call.args[0]], parse);
}

function toCsv(call: FunctionCall): Typed {
  const [row] = call.args;
  if (row.type.kind !== "struct" || containsType(row.type, (type) => type.kind === "variant"))
    throw typeMismatch(call, "UNSUPPORTED_INPUT_TYPE", `it takes a struct without variants, not ${sqlString(row.type)}.`);
  const values = row.type.fields.map((field, i) => memberAt(row, i, field.type));
  const line = csvLine(values, csvOptions(optionsAt(call, 1), call.settings, "write"), call.settings);
  return sql(STRING, {
    nullable: true,
  })`CASE WHEN ${row} IS NOT NULL THEN ${values.length > 1 ? line : sql(STRING)`nullif(${line}, '')`} END`;
}

function schemaOfCsv(call: FunctionCall): Typed {
  const options = csvOptions(optionsAt(call, 1), call.settings, "read");
  const widen = csvTyper(options);
  const types = splitCsv(sampleArgument(call), options).values.map((value) => widen(NULL, value));
  return constant(sqlString(structOf(types.map((type, i) => fieldOf(`_c${i}`, type === NULL ? STRING : type)))), STRING);
}

/** The options come last, and a column is named after the first argument alone. */
function definition(
  name: string,
  params: ScalarDefinition["params"],
  fold: readonly number[],
  resolve: ScalarDefinition["resolve"],
): ScalarDefinition {
  return { name, params: [...params, "any"], required: params.length, fold, resolve, display: ([first]) => `${name}(${first})` };
}

export const definitions: FunctionDefinition[] = [
  {
    ...definition("from_json", [STRING, "any"], [1, 2], fromJson),
    display: ([text], call) => (schemaArgument(call).kind === "map" ? "entries" : `from_json(${text})`),
  },
  definition("to_json", ["any"], [1], toJson),
  definition("schema_of_json", [STRING], [0, 1], schemaOfJson),
  definition("from_csv", [STRING, "any"], [1, 2], fromCsv),
  definition("to_csv", ["any"], [1], toCsv),
  definition("schema_of_csv", [STRING], [0, 1], schemaOfCsv),
];

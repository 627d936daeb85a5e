/** Functions that make and read variants. */
import type { Datum, DatumRow, MapEntries } from "../../../../plan/datum.js";
import { SparkError } from "../../../../plan/errors.js";
import {
  arrayOf,
  asNullable,
  BOOLEAN,
  childTypes,
  containsType,
  type DataType,
  fieldOf,
  INT,
  STRING,
  sqlString,
  structOf,
  VARIANT,
} from "../../../../plan/types.js";
import { parseDataType } from "../../../../sql/index.js";
import { constant, script, sql } from "../../../ir/build.js";
import type { Typed } from "../../../ir/typed.js";
import { canCast, castMismatch, isNested } from "../../../types/cast-rules.js";
import { converter } from "../../../types/convert.js";
import { checkFitsVariant, toVariant } from "../../../types/variant.js";
import { fieldColumns, withOuterForm } from "../../collection/generators.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../../definition.js";
import { unlessNull } from "../../forms.js";
import { variantEdits } from "./edits.js";
import { parseStrictly, parseTolerantly } from "./parsing.js";
import { variantSchemas } from "./schema.js";
import { arrayText, childOf, objectText, parseVariant, parseVariantPath, variantText } from "./value.js";

const EXPLODED = arrayOf(structOf([fieldOf("pos", INT, false), fieldOf("key", STRING), fieldOf("value", VARIANT, false)]), false);

function variantGet(call: FunctionCall): Typed {
  const written = call.args.length > 2 ? constantArgument<string>(call, 2) : "variant";
  if (written === null) throw typeMismatch(call, "UNEXPECTED_NULL", "the type must not be null.");
  const type = asNullable(parseDataType(written));
  if (!canCast(VARIANT, type, "ansi")) throw castMismatch(call.args[0].name, VARIANT, type, "ansi");
  const convert = converter(VARIANT, type, call.name === "variant_get" ? "ansi" : "try", call.settings.timeZone);
  const get = (text: string, pathText: string): Datum => {
    const path = parseVariantPath(pathText);
    if (!path) throw new SparkError("INVALID_VARIANT_GET_PATH", `\`${call.name}\` needs a path such as $.a[0], not ${pathText}.`);
    const node = path.reduce(childOf, parseVariant(text));
    return node ? convert(text.slice(node.start, node.end)) : null;
  };
  return script(type, call.args.slice(0, 2), get, { nullable: true });
}

function nestedText(value: Datum, type: DataType, zone: string): string {
  if (value === null || !isNested(type)) return toVariant(value, type, zone);
  const items = value as DatumRow;
  if (type.kind === "struct")
    return objectText(type.fields.map((field, i) => [field.name, nestedText(items[i], field.type, zone)]));
  const text = (item: Datum): string => nestedText(item, childTypes(type).at(-1) as DataType, zone);
  if (type.kind === "array") return arrayText(items.map(text));
  return objectText((value as MapEntries).map(([key, item]) => [key as string, text(item)]));
}

function toVariantObject(call: FunctionCall): Typed {
  const { type } = call.args[0];
  const hasNoForm = (part: DataType): boolean =>
    part.kind === "map" ? part.key.kind !== "string" : !isNested(part) && !canCast(part, VARIANT, "ansi");
  if (!isNested(type) || containsType(type, hasNoForm))
    throw typeMismatch(call, "CAST_WITHOUT_SUGGESTION", `${sqlString(type)} cannot become a variant object.`);
  checkFitsVariant(type);
  return script(VARIANT, call.args, (value: Datum) => nestedText(value, type, call.settings.timeZone));
}

function exploded(text: string): Datum {
  const { keys, items } = parseVariant(text);
  return items.map((item, i) => [i, keys[i] ?? null, variantText(item)]);
}

export const variants: FunctionDefinition[] = [
  { name: "parse_json", params: [STRING], resolve: ({ args }) => script(VARIANT, args, parseStrictly) },
  { name: "try_parse_json", params: [STRING], resolve: ({ args }) => script(VARIANT, args, parseTolerantly, { nullable: true }) },
  { name: "to_variant_object", params: ["any"], resolve: toVariantObject },
  {
    name: "variant_get",
    aliases: ["try_variant_get"],
    params: [VARIANT, STRING, STRING],
    required: 2,
    fold: [2],
    display: ([variant, path], { name }) => `${name}(${variant}, ${path})`,
    resolve: variantGet,
  },
  {
    name: "is_variant_null",
    params: [VARIANT],
    resolve: ({ args: [variant] }) => sql(BOOLEAN, { nullable: false })`${variant} IS NOT DISTINCT FROM 'null'`,
  },
  // A variant here comes from JSON or from a typed value, never from bytes that could be damaged.
  { name: "is_valid_variant", params: [VARIANT], resolve: ({ args }) => unlessNull(BOOLEAN, args, constant(true, BOOLEAN)) },
  ...withOuterForm({
    name: "variant_explode",
    params: [VARIANT],
    parameterNames: ["input"],
    resolve: ({ args }) => ({ array: script(EXPLODED, args, exploded), columns: fieldColumns }),
  }),
  ...variantEdits,
  ...variantSchemas,
];

import { unsupported } from "../../../../plan/errors.js";
import {
  arrayOf,
  type DataType,
  fieldOf,
  NULL,
  quoteIfNeeded,
  STRING,
  sameType,
  sqlString,
  structOf,
  VARIANT,
} from "../../../../plan/types.js";
import type { JsonNode } from "../../../formats/json/syntax.js";
import { widerNumber } from "../../../formats/widen.js";
import { script } from "../../../ir/build.js";
import type { Typed } from "../../../ir/typed.js";
import { scalarOf } from "../../../types/variant.js";
import type { FunctionDefinition } from "../../definition.js";
import { parseStrictly, parseTolerantly } from "./parsing.js";
import { parseVariant } from "./value.js";

function merge(a: DataType, b: DataType): DataType {
  if (a.kind === "null" || b.kind === "null") return a.kind === "null" ? b : a;
  if (a.kind === "array" && b.kind === "array") return arrayOf(merge(a.element, b.element));
  if (a.kind !== "struct" || b.kind !== "struct") return sameType(a, b) ? a : (widerNumber(a, b) ?? VARIANT);
  const types = new Map<string, DataType>();
  for (const { name, type } of [...a.fields, ...b.fields]) types.set(name, merge(types.get(name) ?? NULL, type));
  return structOf([...types].map(([name, type]) => fieldOf(name, type)));
}

/** Only text `asWritten` tells the decimal 2.0 from the bigint 2, which a variant prints alike. */
function typeOf(node: JsonNode, asWritten: boolean): DataType {
  if (node.kind === "null") return NULL;
  const types = node.items.map((item) => typeOf(item, asWritten));
  if (node.kind === "array") return arrayOf(types.reduce(merge, NULL));
  if (node.kind === "object") return structOf(types.map((type, i) => fieldOf(node.keys[i], type)));
  const isAmbiguous = node.kind === "integer" || node.kind === "float" || /^\d{4}-\d\d-\d\d/.test(node.text);
  if (asWritten || !isAmbiguous) return scalarOf(node, asWritten)[1];
  throw unsupported(
    "The schema of a stored variant that holds numbers or dates",
    "Ask for the schema of `parse_json(text)` itself.",
  );
}

function schemaText(type: DataType): string {
  if (type.kind === "array") return `ARRAY<${schemaText(type.element)}>`;
  if (type.kind !== "struct") return sqlString(type);
  const fields = type.fields.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return `OBJECT<${fields.map((field) => `${quoteIfNeeded(field.name)}: ${schemaText(field.type)}`).join(", ")}>`;
}

function describe(variant: Typed, print: (type: DataType) => string): Typed {
  if (variant.kind !== "script" || (variant.fn !== parseStrictly && variant.fn !== parseTolerantly))
    return script(STRING, [variant], (text: string) => print(typeOf(parseVariant(text), false)));
  const parse = variant.fn as typeof parseTolerantly;
  return script(STRING, variant.args, (text: string) => parse(text) && print(typeOf(parseVariant(text), true)), {
    nullable: true,
  });
}

export const variantSchemas: FunctionDefinition[] = [
  { name: "schema_of_variant", params: [VARIANT], resolve: ({ args: [variant] }) => describe(variant, schemaText) },
  {
    kind: "aggregate",
    name: "schema_of_variant_agg",
    params: [VARIANT],
    async resolve(call) {
      const seen = await call.invoke("collect_set", describe(call.args[0], JSON.stringify));
      return script(STRING, [seen], (types: string[]) =>
        schemaText(types.map((type): DataType => JSON.parse(type)).reduce(merge, NULL)),
      );
    },
  },
];

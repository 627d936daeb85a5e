/** Spark's schema inference for JSON. */
import { unsupported } from "../../../plan/errors.js";
import {
  arrayOf,
  BOOLEAN,
  type DataType,
  DOUBLE,
  decimalOf,
  fieldOf,
  LONG,
  MAX_DECIMAL_PRECISION,
  NULL,
  STRING,
  type StructField,
  type StructType,
  structOf,
  TIMESTAMP,
} from "../../../plan/types.js";
import { plainDecimal, readExact, readIntegral } from "../numbers.js";
import { timeReader } from "../times.js";
import { widerNumber } from "../widen.js";
import type { JsonOptions } from "./options.js";
import type { JsonNode } from "./syntax.js";

/** How deep an inferred schema may nest. */
export const MAX_INFERRED_DEPTH = 64;

function byName(a: StructField, b: StructField): number {
  return Number(a.name > b.name) - Number(a.name < b.name);
}

function decimalFor(text: string): DataType | undefined {
  const number = readExact(text);
  if (!number) return undefined;
  const scale = Math.max(number.scale, 0);
  const precision = Math.max(number.precision - number.scale, 0) + scale;
  return precision <= MAX_DECIMAL_PRECISION ? decimalOf(precision, scale) : undefined;
}

function mergeFields(a: StructType, fields: readonly StructField[]): StructType {
  const merged = new Map(a.fields.map((field) => [field.name, field]));
  let changed = false;
  for (const field of fields) {
    const known = merged.get(field.name)?.type;
    const type = known ? mergeJsonTypes(known, field.type) : field.type;
    if (type === known) continue;
    merged.set(field.name, fieldOf(field.name, type));
    changed = true;
  }
  return changed ? structOf([...merged.values()].sort(byName)) : a;
}

/** A type for the values of both. It is `a` itself if that will do. */
export function mergeJsonTypes(a: DataType, b: DataType): DataType {
  if (a === b || b.kind === "null") return a;
  if (a.kind === "null") return b;
  if (a.kind === "struct" && b.kind === "struct") return mergeFields(a, b.fields);
  if (a.kind !== "array" || b.kind !== "array") return widerNumber(a, b) ?? STRING;
  const element = mergeJsonTypes(a.element, b.element);
  return element === a.element ? a : arrayOf(element);
}

/** Gives the type of one value, in which what is not yet known is the null type. */
export function jsonTyper(options: JsonOptions): (node: JsonNode) => DataType {
  const readTimestamp = timeReader(TIMESTAMP, { ...options, timeFallback: false });
  const plain = plainDecimal(options.locale);
  const stringType = (text: string): DataType => {
    if (text === "") return NULL;
    const number = options.prefersDecimal ? readExact(plain(text)) : undefined;
    const decimal = number && number.scale >= 0 && number.scale <= number.precision ? decimalFor(plain(text)) : undefined;
    return decimal ?? (options.inferTimestamp && readTimestamp?.(text) !== undefined ? TIMESTAMP : STRING);
  };
  const typeOf = (node: JsonNode, depth: number): DataType => {
    if (depth > MAX_INFERRED_DEPTH) {
      const what = `Inferring a schema for JSON that nests deeper than ${MAX_INFERRED_DEPTH} levels`;
      throw unsupported(what, "Give a schema, with STRING for the deep part.");
    }
    const children = node.items.map((item) => typeOf(item, depth + 1));
    if (node.kind === "array") return arrayOf(children.reduce(mergeJsonTypes, NULL));
    if (node.kind === "object")
      return mergeFields(
        structOf([]),
        children.map((type, i) => fieldOf(node.keys[i], type)),
      );
    if (node.kind === "null") return NULL;
    if (node.kind === "string") return stringType(node.text);
    if (options.primitivesAsString) return STRING;
    if (node.kind === "boolean") return BOOLEAN;
    if (node.kind === "integer" && readIntegral(node.text, "long") !== undefined) return LONG;
    return (node.kind === "integer" || options.prefersDecimal ? decimalFor(node.text) : undefined) ?? DOUBLE;
  };
  return (node) => typeOf(node, 0);
}

/** The final form: what stayed unknown is a string, and empty structs and names are dropped. Undefined if nothing is left. */
export function settleJsonType(type: DataType, options: JsonOptions): DataType | undefined {
  if (type.kind === "null") return options.dropFieldIfAllNull ? undefined : STRING;
  if (type.kind === "array") {
    const element = settleJsonType(type.element, options);
    return element && arrayOf(element);
  }
  if (type.kind !== "struct") return type;
  const fields = type.fields.flatMap((field) => {
    const settled = field.name === "" ? undefined : settleJsonType(field.type, options);
    return settled ? [fieldOf(field.name, settled)] : [];
  });
  return fields.length ? structOf(fields) : undefined;
}

/** JSON text to datums, with Spark's rules for what fits a type and for what is kept of a record that does not. */
import type { Datum } from "../../../plan/datum.js";
import { parseCalendarInterval } from "../../../plan/time/index.js";
import { type DataType, quoteIfNeeded, type StructField, structOf } from "../../../plan/types.js";
import { variantOfJson } from "../../functions/semistructured/variant/value.js";
import { plainDecimal, readDecimal, readIntegral } from "../numbers.js";
import { misfit, type Parsed, type Problem, unreadable } from "../record.js";
import { type TextReader, timeReader } from "../times.js";
import type { JsonOptions } from "./options.js";
import { compactJson, numberOf } from "./rewrite.js";
import { type JsonNode, parseJson } from "./syntax.js";

interface Reading {
  readonly source: string;
  problem?: Problem;
}

/** Undefined if the node does not fit. A struct with a field that does not fit is kept, and only sets `problem`. */
type Converter = (node: JsonNode, reading: Reading) => Datum | undefined;

const NON_NUMERIC = /^(NaN|[+-]?Infinity|[+-]INF)$/;
const BASE64 = /^(?:\s*[A-Za-z0-9+/]{4})*\s*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?\s*$/;

function isNumber(node: JsonNode): boolean {
  return node.kind === "integer" || node.kind === "float";
}

function fromString(read: TextReader): Converter {
  return (node) => (node.kind === "string" && node.text !== "" ? read(node.text) : undefined);
}

function scalarConverter(type: DataType, options: JsonOptions): Converter {
  switch (type.kind) {
    case "boolean":
      return (node) => (node.kind === "boolean" ? node.text === "true" : undefined);
    case "byte":
      // Spark's parser takes a byte for unsigned too.
      return (node) => {
        const value = node.kind === "integer" ? Number(node.text) : Number.NaN;
        return value >= -128 && value <= 255 ? (value << 24) >> 24 : undefined;
      };
    case "short":
    case "integer":
    case "long":
      return (node) => (node.kind === "integer" ? readIntegral(node.text, type.kind) : undefined);
    case "float":
    case "double":
      return (node) => {
        const fits = isNumber(node) || (node.kind === "string" && options.allowNonNumericNumbers && NON_NUMERIC.test(node.text));
        if (!fits) return undefined;
        return type.kind === "float" ? Math.fround(numberOf(node)) : numberOf(node);
      };
    case "decimal": {
      const plain = plainDecimal(options.locale);
      const quoted = fromString((text) => readDecimal(plain(text), type));
      return (node, reading) => (isNumber(node) ? readDecimal(node.text, type) : quoted(node, reading));
    }
    case "string":
      return (node, { source }) => {
        if (node.kind === "string") return node.text;
        return options.keepsSpelling ? source.slice(node.start, node.end) : compactJson(node);
      };
    case "variant":
      return variantOfJson;
    case "binary":
      return (node) => (node.kind === "string" && BASE64.test(node.text) ? Buffer.from(node.text, "base64") : undefined);
    case "calendarInterval":
      return fromString(parseCalendarInterval);
    default: {
      const quoted = fromString(timeReader(type, options) ?? (() => undefined));
      if (type.kind !== "timestamp") return quoted;
      return (node, reading) => {
        if (node.kind !== "integer") return quoted(node, reading);
        const seconds = readIntegral(node.text, "long");
        return seconds === undefined ? undefined : BigInt.asIntN(64, BigInt(seconds) * 1_000_000n);
      };
    }
  }
}

function structConverter(fields: readonly StructField[], options: JsonOptions, path: string): Converter {
  const positions = new Map(fields.map((field, i) => [field.name, i]));
  const members = fields.map(({ name, type }) => converter(type, options, `${path}${path && "."}${quoteIfNeeded(name)}`));
  return (node, reading) => {
    if (node.kind !== "object") return undefined;
    const row = new Array<Datum>(fields.length).fill(null);
    for (let i = 0; i < node.keys.length; i++) {
      const position = positions.get(node.keys[i]);
      if (position === undefined) continue;
      const value = members[position](node.items[i], reading);
      if (value !== undefined) row[position] = value;
    }
    return row;
  };
}

function presentConverter(type: DataType, options: JsonOptions, path: string): Converter {
  if (type.kind === "struct") return structConverter(type.fields, options, path);
  if (type.kind !== "array" && type.kind !== "map") return scalarConverter(type, options);
  const item = converter(type.kind === "array" ? type.element : type.value, options, `${path}[]`);
  return (node, reading) => {
    if (node.kind !== (type.kind === "array" ? "array" : "object")) return undefined;
    const items = node.items.map((child) => item(child, reading));
    if (items.includes(undefined)) return undefined;
    return type.kind === "array" ? (items as Datum[]) : [...new Map(node.keys.map((key, i) => [key, items[i] as Datum]))];
  };
}

function converter(type: DataType, options: JsonOptions, path: string): Converter {
  const present = presentConverter(type, options, path);
  return (node, reading) => {
    if (node.kind === "null" && type.kind !== "variant") return null;
    const value = present(node, reading);
    if (value === undefined) reading.problem ??= misfit(path, type, node.text, reading.source.slice(node.start, node.end));
    return value;
  };
}

export type JsonReader = (source: string, root?: ReturnType<typeof parseJson>) => Parsed;

/** Reads a record of a file: an object is a row, and an array of objects is several. `root` spares it a second parse. */
export function jsonRowReader(fields: readonly StructField[], options: JsonOptions): JsonReader {
  const convert = converter(structOf(fields), options, "");
  return (source, root = parseJson(source, options)) => {
    if (root === undefined) return { rows: [] };
    if (typeof root === "string") return unreadable(fields.length, root);
    const objects = root.kind === "array" ? root.items : [root];
    if (objects.some((node) => node.kind !== "object")) return unreadable(fields.length, "it is not a JSON object");
    const reading: Reading = { source };
    const rows = objects.map((node) => convert(node, reading) as Datum[]);
    return { rows, problem: reading.problem };
  };
}

/** Reads the argument of `from_json`, into no row if it is blank. A struct's fields are the row; another type is its one value. */
export function jsonValueReader(type: DataType, options: JsonOptions): JsonReader {
  const convert = converter(type, options, "");
  const width = type.kind === "struct" ? type.fields.length : 1;
  const wrapsObject = type.kind === "array" && type.element.kind === "struct";
  return (source, root = parseJson(source, options)) => {
    if (root === undefined) return { rows: [] };
    if (typeof root === "string") return unreadable(width, root);
    const reading: Reading = { source };
    const value = convert(wrapsObject && root.kind === "object" ? { ...root, kind: "array", items: [root] } : root, reading);
    if (value === undefined || value === null) return unreadable(width, reading.problem?.reason ?? "it is null");
    return { rows: [type.kind === "struct" ? (value as Datum[]) : [value]], problem: reading.problem };
  };
}

/** Casts to and from a variant, which is held as JSON text. */
import type { Datum, DatumRow } from "../../plan/datum.js";
import { SparkError, unsupported } from "../../plan/errors.js";
import { datumText } from "../../plan/text.js";
import {
  BOOLEAN,
  containsType,
  type DataType,
  DOUBLE,
  decimalOf,
  isFloating,
  isNumeric,
  LONG,
  MAX_DECIMAL_PRECISION,
  STRING,
  sqlString,
} from "../../plan/types.js";
import { quoteJson } from "../formats/json/rewrite.js";
import { type JsonNode, type JsonSyntax, parseJson } from "../formats/json/syntax.js";
import { canCast, isNested } from "./cast-rules.js";
import { digitCount, type Exact, parseExact } from "./decimal.js";
import { fitsIn } from "./integers.js";

export const STRICT_JSON: JsonSyntax = {
  allowComments: false,
  allowUnquotedFieldNames: false,
  allowSingleQuotes: false,
  allowNumericLeadingZeros: false,
  allowNonNumericNumbers: false,
  allowBackslashEscapingAnyCharacter: false,
  allowUnquotedControlChars: false,
};

const SYNTAX: JsonSyntax = { ...STRICT_JSON, allowNonNumericNumbers: true };

/** Casts a simple value, giving null if it does not convert. */
type TryCast = (value: Datum, from: DataType, to: DataType) => Datum;

function withoutTrailingZeros(text: string): string {
  return text.includes(".") ? text.replace(/\.?0*$/, "") : text;
}

/** As JSON text, bytes could not be told from their Base64, nor an instant from a string with an offset. */
export function checkFitsVariant(type: DataType): void {
  if (containsType(type, ({ kind }) => kind === "binary"))
    throw unsupported("BINARY in a VARIANT", "Store its `base64` instead.");
  if (containsType(type, ({ kind }) => kind === "timestamp"))
    throw unsupported("TIMESTAMP in a VARIANT", "Cast it to STRING or TIMESTAMP_NTZ first.");
}

/** The JSON of a simple value or of an array. */
export function toVariant(value: Datum, type: DataType, zone: string): string {
  if (value === null) return "null";
  if (type.kind === "array") return `[${(value as DatumRow).map((item) => toVariant(item, type.element, zone)).join(",")}]`;
  const text = datumText(value, type, zone);
  if (type.kind === "decimal") return withoutTrailingZeros(text);
  const isBare = isFloating(type)
    ? Number.isFinite(value)
    : isNumeric(type) || type.kind === "boolean" || type.kind === "variant";
  return isBare ? text : quoteJson(text);
}

/** A JSON scalar in the type that Spark stores it as. Text `asWritten` is a user's, and not yet a variant's own. */
export function scalarOf({ kind, text }: JsonNode, asWritten = false): readonly [Datum, DataType] {
  if (kind === "string") return [text, STRING];
  if (kind === "boolean") return [text === "true", BOOLEAN];
  if (kind === "integer" && fitsIn(BigInt(text), LONG)) return [BigInt(text), LONG];
  // A stored decimal has no trailing zero, so 1000.0 is a double.
  if (/^-?[\d.]+$/.test(text) && (asWritten || !text.endsWith(".0"))) {
    const { unscaled, scale } = parseExact(withoutTrailingZeros(text)) as Exact;
    const precision = Math.max(digitCount(unscaled), scale);
    if (precision <= MAX_DECIMAL_PRECISION) return [unscaled, decimalOf(precision, scale)];
  }
  return [Number(text.replace("INF", "Infinity")), DOUBLE];
}

/** A part that does not convert raises, or else becomes null. */
export function fromVariant(json: string, to: DataType, raises: boolean, tryCast: TryCast): Datum {
  const textOf = (node: JsonNode): string => json.slice(node.start, node.end);

  const container = (node: JsonNode, type: DataType): Datum => {
    if (type.kind === "string") return textOf(node);
    if (node.kind === "array") return type.kind === "array" ? node.items.map((item) => convert(item, type.element)) : null;
    if (type.kind === "map") return node.keys.map((key, i) => [key, convert(node.items[i], type.value)]);
    if (type.kind !== "struct") return null;
    return type.fields.map((field) => {
      const member = node.items[node.keys.lastIndexOf(field.name)];
      return member ? convert(member, field.type) : null;
    });
  };

  const scalar = (node: JsonNode, type: DataType): Datum => {
    const [value, from] = scalarOf(node);
    return !isNested(type) && canCast(from, type, "ansi") ? tryCast(value, from, type) : null;
  };

  const convert = (node: JsonNode, type: DataType): Datum => {
    if (type.kind === "variant") return textOf(node);
    if (node.kind === "null") return null;
    const value = node.kind === "array" || node.kind === "object" ? container(node, type) : scalar(node, type);
    if (value !== null || !raises) return value;
    throw new SparkError(
      "INVALID_VARIANT_CAST",
      `The variant value \`${textOf(node)}\` cannot be cast to ${sqlString(type)}. Use \`try_variant_get\` to get NULL instead.`,
    );
  };

  return convert(parseJson(json, SYNTAX) as JsonNode, to);
}

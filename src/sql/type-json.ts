import { SparkError } from "../plan/errors.js";
import { arrayOf, type DataType, fieldOf, mapOf, type StructField, structOf } from "../plan/types.js";
import { describeValue, isRecord } from "../plan/values.js";
import { parseDataType } from "./index.js";

function invalid(json: unknown): SparkError {
  return new SparkError("INVALID_JSON_DATA_TYPE", `${describeValue(json)} is not a type or a field as schema.json() writes it.`);
}

function fieldOfJson(json: unknown): StructField {
  if (!isRecord(json) || typeof json.name !== "string") throw invalid(json);
  const field = fieldOf(json.name, typeOfJson(json.type), json.nullable !== false);
  const comment = isRecord(json.metadata) ? json.metadata.comment : undefined;
  return typeof comment === "string" ? { ...field, comment } : field;
}

/** Reads Spark's JSON form of a type, already parsed. */
export function typeOfJson(json: unknown): DataType {
  if (typeof json === "string") return parseDataType(json);
  if (!isRecord(json)) throw invalid(json);
  if (json.type === "array") return arrayOf(typeOfJson(json.elementType), json.containsNull !== false);
  if (json.type === "map") return mapOf(typeOfJson(json.keyType), typeOfJson(json.valueType), json.valueContainsNull !== false);
  if (Array.isArray(json.fields)) return structOf(json.fields.map(fieldOfJson));
  throw invalid(json);
}

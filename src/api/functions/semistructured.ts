/** JSON, CSV, XML and variants. */
import type { Many, OptionValues } from "../arguments.js";
import type { Column } from "../column.js";
import { type DataTypeLike, StructType } from "../types/data-types.js";
import { type Col, define, type Val } from "./define.js";

/** Reads JSON text as a type, given as a `DataType` or DDL text. */
export const from_json: (col: Col, schema: Val<DataTypeLike>, options?: OptionValues) => Column = define(
  "from_json",
  "col @schema %options?",
);
/** Reads XML text as a type, given as a `DataType` or DDL text. */
export const from_xml: (col: Col, schema: Val<DataTypeLike>, options?: OptionValues) => Column = define(
  "from_xml",
  "col @schema %options?",
);
/** Writes a nested value as JSON text. */
export const to_json: (col: Col, options?: OptionValues) => Column = define("to_json", "col %options?");
/** Writes a nested value as CSV text. */
export const to_csv: (col: Col, options?: OptionValues) => Column = define("to_csv", "col %options?");
/** Writes a nested value as XML text. */
export const to_xml: (col: Col, options?: OptionValues) => Column = define("to_xml", "col %options?");
/** The DDL text of the type of a constant JSON sample. */
export const schema_of_json: (sample: Val<string>, options?: OptionValues) => Column = define(
  "schema_of_json",
  "'sample %options?",
);
/** The DDL text of the type of a constant CSV sample. */
export const schema_of_csv: (sample: Val<string>, options?: OptionValues) => Column = define(
  "schema_of_csv",
  "'sample %options?",
);
/** The DDL text of the type of a constant XML sample. */
export const schema_of_xml: (sample: Val<string>, options?: OptionValues) => Column = define(
  "schema_of_xml",
  "'sample %options?",
);
/** The text at a path such as `$.a[0]` in JSON text. */
export const get_json_object: (col: Col, path: Val<string>) => Column = define("get_json_object", "col 'path");
/** A column of text for each of these top-level fields of JSON text. */
export const json_tuple: (col: Col, ...fields: Many<Val<string>>) => Column = define("json_tuple", "col 'fields...");
/** The number of elements of a JSON array. */
export const json_array_length: (col: Col) => Column = define("json_array_length", "col");
/** The top-level keys of a JSON object. */
export const json_object_keys: (col: Col) => Column = define("json_object_keys", "col");
/** Reads JSON text as a variant. */
export const parse_json: (col: Col) => Column = define("parse_json", "col");
/** Reads JSON text as a variant, or gives null. */
export const try_parse_json: (col: Col) => Column = define("try_parse_json", "col");
/** Converts an array, a map or a struct to a variant. */
export const to_variant_object: (col: Col) => Column = define("to_variant_object", "col");
/** The part of a variant at a path, cast to a type. */
export const variant_get: (v: Col, path: Val<string>, targetType: Val<string>) => Column = define(
  "variant_get",
  "v 'path 'targetType",
);
/** The part of a variant at a path, cast to a type, or null if the cast fails. */
export const try_variant_get: (v: Col, path: Val<string>, targetType: Val<string>) => Column = define(
  "try_variant_get",
  "v 'path 'targetType",
);
/** Whether the variant is JSON's null. */
export const is_variant_null: (v: Col) => Column = define("is_variant_null", "v");
/** Whether the variant is well-formed. */
export const is_valid_variant: (v: Col) => Column = define("is_valid_variant", "v");
/** The DDL text of the type of a variant. */
export const schema_of_variant: (v: Col) => Column = define("schema_of_variant", "v");
/** The DDL text of the type of all variants of a group. */
export const schema_of_variant_agg: (v: Col) => Column = define("schema_of_variant_agg", "v");
/** The variant without the parts at these paths. */
export const variant_delete: (v: Col, ...paths: Many<Val<string>>) => Column = define("variant_delete", "v 'paths...");
/** The variant with a value inserted at a path. */
export const variant_insert: (v: Col, path: Val<string>, value: Col) => Column = define("variant_insert", "v 'path value");
/** The variant with a value inserted at a path, or null if that fails. */
export const try_variant_insert: (v: Col, path: Val<string>, value: Col) => Column = define(
  "try_variant_insert",
  "v 'path value",
);
/** The variant with the part at a path set. */
export const variant_set: (
  v: Col,
  path: Val<string>,
  value: Col,
  create_if_missing?: Val<boolean> | { create_if_missing?: Val<boolean> },
) => Column = define("variant_set", "v 'path value 'create_if_missing?", { defaults: { create_if_missing: true } });
/** The variant with the part at a path set, or null if that fails. */
export const try_variant_set: (
  v: Col,
  path: Val<string>,
  value: Col,
  create_if_missing?: Val<boolean> | { create_if_missing?: Val<boolean> },
) => Column = define("try_variant_set", "v 'path value 'create_if_missing?", { defaults: { create_if_missing: true } });
/** The variant with a value added to the array at a path. */
export const variant_array_append: (v: Col, path: Val<string>, value: Col) => Column = define(
  "variant_array_append",
  "v 'path value",
);
/** The variant with a value added to the array at a path, or null if that fails. */
export const try_variant_array_append: (v: Col, path: Val<string>, value: Col) => Column = define(
  "try_variant_array_append",
  "v 'path value",
);
/** The variant without its nulls. */
export const variant_strip_nulls: (v: Col, include_arrays?: Val<boolean> | { include_arrays?: Val<boolean> }) => Column = define(
  "variant_strip_nulls",
  "v 'include_arrays?",
  { defaults: { include_arrays: true } },
);

const parseCsv = define("from_csv", "col 'schema %options?");
/** Reads a line of CSV as a struct, whose type is a `StructType` or DDL text. */
export function from_csv(col: Col, schema: Val<string | StructType>, options?: OptionValues): Column {
  return parseCsv(col, schema instanceof StructType ? schema.toDDL() : schema, options);
}

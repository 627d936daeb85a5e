/** Reads and replaces the parts of structs, arrays and maps. */

import { SparkError } from "../../plan/errors.js";
import { INT, STRING, type StructType, sqlString } from "../../plan/types.js";
import { outOfBounds } from "../functions/collection/arrays.js";
import { typeMismatch } from "../functions/definition.js";
import { constant, fragment, makeStruct, raw, sql, structField } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import { mapElements, whereThere } from "../ir/nested.js";
import type { Typed } from "../ir/typed.js";
import { type Settings, sameName } from "../settings.js";
import { cast } from "../types/cast.js";
import { coerce, commonType } from "../types/coercion.js";

function fieldIndex({ fields }: StructType, name: string, settings: Settings): number {
  const found = [...fields.keys()].filter((i) => sameName(fields[i].name, name, settings));
  if (found.length === 1) return found[0];
  if (found.length)
    throw new SparkError("AMBIGUOUS_REFERENCE_TO_FIELDS", `The field \`${name}\` appears ${found.length} times in the struct.`);
  throw new SparkError(
    "FIELD_NOT_FOUND",
    `No such struct field \`${name}\` in ${fields.map((field) => `\`${field.name}\``).join(", ")}.`,
  );
}

export function extractField(base: Typed, name: string, settings: Settings): Typed {
  return extract(base, { ...constant(name, STRING), name }, settings);
}

function wrongKey(base: Typed, key: Typed, expected: string): SparkError {
  return typeMismatch(
    { name: "[]", args: [base, key] },
    "UNEXPECTED_INPUT_TYPE",
    `the key must be ${expected}, not ${sqlString(key.type)}.`,
  );
}

function arrayElement(array: Typed, element: Typed["type"], key: Typed, settings: Settings): Typed {
  const integral = coerce(key, "integral", settings);
  if (!integral) throw wrongKey(array, key, "an integer");
  const index = cast(integral, INT, settings);
  const outside = settings.ansi ? outOfBounds("INVALID_ARRAY_INDEX", index, fragment`len(${array})`, "get") : raw("NULL");
  return sql(element, {
    nullable: true,
  })`CASE WHEN ${index} >= len(${array}) OR (${index} < 0 AND ${array} IS NOT NULL) THEN ${outside}
    ELSE list_extract(${array}, CAST(${index} AS BIGINT) + 1) END`;
}

/** `base[key]` and `base.key`. */
export function extract(base: Typed, key: Typed, settings: Settings): Typed {
  const { type } = base;
  const field = key.kind === "constant" && key.type.kind === "string" && key.value !== null ? (key.value as string) : undefined;
  if (type.kind === "struct") {
    if (field === undefined)
      throw new SparkError("INVALID_EXTRACT_FIELD_TYPE", `A field name must be a string literal, not "${key.name}".`);
    return { ...structField(base, fieldIndex(type, field, settings)), name: `${base.name}.${field}` };
  }
  if (type.kind === "array" && type.element.kind === "struct" && field !== undefined) {
    const index = fieldIndex(type.element, field, settings);
    const members = mapElements(base, (element) => structField(element, index));
    return { ...members, name: `${base.name}.${field}`, key: joinKey(".", keyOf(base), field) };
  }
  const name = `${base.name}[${key.name}]`;
  if (type.kind === "null") return { ...constant(null, type), name };
  if (type.kind === "array") return { ...arrayElement(base, type.element, key, settings), name };
  if (type.kind === "map") {
    const fitted =
      coerce(key, type.key, settings) ?? (commonType([key.type, type.key], settings) && cast(key, type.key, settings));
    if (!fitted) throw wrongKey(base, key, sqlString(type.key));
    return { ...sql(type.value, { nullable: true })`map_extract_value(${base}, ${fitted})`, name };
  }
  throw new SparkError(
    "INVALID_EXTRACT_BASE_FIELD_TYPE",
    `Can't extract a value from "${base.name}": it is ${sqlString(type)}, not a struct, array or map.`,
  );
}

/** Sets the field at `path` or, without a value, drops it. */
export function updateField(
  struct: Typed,
  [name, ...rest]: readonly string[],
  value: Typed | undefined,
  settings: Settings,
): Typed {
  const call = { name: "update_fields", args: [struct] };
  if (struct.type.kind !== "struct")
    throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `it needs a struct, not ${sqlString(struct.type)}.`);
  const replacement = rest.length ? updateField(extractField(struct, name, settings), rest, value, settings) : value;
  const added = replacement ? [{ name, value: replacement }] : [];
  const { fields } = struct.type;
  const members = fields.flatMap((field, i) =>
    sameName(field.name, name, settings)
      ? added
      : [{ name: field.name, value: { ...structField(struct, i), nullable: field.nullable } }],
  );
  if (!fields.some((field) => sameName(field.name, name, settings))) members.push(...added);
  if (members.length === 0) throw typeMismatch(call, "CANNOT_DROP_ALL_FIELDS", "a struct must keep at least one field.");
  const rebuilt = makeStruct(members);
  const step = value ? `WithField(${replacement?.name})` : "dropfield()";
  return {
    ...whereThere(struct, rebuilt),
    name: `update_fields(${struct.name}, ${step})`,
  };
}

/** Spark's JSON form of a data type, which `schema.json()` gives and Parquet footers hold. */
import { asNullable, type DataType, isIntegral, simpleString } from "../../plan/types.js";
import { typeOfJson } from "../../sql/type-json.js";

export type TypeJson =
  | string
  | { type: "array"; elementType: TypeJson; containsNull: boolean }
  | { type: "map"; keyType: TypeJson; valueType: TypeJson; valueContainsNull: boolean }
  | { type: "struct"; fields: { name: string; type: TypeJson; nullable: boolean; metadata: object }[] };

/** As a Parquet footer describes it: everything is nullable, and void is the boolean that DuckDB stores it as. */
export function typeToJson(type: DataType): TypeJson {
  switch (type.kind) {
    case "array":
      return { type: "array", elementType: typeToJson(type.element), containsNull: true };
    case "map":
      return { type: "map", keyType: typeToJson(type.key), valueType: typeToJson(type.value), valueContainsNull: true };
    case "struct": {
      const fields = type.fields.map((field) => ({
        name: field.name,
        type: typeToJson(field.type),
        nullable: true,
        metadata: {},
      }));
      return { type: "struct", fields };
    }
    case "null":
      return "boolean";
    default:
      return isIntegral(type) ? type.kind : simpleString(type);
  }
}

/** Undefined if the text is no such JSON. */
export function typeFromJson(text: string): DataType | undefined {
  try {
    return asNullable(typeOfJson(JSON.parse(text)));
  } catch {
    return undefined;
  }
}

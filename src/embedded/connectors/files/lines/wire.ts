/** The JSON in which rows that were parsed here travel among the lines that DuckDB parses. It loses nothing. */
import type { Datum, DatumRow, MapEntries } from "../../../../plan/datum.js";
import { decimalText } from "../../../../plan/text.js";
import type { DataType } from "../../../../plan/types.js";
import { physicalType } from "../../../engine/physical.js";
import type { Carrier } from "../../../formats/carrier.js";
import { sql } from "../../../ir/build.js";

export const WIRE: Carrier = {
  key: (_, index) => `f${index}`,
  scalar(type) {
    switch (type.kind) {
      case "date":
        return { sqlType: "INTEGER", convert: (days) => sql(type)`DATE '1970-01-01' + ${days}` };
      case "timestamp":
      case "timestampNtz":
        return { sqlType: "BIGINT", convert: (micros) => sql(type)`make_timestamp(${micros})` };
      case "binary":
        return { sqlType: "VARCHAR", convert: (hex) => sql(type)`unhex(${hex})` };
      default:
        return { sqlType: physicalType(type) };
    }
  },
};

export function toWire(value: Datum, type: DataType): string {
  if (value === null) return "null";
  switch (type.kind) {
    case "struct":
      return `{${type.fields.map((field, i) => `"f${i}":${toWire((value as DatumRow)[i], field.type)}`).join(",")}}`;
    case "array":
      return `[${(value as DatumRow).map((element) => toWire(element, type.element)).join(",")}]`;
    case "map":
      return `{${(value as MapEntries).map(([key, item]) => `${JSON.stringify(key)}:${toWire(item, type.value)}`).join(",")}}`;
    case "float":
    case "double":
      return Object.is(value, -0) ? '"-0.0"' : `"${value}"`;
    case "decimal":
      return `"${decimalText(value as bigint, type.scale)}"`;
    case "binary":
      return `"${Buffer.from(value as Uint8Array).toString("hex")}"`;
    default:
      return typeof value === "string" ? JSON.stringify(value) : String(value);
  }
}

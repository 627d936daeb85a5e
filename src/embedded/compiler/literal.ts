import type { CalendarInterval, Datum, DatumRow, MapEntries } from "../../plan/datum.js";
import { decimalText } from "../../plan/text.js";
import type { DataType } from "../../plan/types.js";
import { physicalType, quoteText } from "../engine/physical.js";

function listSql(values: DatumRow, type: DataType): string {
  return values.length ? `[${values.map((value) => literalSql(value, type)).join(", ")}]` : `CAST([] AS ${physicalType(type)}[])`;
}

/** SQL for a datum, in exactly its physical type. */
export function literalSql(value: Datum, type: DataType): string {
  const typed = (text: string): string => `CAST(${text} AS ${physicalType(type)})`;
  if (value === null) return typed("NULL");
  switch (type.kind) {
    case "boolean":
      return String(value);
    case "string":
    case "variant":
      return typed(quoteText(value as string));
    case "binary":
      return `from_hex('${Buffer.from(value as Uint8Array).toString("hex")}')`;
    case "float":
    case "double":
      return typed(`'${Object.is(value, -0) ? "-0.0" : value}'`);
    case "decimal":
      return typed(`'${decimalText(value as bigint, type.scale)}'`);
    case "date":
      return `(DATE '1970-01-01' + CAST(${value} AS INTEGER))`;
    case "timestamp":
    case "timestampNtz":
      return `make_timestamp(CAST(${value} AS BIGINT))`;
    case "calendarInterval": {
      const { months, days, micros } = value as CalendarInterval;
      return `(to_months(CAST(${months} AS INTEGER)) + to_days(CAST(${days} AS INTEGER)) + to_microseconds(CAST(${micros} AS BIGINT)))`;
    }
    case "array":
      return listSql(value as DatumRow, type.element);
    case "map": {
      const side = (index: 0 | 1): DatumRow => (value as MapEntries).map((entry) => entry[index]);
      return `map(${listSql(side(0), type.key)}, ${listSql(side(1), type.value)})`;
    }
    case "struct": {
      const members = type.fields.map((field, i) => `f${i} := ${literalSql((value as DatumRow)[i], field.type)}`);
      return `struct_pack(${members.join(", ") || "f0 := true"})`;
    }
    default:
      return typed(String(value));
  }
}

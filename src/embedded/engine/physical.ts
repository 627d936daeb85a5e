import type { DataType, SimpleKind } from "../../plan/types.js";

const SIMPLE: Record<SimpleKind | "yearMonthInterval" | "dayTimeInterval", string> = {
  null: "BOOLEAN",
  boolean: "BOOLEAN",
  byte: "TINYINT",
  short: "SMALLINT",
  integer: "INTEGER",
  long: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "VARCHAR",
  binary: "BLOB",
  date: "DATE",
  // An instant is kept as its UTC wall time: TIMESTAMPTZ would send every operation through ICU.
  timestamp: "TIMESTAMP",
  timestampNtz: "TIMESTAMP",
  yearMonthInterval: "INTEGER",
  dayTimeInterval: "BIGINT",
  calendarInterval: "INTERVAL",
  variant: "VARCHAR",
};

/**
 * The DuckDB type that holds a Spark type. Struct fields are called `f0`, `f1` and so on, because Spark allows repeated and
 * empty names; a struct with no fields holds one `true`.
 */
export function physicalType(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "array":
      return `${physicalType(type.element)}[]`;
    case "map":
      return `MAP(${physicalType(type.key)}, ${physicalType(type.value)})`;
    case "struct":
      return `STRUCT(${type.fields.map((field, i) => `f${i} ${physicalType(field.type)}`).join(", ") || "f0 BOOLEAN"})`;
    default:
      return SIMPLE[type.kind];
  }
}

/** A DuckDB string literal. */
export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  // A NUL would end the statement.
  return text.includes("\0") ? `(${quoted.replaceAll("\0", "' || chr(0) || '")})` : quoted;
}

/** A DuckDB identifier. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** What a resolved column is called in SQL. */
export function columnName(field: { readonly id: number }): string {
  return `c${field.id}`;
}

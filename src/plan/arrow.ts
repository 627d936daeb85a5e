/** Converts between rows and Apache Arrow. Import it lazily: Arrow is slow to load. */
import * as arrow from "apache-arrow";
import type { CalendarInterval, Datum, DatumRow, MapEntries } from "./datum.js";
import { SparkError, unsupported } from "./errors.js";
import { floorDiv, MILLIS_PER_DAY } from "./time/calendar.js";
import * as types from "./types.js";
import { fromUserValue, toUserValue } from "./values.js";

const { Type } = arrow;

function arrowField(name: string, type: types.DataType, nullable: boolean): arrow.Field {
  return new arrow.Field(name, arrowType(type), nullable);
}

function entryType({ key, value, valueContainsNull }: types.MapType): types.StructType {
  return types.structOf([types.fieldOf("key", key, false), types.fieldOf("value", value, valueContainsNull)]);
}

const SIMPLE_TYPES = {
  null: () => new arrow.Null(),
  boolean: () => new arrow.Bool(),
  byte: () => new arrow.Int8(),
  short: () => new arrow.Int16(),
  integer: () => new arrow.Int32(),
  long: () => new arrow.Int64(),
  float: () => new arrow.Float32(),
  double: () => new arrow.Float64(),
  string: () => new arrow.Utf8(),
  variant: () => new arrow.Utf8(),
  binary: () => new arrow.Binary(),
  date: () => new arrow.DateDay(),
  timestamp: () => new arrow.TimestampMicrosecond("UTC"),
  timestampNtz: () => new arrow.TimestampMicrosecond(),
  yearMonthInterval: () => new arrow.IntervalYearMonth(),
  dayTimeInterval: () => new arrow.DurationMicrosecond(),
  calendarInterval: () => new arrow.IntervalMonthDayNano(),
};

function arrowType(type: types.DataType): arrow.DataType {
  if (type.kind === "decimal") return new arrow.Decimal(type.scale, type.precision, 128);
  if (type.kind === "array") return new arrow.List(arrowField("element", type.element, type.containsNull));
  if (type.kind === "map") return new arrow.Map_(arrowField("entries", entryType(type), false) as never);
  if (type.kind === "struct")
    return new arrow.Struct(type.fields.map((field) => arrowField(field.name, field.type, field.nullable)));
  return SIMPLE_TYPES[type.kind]();
}

function bitmap(values: readonly Datum[], isSet: (value: Datum) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(values.length / 64) * 8);
  for (let i = 0; i < values.length; i++) if (isSet(values[i])) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

function offsetsOf(items: readonly ({ readonly length: number } | null)[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (let i = 0; i < items.length; i++) offsets[i + 1] = offsets[i] + (items[i]?.length ?? 0);
  return offsets;
}

/** The two 64-bit words of a 128-bit value, low word first. */
function wordsOf(value: Datum): bigint[] {
  if (typeof value === "bigint") return [value, value >> 64n];
  if (value === null) return [0n, 0n];
  const { months, days, micros } = value as CalendarInterval;
  return [(BigInt(days) << 32n) | BigInt(months >>> 0), micros * 1000n];
}

/** Buffers are filled directly, because Arrow's builders round timestamps to milliseconds. */
function buffersOf(type: types.DataType, target: arrow.DataType, values: readonly Datum[]): object {
  switch (type.kind) {
    case "null":
      return {};
    case "boolean":
      return { data: bitmap(values, (value) => value === true) };
    case "string":
    case "variant":
    case "binary": {
      const chunks = values.map((value) => (value instanceof Uint8Array ? value : Buffer.from((value as string | null) ?? "")));
      return { valueOffsets: offsetsOf(chunks), data: new Uint8Array(Buffer.concat(chunks)) };
    }
    case "decimal":
    case "calendarInterval":
      return { data: new target.ArrayType(BigInt64Array.from(values.flatMap(wordsOf)).buffer) };
    case "array":
    case "map": {
      const lists = values as (Datum[] | null)[];
      const child = dataOf(
        type.kind === "map" ? entryType(type) : type.element,
        lists.flatMap((list) => list ?? []),
      );
      return { valueOffsets: offsetsOf(lists), child };
    }
    case "struct":
      return {
        children: type.fields.map((field, i) =>
          dataOf(
            field.type,
            values.map((row) => (row as DatumRow | null)?.[i] ?? null),
          ),
        ),
      };
    default: {
      const zero = target.ArrayType === BigInt64Array ? 0n : 0;
      return { data: target.ArrayType.from(values, (value: Datum) => value ?? zero) };
    }
  }
}

function dataOf(type: types.DataType, values: readonly Datum[]): arrow.Data {
  const target = arrowType(type);
  const nullCount = values.reduce((count: number, value) => count + Number(value === null), 0);
  const nullBitmap = nullCount > 0 ? bitmap(values, (value) => value !== null) : undefined;
  return arrow.makeData({ type: target, length: values.length, nullCount, nullBitmap, ...buffersOf(type, target, values) });
}

/** The rows as one Arrow table, with the Arrow types that Spark uses. A variant is its JSON text. */
export function rowsToArrow(schema: types.StructType, rows: readonly DatumRow[]): arrow.Table {
  const data = dataOf(schema, rows) as arrow.Data<arrow.Struct>;
  // Arrow's constructors merge fields by name, so columns that share one are named only afterwards.
  const fields = data.type.children;
  const numbered = new arrow.Struct(fields.map((field, i) => field.clone({ name: String(i) })));
  const hasTwins = new Set(fields.map((field) => field.name)).size < fields.length;
  const type = hasTwins ? numbered : data.type;
  const table = new arrow.Table(new arrow.RecordBatch(new arrow.Schema(type.children), data.clone(type)));
  if (!hasTwins) return table;
  for (const { schema: named } of [table, ...table.batches])
    named.fields.forEach((field, i) => void Object.assign(field, { name: fields[i].name }));
  return table;
}

function sparkType(type: arrow.DataType): types.DataType {
  const child = (): arrow.Field => type.children[0];
  switch (type.typeId) {
    case Type.Null:
      return types.NULL;
    case Type.Bool:
      return types.BOOLEAN;
    case Type.Int: {
      const { bitWidth, isSigned } = type as arrow.Int;
      return (
        [types.BYTE, types.SHORT, types.INT, types.LONG][Math.log2(bitWidth / 8) + Number(!isSigned)] ?? types.decimalOf(20, 0)
      );
    }
    case Type.Float:
      return (type as arrow.Float).precision === arrow.Precision.DOUBLE ? types.DOUBLE : types.FLOAT;
    case Type.Utf8:
    case Type.LargeUtf8:
      return types.STRING;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.FixedSizeBinary:
      return types.BINARY;
    case Type.Date:
      return types.DATE;
    case Type.Timestamp:
      return (type as arrow.Timestamp).timezone ? types.TIMESTAMP : types.TIMESTAMP_NTZ;
    case Type.Duration:
      return types.DAY_TIME;
    case Type.List:
    case Type.FixedSizeList:
      return types.arrayOf(sparkType(child().type), child().nullable);
    case Type.Map: {
      const [key, value] = child().type.children as arrow.Field[];
      return types.mapOf(sparkType(key.type), sparkType(value.type), value.nullable);
    }
    case Type.Struct:
      return sparkSchema(type.children);
    case Type.Dictionary:
      return sparkType((type as arrow.Dictionary).dictionary);
  }
  if (arrow.DataType.isDecimal(type) && type.precision <= types.MAX_DECIMAL_PRECISION)
    return types.decimalOf(type.precision, type.scale);
  if (arrow.DataType.isInterval(type) && type.unit === arrow.IntervalUnit.YEAR_MONTH) return types.YEAR_MONTH;
  if (arrow.DataType.isInterval(type) && type.unit === arrow.IntervalUnit.MONTH_DAY_NANO) return types.CALENDAR_INTERVAL;
  throw unsupported(`The Arrow type ${type}`, "Convert the column to another type first.");
}

function sparkSchema(fields: readonly arrow.Field[]): types.StructType {
  return types.structOf(fields.map((field) => types.fieldOf(field.name, sparkType(field.type), field.nullable)));
}

function microsOf(count: bigint, unit: arrow.TimeUnit): bigint {
  if (unit === arrow.TimeUnit.NANOSECOND) return floorDiv(count, 1000n);
  return count * [1_000_000n, 1000n, 1n][unit];
}

/** Makes the function that reads a valid slot. */
function slotReader(data: arrow.Data): (i: number) => Datum {
  const { values, valueOffsets, stride } = data;
  // Each case reads only the properties that its own type has.
  const type = data.type as arrow.DataType & { bitWidth: number; isSigned: boolean; unit: number };
  const integerAt = (start: number, words: number): bigint => {
    let value = 0n;
    for (let word = words - 1; word >= 0; word--) value = (value << 32n) | BigInt(values[start + word] >>> 0);
    return BigInt.asIntN(32 * words, value);
  };
  switch (type.typeId) {
    case Type.Int:
      return type.bitWidth === 32 && !type.isSigned ? (i) => BigInt(values[i]) : (i) => values[i];
    case Type.Date:
      return (i) => (type.unit === arrow.DateUnit.DAY ? values[i] : Math.floor(Number(values[i]) / MILLIS_PER_DAY));
    case Type.Timestamp:
    case Type.Duration:
      return (i) => microsOf(values[i], type.unit);
    case Type.Decimal:
      return (i) => integerAt(i * stride, stride);
    case Type.Interval:
      if (type.unit === arrow.IntervalUnit.YEAR_MONTH) return (i) => values[i];
      return (i) => ({ months: values[4 * i], days: values[4 * i + 1], micros: integerAt(4 * i + 2, 2) / 1000n });
    case Type.List:
    case Type.Map:
    case Type.FixedSizeList: {
      const items = valuesOf(data.children[0]);
      return type.typeId === Type.FixedSizeList
        ? (i) => items.slice(i * stride, (i + 1) * stride)
        : (i) => items.slice(valueOffsets[i], valueOffsets[i + 1]);
    }
    case Type.Struct: {
      const columns = data.children.map(valuesOf);
      return (i) => columns.map((column) => column[i]);
    }
    case Type.Dictionary: {
      const words = data.dictionary?.data.flatMap(valuesOf) ?? [];
      return (i) => words[Number(values[i])];
    }
    default: {
      const vector = new arrow.Vector([data]);
      return (i) => vector.get(i);
    }
  }
}

function valuesOf(data: arrow.Data): Datum[] {
  const read = slotReader(data);
  return Array.from({ length: data.length }, (_, i) => (data.typeId !== Type.Null && data.getValid(i) ? read(i) : null));
}

/** Makes the function that turns values of the type that Arrow implies into those of the type that was asked for. */
function converter(from: types.DataType, to: types.DataType): (value: Datum) => Datum {
  const orNull =
    <T>(convert: (value: T) => Datum) =>
    (value: Datum): Datum =>
      value === null ? null : convert(value as T);
  if (from.kind === "array" && to.kind === "array") {
    const element = converter(from.element, to.element);
    return orNull((list: Datum[]) => list.map(element));
  }
  if (from.kind === "map" && to.kind === "map") {
    const entry = converter(entryType(from), entryType(to));
    return orNull((map: MapEntries) => map.map(entry));
  }
  if (from.kind === "struct" && to.kind === "struct") {
    if (from.fields.length !== to.fields.length) {
      throw new SparkError(
        "AXIS_LENGTH_MISMATCH",
        `The Arrow data has ${from.fields.length} fields, but the schema has ${to.fields.length}.`,
      );
    }
    const fields = to.fields.map((field, i) => converter(from.fields[i].type, field.type));
    return orNull((row: DatumRow) => fields.map((field, i) => field(row[i])));
  }
  const isSameForm =
    from.kind === "decimal"
      ? types.sameType(from, to)
      : from.kind === to.kind || (types.isTimestamp(from) && types.isTimestamp(to));
  if (isSameForm) return (value) => value;
  const [decode, encode] = [toUserValue(from), fromUserValue(to)];
  return (value) => encode(decode(value));
}

/** The rows of an Arrow table: in the types that it implies, or converted by position to those of `schema`. */
export function arrowToRows(table: arrow.Table, schema?: types.StructType): { schema: types.StructType; rows: DatumRow[] } {
  const implied = sparkSchema(table.schema.fields);
  const rows = table.batches.flatMap((batch) => valuesOf(batch.data)) as DatumRow[];
  return schema ? { schema, rows: rows.map(converter(implied, schema)) as DatumRow[] } : { schema: implied, rows };
}

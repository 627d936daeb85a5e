/** Moves whole DuckDB vectors to and from datums, through their raw memory. */
import duckdb, { type LogicalType, type Vector } from "@duckdb/node-bindings";
import type { CalendarInterval, Datum, DatumRow } from "../../plan/datum.js";
import { BOOLEAN, type DataType, fieldOf, type MapType, type StructType, structOf } from "../../plan/types.js";
import { physicalType } from "./physical.js";
import { binaryReader, stringReader, writeStrings } from "./strings.js";

/** The most rows that a chunk holds. */
export const CHUNK_ROWS = 2048;

interface FixedLayout {
  readonly bytes: number;
  get(view: DataView, at: number): Datum;
  set(view: DataView, at: number, value: never): void;
}

const INT16: FixedLayout = { bytes: 2, get: (v, at) => v.getInt16(at, true), set: (v, at, x: number) => v.setInt16(at, x, true) };
const INT32: FixedLayout = { bytes: 4, get: (v, at) => v.getInt32(at, true), set: (v, at, x: number) => v.setInt32(at, x, true) };
const INT64: FixedLayout = {
  bytes: 8,
  get: (v, at) => v.getBigInt64(at, true),
  set: (v, at, x: bigint) => v.setBigInt64(at, x, true),
};
const INT128: FixedLayout = {
  bytes: 16,
  get: (v, at) => (v.getBigInt64(at + 8, true) << 64n) | v.getBigUint64(at, true),
  set(v, at, x: bigint) {
    v.setBigUint64(at, x, true);
    v.setBigInt64(at + 8, x >> 64n, true);
  },
};

const LAYOUTS: Record<string, FixedLayout> = {
  BOOLEAN: { bytes: 1, get: (v, at) => v.getUint8(at) !== 0, set: (v, at, x: boolean) => v.setUint8(at, x ? 1 : 0) },
  TINYINT: { bytes: 1, get: (v, at) => v.getInt8(at), set: (v, at, x: number) => v.setInt8(at, x) },
  SMALLINT: INT16,
  INTEGER: INT32,
  DATE: INT32,
  BIGINT: INT64,
  TIMESTAMP: INT64,
  FLOAT: { bytes: 4, get: (v, at) => v.getFloat32(at, true), set: (v, at, x: number) => v.setFloat32(at, x, true) },
  DOUBLE: { bytes: 8, get: (v, at) => v.getFloat64(at, true), set: (v, at, x: number) => v.setFloat64(at, x, true) },
  INTERVAL: {
    bytes: 16,
    get: (v, at) => ({ months: v.getInt32(at, true), days: v.getInt32(at + 4, true), micros: v.getBigInt64(at + 8, true) }),
    set(v, at, x: CalendarInterval) {
      v.setInt32(at, x.months, true);
      v.setInt32(at + 4, x.days, true);
      v.setBigInt64(at + 8, x.micros, true);
    },
  },
};

function asBigInt(layout: FixedLayout): FixedLayout {
  return {
    bytes: layout.bytes,
    get: (view, at) => BigInt(layout.get(view, at) as number),
    set: (view, at, value: bigint) => layout.set(view, at, Number(value) as never),
  };
}

function fixedLayout(type: DataType): FixedLayout {
  if (type.kind !== "decimal") return LAYOUTS[physicalType(type)];
  if (type.precision <= 9) return asBigInt(type.precision <= 4 ? INT16 : INT32);
  return type.precision <= 18 ? INT64 : INT128;
}

/** A map is stored as a list of these. */
function entryType(type: MapType): StructType {
  return structOf([fieldOf("key", type.key), fieldOf("value", type.value)]);
}

export function logicalType(type: DataType): LogicalType {
  switch (type.kind) {
    case "decimal":
      return duckdb.create_decimal_type(type.precision, type.scale);
    case "array":
      return duckdb.create_list_type(logicalType(type.element));
    case "map":
      return duckdb.create_map_type(logicalType(type.key), logicalType(type.value));
    case "struct": {
      const members = type.fields.length ? type.fields.map((field) => field.type) : [BOOLEAN];
      return duckdb.create_struct_type(
        members.map(logicalType),
        members.map((_, i) => `f${i}`),
      );
    }
    default:
      return duckdb.create_logical_type(duckdb.Type[physicalType(type) as keyof typeof duckdb.Type]);
  }
}

/** Whether a column has the layout that `readVector` will assume. Reading another would be reading foreign memory. */
export function hasLayout(actual: LogicalType, type: DataType): boolean {
  const id = duckdb.get_type_id(actual);
  switch (type.kind) {
    case "null":
      return true;
    case "decimal":
      return (
        id === duckdb.Type.DECIMAL &&
        duckdb.decimal_width(actual) === type.precision &&
        duckdb.decimal_scale(actual) === type.scale
      );
    case "array":
      return id === duckdb.Type.LIST && hasLayout(duckdb.list_type_child_type(actual), type.element);
    case "map":
      return (
        id === duckdb.Type.MAP &&
        hasLayout(duckdb.map_type_key_type(actual), type.key) &&
        hasLayout(duckdb.map_type_value_type(actual), type.value)
      );
    case "struct":
      return (
        id === duckdb.Type.STRUCT &&
        duckdb.struct_type_child_count(actual) >= type.fields.length &&
        type.fields.every((field, i) => hasLayout(duckdb.struct_type_child_type(actual, i), field.type))
      );
    default:
      return duckdb.Type[id] === physicalType(type);
  }
}

function dataOf(vector: Vector, bytes: number): Buffer {
  const data = duckdb.vector_get_data(vector, bytes);
  return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}

/** One bit for each row, clear for null. Null if no row is. */
export function validityOf(vector: Vector, count: number): Uint8Array | null {
  return duckdb.vector_get_validity(vector, Math.ceil(count / 64) * 8);
}

export function isSet(validity: Uint8Array | null, row: number): boolean {
  return !validity || (validity[row >> 3] & (1 << (row & 7))) !== 0;
}

export function setValidity(vector: Vector, validity: Uint8Array): void {
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer as ArrayBuffer, validity.byteOffset, validity.length);
}

/** Reads row by row on demand, because the children of null lists and structs may hold garbage. */
function readerOf(vector: Vector, type: DataType, count: number, isChild = true): (row: number) => Datum {
  if (count === 0 || type.kind === "null") return () => null;
  const validity = validityOf(vector, count);
  const isValid = (row: number): boolean => isSet(validity, row);
  const read = validReader(vector, type, count, (row) => !isChild && isValid(row));
  return validity ? (row) => (isValid(row) ? read(row) : null) : read;
}

function validReader(vector: Vector, type: DataType, count: number, isSound: (row: number) => boolean): (row: number) => Datum {
  switch (type.kind) {
    case "string":
    case "variant":
      return stringReader(vector, count, isSound);
    case "binary":
      return binaryReader(vector, count, isSound);
    case "struct": {
      const fields = type.fields.map((field, i) => readerOf(duckdb.struct_vector_get_child(vector, i), field.type, count));
      return (row) => fields.map((read) => read(row));
    }
    case "array":
    case "map": {
      const spans = dataOf(vector, count * 16);
      const elementType = type.kind === "array" ? type.element : entryType(type);
      const read = readerOf(duckdb.list_vector_get_child(vector), elementType, duckdb.list_vector_get_size(vector));
      return (row) => {
        const offset = spans.readUInt32LE(row * 16);
        const elements = new Array<Datum>(spans.readUInt32LE(row * 16 + 8));
        for (let i = 0; i < elements.length; i++) elements[i] = read(offset + i);
        return elements;
      };
    }
    default: {
      const { bytes, get } = fixedLayout(type);
      const data = duckdb.vector_get_data(vector, count * bytes);
      const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
      return (row) => get(view, row * bytes);
    }
  }
}

export function readVector(vector: Vector, type: DataType, count: number): Datum[] {
  const read = readerOf(vector, type, count, false);
  const values = new Array<Datum>(count);
  for (let row = 0; row < count; row++) values[row] = read(row);
  return values;
}

function writeValidity(vector: Vector, values: readonly Datum[]): void {
  if (!values.includes(null)) return;
  const validity = new Uint8Array(Math.ceil(values.length / 64) * 8).fill(0xff);
  for (let row = 0; row < values.length; row++) if (values[row] === null) validity[row >> 3] &= ~(1 << (row & 7));
  setValidity(vector, validity);
}

function writeLists(vector: Vector, elementType: DataType, values: readonly (DatumRow | null)[]): void {
  const spans = new Uint32Array(values.length * 4);
  const elements = new Array<Datum>(values.reduce((sum, value) => sum + (value?.length ?? 0), 0));
  for (let row = 0, end = 0; row < values.length; row++) {
    const value = values[row] ?? [];
    spans[row * 4] = end;
    spans[row * 4 + 2] = value.length;
    for (let i = 0; i < value.length; i++) elements[end++] = value[i];
  }
  duckdb.copy_data_to_vector(vector, 0, spans.buffer, 0, spans.byteLength);
  duckdb.list_vector_reserve(vector, elements.length);
  duckdb.list_vector_set_size(vector, elements.length);
  writeVector(duckdb.list_vector_get_child(vector), elementType, elements);
}

export function writeVector(vector: Vector, type: DataType, values: readonly Datum[]): void {
  if (values.length === 0) return;
  switch (type.kind) {
    case "string":
    case "variant":
      writeStrings(vector, values as (string | null)[]);
      break;
    case "binary":
      values.forEach((value, row) => {
        if (value !== null) duckdb.vector_assign_string_element_len(vector, row, value as Uint8Array);
      });
      break;
    case "struct": {
      const member = (i: number): Datum[] => values.map((value) => (value as DatumRow | null)?.[i] ?? null);
      for (const [i, field] of type.fields.entries())
        writeVector(duckdb.struct_vector_get_child(vector, i), field.type, member(i));
      if (type.fields.length === 0) {
        const filler = values.map((value) => value && true);
        writeVector(duckdb.struct_vector_get_child(vector, 0), BOOLEAN, filler);
      }
      break;
    }
    case "array":
    case "map":
      writeLists(vector, type.kind === "array" ? type.element : entryType(type), values as (DatumRow | null)[]);
      break;
    default: {
      const { bytes, set } = fixedLayout(type);
      const view = new DataView(new ArrayBuffer(values.length * bytes));
      for (let row = 0; row < values.length; row++) if (values[row] !== null) set(view, row * bytes, values[row] as never);
      duckdb.copy_data_to_vector(vector, 0, view.buffer, 0, view.byteLength);
    }
  }
  writeValidity(vector, values);
}

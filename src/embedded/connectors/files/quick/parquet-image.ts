/**
 * The scanner's columns as a Parquet file, which is the quickest way into DuckDB that keeps rows in order on many threads. It has
 * one row group and one page for each column, and no compression. The numbers are those of Parquet's `parquet.thrift`.
 */
import type { ScannedColumn, ScannedField } from "../../../formats/scanner/scanner.js";
import { i32, i64, list, struct, type Thrift, text, varint } from "./thrift.js";

const MAGIC = Buffer.from("PAR1");
const [INT64, DOUBLE, BYTE_ARRAY] = [i32(2), i32(5), i32(6)];
const TEXT = { physical: BYTE_ARRAY, converted: i32(0) };
const TIMESTAMP = { physical: INT64, converted: i32(10) };
const TYPES: Readonly<Record<ScannedField["form"], { readonly physical: Thrift; readonly converted?: Thrift }>> = {
  string: TEXT,
  spelt: TEXT,
  whole: { physical: INT64 },
  fraction: { physical: DOUBLE },
  wallTime: TIMESTAMP,
  instant: TIMESTAMP,
  utcTime: TIMESTAMP,
};
const [PLAIN, RLE, RLE_DICTIONARY] = [i32(0), i32(3), i32(8)];
const [DATA_PAGE, DICTIONARY_PAGE] = [i32(0), i32(2)];
const [OPTIONAL, UNCOMPRESSED] = [i32(1), i32(0)];
const INDEX_BYTES = 2;

function sizeOf(parts: readonly Buffer[]): number {
  return parts.reduce((size, part) => size + part.length, 0);
}

function length32(length: number): Buffer {
  return Buffer.from(Uint32Array.of(length).buffer);
}

/** A run of `count` values that are packed in `bits` each. It is padded to a multiple of eight values. */
function packedRun(packed: Buffer, count: number, bits: number): Buffer[] {
  const groups = Math.ceil(count / 8);
  const values = packed.subarray(0, groups * bits);
  return [Buffer.from(varint(2 * groups + 1)), values, Buffer.alloc(groups * bits - values.length)];
}

function definitionLevels(validity: Buffer, rowCount: number): Buffer[] {
  const hasNulls = !validity.equals(Buffer.alloc(validity.length, 0xff));
  const run = hasNulls ? packedRun(validity, rowCount, 1) : [Buffer.from([...varint(2 * rowCount), 1])];
  return [length32(sizeOf(run)), ...run];
}

function page(type: Thrift, details: Readonly<Record<number, Thrift>>, content: readonly Buffer[]): Buffer[] {
  const size = i32(sizeOf(content));
  return [Buffer.from(struct({ 1: type, 2: size, 3: size, ...details }).bytes), ...content];
}

function dataPage({ validity, values, dictionary }: ScannedColumn, rowCount: number): Buffer[] {
  const bits = 8 * INDEX_BYTES;
  const encoded = dictionary ? [Buffer.of(bits), ...packedRun(values, values.length / INDEX_BYTES, bits)] : [values];
  const details = struct({ 1: i32(rowCount), 2: dictionary ? RLE_DICTIONARY : PLAIN, 3: RLE, 4: RLE });
  return page(DATA_PAGE, { 5: details }, [...definitionLevels(validity, rowCount), ...encoded]);
}

function dictionaryPage({ dictionary }: ScannedColumn): Buffer[] {
  return dictionary ? page(DICTIONARY_PAGE, { 7: struct({ 1: i32(dictionary.count), 2: PLAIN }) }, [dictionary.texts]) : [];
}

/** The file's bytes, in parts. Its columns are called `f0`, `f1` and so on. There must be a column and a row. */
export function parquetImage(fields: readonly ScannedField[], columns: readonly ScannedColumn[], rowCount: number): Buffer[] {
  const parts: Buffer[] = [MAGIC];
  let size = MAGIC.length;
  const chunks = columns.map((column, i) => {
    const [start, entries, data] = [size, dictionaryPage(column), dataPage(column, rowCount)];
    parts.push(...entries, ...data);
    size += sizeOf(entries) + sizeOf(data);
    const metadata = struct({
      1: TYPES[fields[i].form].physical,
      2: list(column.dictionary ? [PLAIN, RLE, RLE_DICTIONARY] : [PLAIN, RLE]),
      3: list([text(`f${i}`)]),
      4: UNCOMPRESSED,
      5: i64(rowCount),
      6: i64(size - start),
      7: i64(size - start),
      9: i64(start + sizeOf(entries)),
      11: column.dictionary && i64(start),
    });
    return struct({ 2: i64(start), 3: metadata });
  });
  const schema = fields.map(({ form }, i) =>
    struct({ 1: TYPES[form].physical, 3: OPTIONAL, 4: text(`f${i}`), 6: TYPES[form].converted }),
  );
  const footer = struct({
    1: i32(1),
    2: list([struct({ 4: text("rows"), 5: i32(fields.length) }), ...schema]),
    3: i64(rowCount),
    4: list([struct({ 1: list(chunks), 2: i64(size - MAGIC.length), 3: i64(rowCount) })]),
  });
  return [...parts, Buffer.from(footer.bytes), length32(footer.bytes.length), MAGIC];
}

/** Runs a DuckDB vector of JSON text through the scanner. */
import duckdb, { type Vector } from "@duckdb/node-bindings";
import { lendStrings, writeSpans } from "../../engine/strings.js";
import { isSet, setValidity, validityOf } from "../../engine/vectors.js";
import { isText, type ScannedColumn, type ScannedField, type Scanner } from "./scanner.js";

function writeTexts(vector: Vector, { validity, values }: ScannedColumn, count: number): void {
  const spans = new Int32Array(2 * count);
  const view = new DataView(values.buffer, values.byteOffset, values.length);
  for (let row = 0, at = 0; row < count; row++) {
    if (!isSet(validity, row)) continue;
    spans[2 * row] = at + 4;
    spans[2 * row + 1] = view.getInt32(at, true);
    at += 4 + spans[2 * row + 1];
  }
  writeSpans(vector, values, spans, count);
}

function writeNumbers(vector: Vector, { validity, values }: ScannedColumn, count: number): void {
  const packed = new BigInt64Array(values.buffer, values.byteOffset, values.length / 8);
  let numbers = packed;
  if (packed.length < count) {
    numbers = new BigInt64Array(count);
    for (let row = 0, next = 0; row < count; row++) if (isSet(validity, row)) numbers[row] = packed[next++];
  }
  duckdb.copy_data_to_vector(vector, 0, numbers.buffer as ArrayBuffer, numbers.byteOffset, numbers.byteLength);
}

/** Fills a vector of structs with the fields' columns. A row is null if its text is odd, or if all its fields are null. */
export function scanVector(
  scanner: Scanner,
  fields: readonly ScannedField[],
  texts: Vector,
  structs: Vector,
  count: number,
): void {
  const textValidity = validityOf(texts, count);
  scanner.start(fields, false);
  lendStrings(
    texts,
    count,
    (row) => isSet(textValidity, row),
    (bytes, spans) => scanner.readValues(bytes, spans),
  );
  const columns = scanner.columns();
  const hasValue = new Uint8Array(columns[0].validity.length);
  for (const [i, column] of columns.entries()) {
    const vector = duckdb.struct_vector_get_child(structs, i);
    if (isText(fields[i].form)) writeTexts(vector, column, count);
    else writeNumbers(vector, column, count);
    setValidity(vector, column.validity);
    for (let at = 0; at < hasValue.length; at++) hasValue[at] |= column.validity[at];
  }
  setValidity(structs, hasValue);
}

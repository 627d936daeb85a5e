/** Folders named `column=value`. */
import type { Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { parseDate, parseTimestamp, parseTimestampNtz } from "../../../plan/time/index.js";
import {
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  LONG,
  MAX_DECIMAL_PRECISION,
  NULL,
  STRING,
  sqlString,
  TIMESTAMP,
} from "../../../plan/types.js";
import { csvOptions } from "../../formats/csv/options.js";
import { csvValueReader } from "../../formats/csv/read.js";
import { readDouble, readExact, readIntegral } from "../../formats/numbers.js";
import { widerNumber } from "../../formats/widen.js";
import type { Settings } from "../../settings.js";

export const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";

export interface Partition {
  readonly names: readonly string[];
  readonly values: readonly (string | null)[];
  /** The folder above the outermost `column=value`. */
  readonly base: string;
}

export function escapeSegment(text: string): string {
  const special =
    process.platform === "win32" ? /[^!-~\u0080-\uffff]|["#%'*/:=?\\{[\]^<>|]/g : /[^ -~\u0080-\uffff]|["#%'*/:=?\\{[\]^]/g;
  return text.replace(special, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`);
}

function unescapeSegment(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** What the folders between a file and the nearest of `roots` say about it. */
export function partitionOf(file: string, roots: ReadonlySet<string>): Partition {
  const names: string[] = [];
  const values: (string | null)[] = [];
  let base = parentOf(file);
  for (; base && !roots.has(base); base = parentOf(base)) {
    const match = /^([^=]+)=(.+)$/s.exec(nameOf(base));
    if (!match && names.length) break;
    if (!match) continue;
    names.unshift(unescapeSegment(match[1]));
    values.unshift(match[2] === NULL_PARTITION ? null : unescapeSegment(match[2]));
  }
  return { names, values, base };
}

function typeOfValue(text: string | null, zone: string): DataType {
  if (text === null) return NULL;
  if (readIntegral(text, "integer") !== undefined) return INT;
  if (readIntegral(text, "long") !== undefined) return LONG;
  const exact = readExact(text);
  if (exact?.scale === 0 && exact.precision <= MAX_DECIMAL_PRECISION) return decimalOf(exact.precision, 0);
  if (readDouble(text) !== undefined) return DOUBLE;
  if (/^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined) return DATE;
  return /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d)?$/.test(text) && parseTimestamp(text, zone) !== undefined ? TIMESTAMP : STRING;
}

function wider(a: DataType, b: DataType): DataType {
  if (a === b || b === NULL) return a;
  if (a === NULL) return b;
  const kinds = new Set([a.kind, b.kind]);
  if (kinds.has("date") && kinds.has("timestamp")) return TIMESTAMP;
  // A double would lose digits.
  if (kinds.has("double") && (kinds.has("long") || kinds.has("decimal"))) return STRING;
  return widerNumber(a, b) ?? STRING;
}

export function inferPartitionType(values: readonly (string | null)[], zone: string): DataType {
  return [...new Set(values)].map((value) => typeOfValue(value, zone)).reduce(wider, NULL);
}

export function partitionReader(name: string, type: DataType, zone: string, settings: Settings): (text: string | null) => Datum {
  const read =
    type.kind === "timestampNtz" ? parseTimestampNtz : csvValueReader(type, { ...csvOptions({}, settings, "read"), zone });
  return (text) => {
    const value = text === null ? null : read(text);
    if (value !== undefined) return value;
    throw new SparkError(
      "INVALID_PARTITION_VALUE",
      `The folder ${name}=${text} does not fit the column's type, ${sqlString(type)}. Give a schema in which ${name} is a STRING.`,
    );
  };
}

/** The name of the folder for one value of a partition column. */
export function partitionFolder(column: string, value: string): string {
  return `${escapeSegment(column)}=${escapeSegment(value) || NULL_PARTITION}`;
}

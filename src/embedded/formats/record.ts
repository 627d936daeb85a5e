/** What parsing one JSON or CSV record gives, and what the parse modes make of it. */
import type { Datum, DatumRow } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import { type DataType, type StructField, sqlString } from "../../plan/types.js";
import type { TextOptions } from "./options.js";

/** Why a record is malformed. */
export interface Problem {
  readonly reason: string;
  /** Set when one value did not fit its type. */
  readonly misfit?: { readonly type: DataType; readonly text: string };
}

export interface Parsed {
  /** With a problem, they hold what could be read. */
  readonly rows: readonly Datum[][];
  readonly problem?: Problem;
}

const SAMPLE_LENGTH = 200;

export function sampleOf(text: string): string {
  const start = text.length > SAMPLE_LENGTH ? `${text.slice(0, SAMPLE_LENGTH)}…` : text;
  return start.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1));
}

/** `shown` is the value as the record spells it. */
export function misfit(field: string, type: DataType, text: string, shown: string): Problem {
  const subject = field ? `the field ${field}` : "the record";
  return { reason: `${subject} is ${sampleOf(shown)}, which is no ${sqlString(type)}`, misfit: { type, text } };
}

export function unreadable(width: number, reason: string): Parsed {
  return { rows: [new Array<Datum>(width).fill(null)], problem: { reason } };
}

export function malformedRecord(text: string, problem: Problem): SparkError {
  return new SparkError(
    "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION",
    `A record is malformed, because ${problem.reason}: ${sampleOf(text)}. Set the option "mode" to PERMISSIVE to read it as nulls.`,
  );
}

/** The fields that records fill: all but the one for corrupt records. */
export function parsedFields(fields: readonly StructField[], options: TextOptions): readonly StructField[] {
  const corrupt = fields.find((field) => field.name === options.corruptColumn);
  if (corrupt && corrupt.type.kind !== "string") {
    throw new SparkError(
      "INVALID_CORRUPT_RECORD_TYPE",
      `The column ${corrupt.name} is for corrupt records and must be a STRING, but is ${sqlString(corrupt.type)}.`,
    );
  }
  return fields.filter((field) => field !== corrupt);
}

/** Turns a record that was parsed into `parsedFields(fields)` into rows of `fields`, as the mode says. */
export function modeRule(
  fields: readonly StructField[],
  options: TextOptions,
): (parsed: Parsed, text: string) => readonly DatumRow[] {
  const corruptAt = fields.findIndex((field) => field.name === options.corruptColumn);
  return ({ rows, problem }, text) => {
    if (problem && options.mode === "FAILFAST") throw malformedRecord(text, problem);
    if (problem && options.mode === "DROPMALFORMED") return [];
    return corruptAt < 0 ? rows : rows.map((row) => row.toSpliced(corruptAt, 0, problem ? text : null));
  };
}

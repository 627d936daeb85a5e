/** Finding and parsing the records of a CSV file. */
import { SparkError } from "../../../plan/errors.js";
import type { StructField } from "../../../plan/types.js";
import { headerHint, recordHint } from "../../formats/csv/hints.js";
import type { CsvOptions } from "../../formats/csv/options.js";
import { csvRowReader } from "../../formats/csv/read.js";
import { type Split, splitCsv } from "../../formats/csv/split.js";
import { ENCODING_HINT, nullSpellingHint } from "../../formats/hints.js";
import { modeRule, parsedFields } from "../../formats/record.js";
import { asBytes } from "../../formats/spellings.js";
import type { Settings } from "../../settings.js";
import { sameName } from "./columns.js";
import type { Findings } from "./findings.js";
import type { PlainFile } from "./lines/decode.js";
import type { RecordParser } from "./lines/line-plan.js";
import { lineFraming } from "./lines/select.js";
import type { Framing } from "./lines/walk.js";

/** Whether a line is neither blank nor a comment. */
export function isCsvRecord(text: string, { comment, multiLine }: CsvOptions): boolean {
  return (multiLine ? text !== "" : /[^\0- ]/.test(text)) && !(comment && text.startsWith(comment));
}

export function csvFraming(file: PlainFile, options: CsvOptions): Framing {
  const lines = lineFraming(file, options.lineSep);
  if (!options.multiLine) return lines;
  const syntax = { ...options, separator: asBytes(options.separator) };
  return {
    lineEnd: lines.lineEnd,
    next(text, from) {
      let bounds = lines.next(text, from);
      if (!bounds || !isCsvRecord(text.slice(from, bounds[0]), options)) return bounds;
      bounds = lines.next(text, splitCsv(text, syntax, from, text.slice(bounds[0], bounds[1])).end);
      return bounds;
    },
  };
}

/** Line endings inside a value become line feeds. */
export function splitRecord(text: string, options: CsvOptions): Split {
  return splitCsv(options.multiLine && options.lineSep === undefined ? text.replaceAll("\r\n", "\n") : text, options);
}

function checkHeader({ values }: Split, fields: readonly StructField[], settings: Settings): void {
  if (values.length === fields.length && fields.every((field, i) => sameName(field.name, values[i] ?? "", settings))) return;
  throw new SparkError(
    "MALFORMED_CSV_RECORD",
    `The header (${values.join(", ")}) is not the schema's (${fields.map((field) => field.name).join(", ")}), and the option "enforceSchema" is false.`,
  );
}

/** Gives the parser of each file, for the columns `wanted` of `schema`. */
export function csvParsers(
  schema: readonly StructField[],
  wanted: readonly StructField[],
  options: CsvOptions,
  settings: Settings,
): (file: string, findings: Findings) => RecordParser {
  const fields = parsedFields(schema, options);
  const positions = parsedFields(wanted, options).map((field) => fields.indexOf(field));
  const readRow = csvRowReader(fields, positions, options);
  const applyMode = modeRule(wanted, options);
  return (file, findings) => {
    let awaitsHeader = options.header;
    return {
      awaitsHeader: () => awaitsHeader,
      rows(text, isValidUtf8) {
        if (!isValidUtf8) findings.hint(file, ENCODING_HINT);
        if (!isCsvRecord(text, options)) return [];
        const split = splitRecord(text, options);
        if (awaitsHeader) {
          awaitsHeader = false;
          if (!options.enforceSchema) checkHeader(split, fields, settings);
          findings.hint(file, headerHint(split, fields, options));
          return [];
        }
        const parsed = readRow(split);
        findings.hint(file, recordHint(split, fields, options));
        if (parsed.problem?.misfit) findings.hint(file, nullSpellingHint(parsed.problem.misfit.text));
        if (parsed.problem) findings.malformed(file, text, parsed.problem, options.mode === "DROPMALFORMED");
        return applyMode(parsed, text);
      },
    };
  };
}

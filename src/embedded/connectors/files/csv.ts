import { unsupported } from "../../../plan/errors.js";
import { invalidOption, option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import { BOOLEAN, childTypes, STRING, type StructField, type StructType, structOf } from "../../../plan/types.js";
import { quoteText } from "../../engine/physical.js";
import { carry } from "../../formats/carrier.js";
import { headerHint, layoutHint } from "../../formats/csv/hints.js";
import { type CsvOptions, csvOptions } from "../../formats/csv/options.js";
import { csvRecordPattern, csvSpelling, isNativeCsv } from "../../formats/csv/patterns.js";
import { csvHeader, csvLine } from "../../formats/csv/print.js";
import { parsedFields } from "../../formats/record.js";
import { constant, sql } from "../../ir/build.js";
import type { Settings } from "../../settings.js";
import { CsvInference } from "./csv-inference.js";
import { csvFraming, csvParsers, isCsvRecord, splitRecord } from "./csv-records.js";
import type { FileFormat, FileReader } from "./file-format.js";
import type { Findings } from "./findings.js";
import type { PlainFile } from "./lines/decode.js";
import { readCsv } from "./lines/delimited.js";
import type { LinePlan, NativeRead } from "./lines/line-plan.js";
import { jsonLines, preferParsed } from "./lines/parsed-rows.js";
import {
  cached,
  firstRecords,
  isUsualLineSep,
  isWorthMatching,
  linesPattern,
  plainFiles,
  selectLines,
  wantedFields,
} from "./lines/select.js";
import { toWire, WIRE } from "./lines/wire.js";
import { lineWriter } from "./lines/writer.js";
import { readerColumn, readerColumnName } from "./reader-columns.js";

const SAMPLE_RECORDS = 6;

/** A row that was parsed here has empty values, and one more that holds it in hex. Clean lines lack that one. */
function nativeCsv(fields: readonly StructField[], wanted: StructType, options: CsvOptions): NativeRead {
  const { separator, quote, nullValue, multiLine } = options;
  const spellings = fields.map((field) =>
    wanted.fields.includes(field) && field.type.kind !== "string" ? csvSpelling(field.type, options) : undefined,
  );
  const record = csvRecordPattern(
    spellings.map((spelling) => spelling?.pattern),
    options,
  );
  // DuckDB skips an empty line, unless there is only one column.
  const patterns = new Map(["\n", "\r\n"].map((end) => [end, [linesPattern(fields.length > 1 ? `${record}|` : record, end)]]));
  const clean = wanted.fields.map((field) => {
    const at = fields.indexOf(field);
    return at < 0 ? constant(null, STRING) : (spellings[at]?.convert?.(readerColumn(at)) ?? readerColumn(at));
  });
  const parsed = readerColumn(fields.length + 1);
  const wire = quoteText(JSON.stringify(carry(wanted, WIRE).sqlType));
  const settings = `header = ${options.header}, delim = ${quoteText(separator)}, quote = ${quoteText(quote)},
    escape = ${quoteText(quote && options.escape)}, nullstr = [${[...new Set(["", nullValue])].map(quoteText).join(", ")}]`;
  const headerPattern = new RegExp(
    `^${csvRecordPattern(
      fields.map(() => undefined),
      { ...options, multiLine: false },
    )}`,
  );
  return {
    patterns: (lineEnd) => patterns.get(lineEnd) ?? [],
    header: options.header ? { pattern: headerPattern, standIn: fields.map(() => "h").join(separator) } : undefined,
    line: (row) => separator.repeat(fields.length) + Buffer.from(toWire(row, wanted)).toString("hex"),
    source(prepared) {
      const types = spellings.map((spelling) => spelling?.sqlType ?? "VARCHAR");
      if (!prepared.hasParsedRows) return { from: readCsv(prepared, types, settings), columns: clean };
      const from = readCsv(prepared, [...types, "VARCHAR"], `${settings}, null_padding = true, parallel = ${!multiLine}`);
      const [hex, row] = [fields.length, fields.length + 1].map(readerColumnName);
      const decoded = `(SELECT *, file_index, json_transform(decode(unhex(${hex})), ${wire}) AS ${row} FROM ${from})`;
      return { from: decoded, columns: preferParsed(wanted, parsed, clean) };
    },
  };
}

/** The first records of the first file that has any, which are looked over for signs of other options. */
async function sample(
  files: readonly PlainFile[],
  options: CsvOptions,
  findings: Findings,
  fields: readonly StructField[],
): Promise<string[]> {
  for (const file of files) {
    const records = await firstRecords(file, csvFraming(file, options), SAMPLE_RECORDS, (text) => isCsvRecord(text, options));
    if (records.length === 0) continue;
    findings.hint(file.name, layoutHint(records, options));
    findings.hint(file.name, headerHint(splitRecord(records[0], options), fields, options));
    return records;
  }
  return [];
}

function csvReader(schema: StructType, options: CsvOptions, settings: Settings): FileReader {
  const fields = parsedFields(schema.fields, options);
  const plans = new Map<string, { readonly native: NativeRead; readonly parserFor: ReturnType<typeof csvParsers> }>();
  const canBeNative =
    isNativeCsv(options) && isUsualLineSep(options.lineSep) && fields.length > 0 && fields.length <= options.maxColumns;
  return async (read) => {
    const wanted = wantedFields(schema, read.positions, options);
    const files = await plainFiles(read.files, options, read.workspace);
    await sample(files, options, read.findings, fields);
    const isNative = canBeNative && isWorthMatching(fields.length, files) && read.care !== "careful";
    const { native, parserFor } = cached(plans, [isNative, ...read.positions].join(), () => ({
      native: isNative ? nativeCsv(fields, wanted, options) : jsonLines(wanted),
      parserFor: csvParsers(schema.fields, wanted.fields, options, settings),
    }));
    const plan: LinePlan = {
      native,
      isSplittable: !options.multiLine,
      framing: (file) => csvFraming(file, options),
      parser: (file) => parserFor(file.name, read.findings),
    };
    return selectLines(files, plan, read);
  };
}

export function csvFormat(given: Options, settings: Settings): FileFormat {
  const options = csvOptions(given, settings, "read");
  return {
    holds(type) {
      if (type.kind === "variant") throw unsupported("A VARIANT column in CSV", "Use a STRING, with parse_json or to_json.");
      return !["calendarInterval", "null", "struct"].includes(type.kind) && childTypes(type).length === 0;
    },
    async infer(listed, findings, workspace) {
      if (listed.length === 0) return undefined;
      const needed = options.inferSchema ? listed : listed.filter((file) => file.size > 0).slice(0, 1);
      const files = await plainFiles(needed, options, workspace);
      const [first] = await sample(files, options, findings, []);
      if (first === undefined) return structOf([]);
      const inference = new CsvInference(first, options, findings, settings);
      for (const file of options.inferSchema ? files : []) {
        inference.awaitsHeader = true;
        const maySkip = (): boolean => !inference.awaitsHeader && isUsualLineSep(options.lineSep);
        await inference.addFile(file, csvFraming(file, options), maySkip, workspace.options.signal);
      }
      return inference.schema();
    },
    reader: (schema) => csvReader(schema, options, settings),
    writer(schema, values) {
      const writing = csvOptions(given, settings, "write");
      const header = writing.header
        ? csvHeader(
            schema.fields.map((field) => field.name),
            writing,
          )
        : undefined;
      const extension = option(given, "extension") ?? "csv";
      if (!/^\p{L}{3}$/u.test(extension)) throw invalidOption("extension", extension, "three letters");
      const line = csvLine(values, writing, settings);
      // Spark writes no empty line, so a row of one null is lost.
      return {
        ...lineWriter(`.${extension}`, line, given, header),
        filter: values.length === 1 ? sql(BOOLEAN)`${line} <> ''` : undefined,
      };
    },
  };
}

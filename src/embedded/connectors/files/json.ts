import type { Options } from "../../../plan/plan.js";
import { type DataType, DOUBLE, fieldOf, STRING, type StructField, type StructType, structOf } from "../../../plan/types.js";
import { carry } from "../../formats/carrier.js";
import { ENCODING_HINT } from "../../formats/hints.js";
import { letterCaseHint, lineHint } from "../../formats/json/hints.js";
import { type JsonOptions, jsonOptions } from "../../formats/json/options.js";
import { loosePattern, type PatternStyle, suspectPattern, tidyPattern } from "../../formats/json/patterns.js";
import { JsonPrinter } from "../../formats/json/print.js";
import { jsonRowReader } from "../../formats/json/read.js";
import { scannedReadings } from "../../formats/json/scanned.js";
import { epochSpelling, isNativeShape, jsonCarrier, jsonSpelling } from "../../formats/json/spellings.js";
import { type JsonNode, parseJson } from "../../formats/json/syntax.js";
import { modeRule, parsedFields, unreadable } from "../../formats/record.js";
import { constant } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import type { FileFormat, FileRead, FileReader } from "./file-format.js";
import type { Findings } from "./findings.js";
import { JsonInference } from "./json-inference.js";
import type { PlainFile } from "./lines/decode.js";
import type { NativeRead, RecordParser } from "./lines/line-plan.js";
import { type CleanJson, jsonLines } from "./lines/parsed-rows.js";
import {
  cached,
  firstRecords,
  isUsualLineSep,
  isWorthMatching,
  lineFraming,
  linesPattern,
  plainFiles,
  selectLines,
  wantedFields,
} from "./lines/select.js";
import { type Framing, WHOLE_FILE } from "./lines/walk.js";
import { lineWriter } from "./lines/writer.js";
import { type ScannedColumns, selectScanned } from "./quick/select.js";
import { readerColumn } from "./reader-columns.js";

function framingOf(file: PlainFile, options: JsonOptions): Framing {
  return options.multiLine ? WHOLE_FILE : lineFraming(file, options.lineSep);
}

function isLineByLine(options: JsonOptions): boolean {
  return !options.multiLine && isUsualLineSep(options.lineSep);
}

/** Each of `wanted`, given the values of the `parsed` fields. The column for corrupt records is null. */
function wantedColumns(
  wanted: readonly StructField[],
  parsed: readonly StructField[],
  carried: readonly { readonly convert?: (value: Typed) => Typed }[],
): Typed[] {
  return wanted.map((field) => {
    const at = parsed.indexOf(field);
    return at < 0 ? constant(null, STRING) : (carried[at].convert?.(readerColumn(at)) ?? readerColumn(at));
  });
}

function scannedJson(
  wanted: readonly StructField[],
  first: JsonNode | undefined,
  options: JsonOptions,
): ScannedColumns | undefined {
  const parsed = parsedFields(wanted, options);
  const readings = scannedReadings(parsed, options, first);
  return readings && { fields: readings.map(({ field }) => field), columns: wantedColumns(wanted, parsed, readings) };
}

/** `first` is the first record. Most others will have its keys in its order, and its way of writing timestamps. */
function cleanJson(
  schema: StructType,
  wanted: readonly StructField[],
  first: JsonNode | undefined,
  options: JsonOptions,
  suspicious: boolean,
): CleanJson {
  const read = structOf(parsedFields(wanted, options));
  const sample = first?.keys.map((key, i) => ({ key, kind: first.items[i].kind })) ?? [];
  const epochs = new Set(
    read.fields.filter(
      ({ name, type }) => type.kind === "timestamp" && sample.some(({ key, kind }) => key === name && kind === "integer"),
    ),
  );
  const style: PatternStyle = {
    engine: "v8",
    scalar: (type, field) => (field && epochs.has(field) ? epochSpelling(type) : jsonSpelling(type, options)).pattern,
  };
  const usual = structOf(
    sample.map(
      ({ key, kind }) => schema.fields.find(({ name }) => name === key) ?? fieldOf(key, kind === "float" ? DOUBLE : STRING),
    ),
  );
  const loose = `${suspicious ? `(?![^\\n]*?(?:${suspectPattern(read, style)}))` : ""}[ \\t]*(?:${loosePattern(read, style)}[ \\t]*)?`;
  const lines = [...(isNativeShape(usual) ? [tidyPattern(usual, style)] : []), loose];
  const carried = read.fields.map((field) =>
    epochs.has(field) ? epochSpelling(field.type) : carry(field.type, jsonCarrier(options)),
  );
  return {
    patterns: lines.map((line) => linesPattern(line, options.lineSep ?? "\\r?\\n")),
    keys: read.fields.map((field, i) => [field.name, carried[i].sqlType]),
    columns: wantedColumns(wanted, read.fields, carried),
  };
}

/** Gives the parser of each file, for the columns `wanted`. */
export function jsonParsers(
  wanted: readonly StructField[],
  options: JsonOptions,
): (file: string, findings: Findings) => RecordParser {
  const read = structOf(parsedFields(wanted, options));
  const readRows = jsonRowReader(read.fields, options);
  const applyMode = modeRule(wanted, options);
  return (file, findings) => {
    let isFirst = true;
    return {
      awaitsHeader: () => false,
      rows(text, isValidUtf8) {
        const root = isValidUtf8 ? parseJson(text, options) : "";
        const parsed = isValidUtf8 ? readRows(text, root) : unreadable(read.fields.length, "it is not valid UTF-8");
        findings.hint(file, isValidUtf8 ? lineHint(text, root, options) : ENCODING_HINT);
        if (isFirst && typeof root === "object") findings.hint(file, letterCaseHint(root, read));
        isFirst = false;
        if (parsed.problem) findings.malformed(file, text, parsed.problem, options.mode === "DROPMALFORMED");
        return applyMode(parsed, text);
      },
    };
  };
}

function jsonReader(schema: StructType, options: JsonOptions): FileReader {
  const natives = new Map<string, NativeRead>();
  const parsers = new Map<string, ReturnType<typeof jsonParsers>>();
  const firstObject = async (
    files: readonly PlainFile[],
    wanted: StructType,
    { findings }: FileRead,
  ): Promise<JsonNode | undefined> => {
    const file = files.find(({ start, end }) => end > start);
    const [text = ""] = file ? await firstRecords(file, framingOf(file, options), 1, (line) => line.trim() !== "") : [];
    const root = parseJson(text, options);
    if (!file || typeof root !== "object") return undefined;
    findings.hint(file.name, letterCaseHint(root, wanted));
    return root;
  };
  return async (read) => {
    const { positions, care } = read;
    const wanted = wantedFields(schema, positions, options);
    const files = await plainFiles(read.files, options, read.workspace);
    const hidesFileNumber = read.numbersFiles && wanted.fields.some((field) => field.name.toLowerCase() === "file_index");
    const isNative =
      care !== "careful" &&
      isWorthMatching(wanted.fields.length, files) &&
      isLineByLine(options) &&
      isNativeShape(wanted) &&
      !hidesFileNumber;
    const first = isNative ? await firstObject(files, wanted, read) : undefined;
    const scanned = isNative && options.lineSep !== "\r\n" && scannedJson(wanted.fields, first, options);
    const quick = scanned && (await selectScanned(files, scanned, read));
    if (quick) return quick;
    const key = JSON.stringify([positions, isNative && care, first?.keys, first?.items.map((item) => item.kind)]);
    const native = cached(natives, key, () =>
      jsonLines(wanted, isNative ? cleanJson(schema, wanted.fields, first, options, care === "suspicious") : undefined),
    );
    const parserFor = cached(parsers, positions.join(), () => jsonParsers(wanted.fields, options));
    const parser = (file: PlainFile): RecordParser => parserFor(file.name, read.findings);
    return selectLines(files, { native, isSplittable: isNative, framing: (file) => framingOf(file, options), parser }, read);
  };
}

export function jsonFormat(given: Options, settings: Settings): FileFormat {
  const options = jsonOptions(given, settings, "file");
  return {
    holds: (type: DataType, use) =>
      type.kind !== "calendarInterval" && (type.kind !== "map" || use === "write" || type.key.kind === "string"),
    async infer(files, findings, workspace) {
      const inference = new JsonInference(options, findings);
      for (const file of await plainFiles(files, options, workspace))
        await inference.addFile(file, framingOf(file, options), () => isLineByLine(options), workspace.options.signal);
      return files.length ? inference.schema() : undefined;
    },
    reader(schema) {
      parsedFields(schema.fields, options);
      return jsonReader(schema, options);
    },
    writer(schema, values) {
      const names = schema.fields.map((field) => field.name);
      return lineWriter(".json", new JsonPrinter(options, settings).row(names, values), given);
    },
  };
}

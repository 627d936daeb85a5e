/** `spark.read.json` and `spark.read.csv` of text that is already in a DataFrame. */
import { SparkError } from "../../../plan/errors.js";
import type { Options } from "../../../plan/plan.js";
import { asNullable, BOOLEAN, type StructType, simpleString, structOf } from "../../../plan/types.js";
import type { Workspace } from "../../engine/workspace.js";
import { csvOptions } from "../../formats/csv/options.js";
import { jsonOptions } from "../../formats/json/options.js";
import type { Relation } from "../../ir/relation.js";
import { isStreaming, schemaOf } from "../../ir/walk.js";
import type { Settings } from "../../settings.js";
import type { Scan } from "../connector.js";
import { checkDistinctNames } from "./columns.js";
import { CsvInference } from "./csv-inference.js";
import { csvParsers, isCsvRecord } from "./csv-records.js";
import { Findings } from "./findings.js";
import { jsonParsers } from "./json.js";
import { JsonInference } from "./json-inference.js";
import type { RecordParser } from "./lines/line-plan.js";

/** Stands for a file's name in notices. */
const SOURCE = "the text";

interface Reading {
  readonly schema: StructType;
  readonly records: readonly string[];
  readonly parser: RecordParser;
}

type Read = (
  lines: readonly string[],
  schema: StructType | undefined,
  options: Options,
  findings: Findings,
  settings: Settings,
) => Reading;

const readJson: Read = (records, given, rawOptions, findings, settings) => {
  const options = jsonOptions(rawOptions, settings, "file");
  const inference = new JsonInference(options, findings);
  for (const record of given ? [] : records) inference.add(record, SOURCE);
  const schema = given ?? inference.schema();
  return { schema, records, parser: jsonParsers(schema.fields, options)(SOURCE, findings) };
};

const readCsv: Read = (lines, given, rawOptions, findings, settings) => {
  const options = { ...csvOptions(rawOptions, settings, "read"), multiLine: false };
  const all = lines.filter((line) => isCsvRecord(line, options));
  const records = all.filter((line, i) => !options.header || i === 0 || line !== all[0]);
  const inference = records.length ? new CsvInference(records[0], options, findings, settings) : undefined;
  for (const record of given || !options.inferSchema ? [] : records) inference?.add(record, SOURCE);
  const schema = given ?? inference?.schema() ?? structOf([]);
  return { schema, records, parser: csvParsers(schema.fields, schema.fields, options, settings)(SOURCE, findings) };
};

/** Each row of `input`, which has one string column, is a record. */
export async function parseLines(
  input: Relation,
  format: string,
  given: StructType | undefined,
  options: Options,
  workspace: Workspace,
): Promise<Scan> {
  if (isStreaming(input) || input.output.length !== 1 || input.output[0].type.kind !== "string") {
    const found = isStreaming(input) ? `a stream; use from_${format} there` : simpleString(schemaOf(input.output));
    throw new SparkError(
      "DATAFRAME_INPUT_NOT_STRING_TYPE",
      `spark.read.${format} takes a DataFrame of one string column, not ${found}.`,
    );
  }
  const lines = (await workspace.collect(input)).flatMap(([line]) => (line === null ? [] : [line as string]));
  const findings = new Findings();
  const read = format === "json" ? readJson : readCsv;
  const { schema, records, parser } = read(lines, given && asNullable(given), options, findings, workspace.settings);
  checkDistinctNames(schema, workspace.settings);
  let rows: ReturnType<RecordParser["rows"]> | undefined;
  return {
    schema,
    description: `${format}, ${records.length} records in memory`,
    async select(positions, reader) {
      rows ??= records.flatMap((record) => parser.rows(record, true));
      for (const notice of findings.notices()) reader.notify(notice);
      const types = positions.length ? positions.map((position) => schema.fields[position].type) : [BOOLEAN];
      const picked = rows.map((row) => (positions.length ? positions.map((position) => row[position]) : [true]));
      return `SELECT * FROM ${await reader.store(types, picked)}`;
    },
  };
}

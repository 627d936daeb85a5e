import { messageOf, SparkError, unsupported } from "../../../plan/errors.js";
import { flag, option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import {
  arrayOf,
  type DataType,
  fieldOf,
  INT,
  mapOf,
  STRING,
  type StructType,
  simpleString,
  sqlString,
  structOf,
} from "../../../plan/types.js";
import { quoteText } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { typeFromJson, typeToJson } from "../../formats/type-json.js";
import type { Settings } from "../../settings.js";
import { sameName } from "./columns.js";
import { chooseCodec } from "./compression.js";
import { type FileFormat, type FileRead, type FileRows, type LocalFile, selectColumns } from "./file-format.js";
import { fileList } from "./local-files.js";
import { parquetSchema, type SchemaElement, SPARK_SCHEMA_KEY, withSparkTypes } from "./parquet-schema.js";
import { ParquetReading, toParquet } from "./parquet-values.js";
import { readerAlias, readerColumn } from "./reader-columns.js";

const CODECS = {
  snappy: { duck: "snappy", extension: ".snappy" },
  none: { duck: "uncompressed", extension: "" },
  gzip: { duck: "gzip", extension: ".gz" },
  zstd: { duck: "zstd", extension: ".zstd" },
  lz4_raw: { duck: "lz4_raw", extension: ".lz4raw" },
};

/** The schema elements of each file. */
async function elementsOf(files: readonly LocalFile[], workspace: Workspace): Promise<SchemaElement[][]> {
  const list = await fileList(
    files.map((file) => file.local),
    workspace,
  );
  const query = `SELECT file_name, column_id = 0, name, type, repetition_type, CAST(num_children AS INTEGER), converted_type,
    logical_type, duckdb_type FROM parquet_schema(${list})`;
  const rows = await workspace
    .rows(query, [STRING, { kind: "boolean" }, STRING, STRING, STRING, INT, STRING, STRING, STRING])
    .catch((cause) => {
      if (cause.errorClass === "OPERATION_CANCELED") throw cause;
      const detail = messageOf(cause.cause ?? cause)
        .split("\n")[0]
        .replace(/^[\w ]+ Error: /, "");
      throw new SparkError("FAILED_READ_FILE.CANNOT_READ_FILE_FOOTER", `A file is damaged or is not Parquet: ${detail}.`, {
        cause,
      });
    });
  const schemas: SchemaElement[][] = [];
  for (const [, isRoot, name, physical, repetition, childCount, converted, logical, duckType] of rows) {
    if (isRoot) schemas.push([]);
    schemas.at(-1)?.push({ name, physical, repetition, childCount, converted, logical, duckType } as SchemaElement);
  }
  return schemas;
}

async function sparkSchema(file: LocalFile, workspace: Workspace): Promise<DataType | undefined> {
  const query = `SELECT TRY(decode(value)) FROM parquet_kv_metadata(${await fileList([file.local], workspace)})
    WHERE key = encode(${quoteText(SPARK_SCHEMA_KEY)})`;
  return typeFromJson(((await workspace.rows(query, [STRING]))[0]?.[0] as string | undefined) ?? "");
}

function merge(a: DataType, b: DataType, settings: Settings): DataType {
  if (a.kind === "array" && b.kind === "array") return arrayOf(merge(a.element, b.element, settings));
  if (a.kind === "map" && b.kind === "map") return mapOf(merge(a.key, b.key, settings), merge(a.value, b.value, settings));
  if (a.kind === "struct" && b.kind === "struct") {
    const fields = [...a.fields];
    for (const field of b.fields) {
      const at = fields.findIndex(({ name }) => sameName(name, field.name, settings));
      if (at < 0) fields.push(field);
      else fields[at] = fieldOf(fields[at].name, merge(fields[at].type, field.type, settings));
    }
    return structOf(fields);
  }
  if (a.kind === "decimal" && b.kind === "decimal" && a.scale === b.scale) return a.precision < b.precision ? b : a;
  if (simpleString(a) === simpleString(b)) return a;
  throw new SparkError(
    "CANNOT_MERGE_SCHEMAS",
    `A column is ${sqlString(a)} in one file and ${sqlString(b)} in another. Give a schema.`,
  );
}

/** One `SELECT` for each run of files that have the same schema. */
async function select(schema: StructType, read: FileRead): Promise<FileRows> {
  const { files, positions, workspace } = read;
  const elements = await elementsOf(files, workspace);
  const signatures = elements.map((file) => JSON.stringify(file.slice(1)));
  const starts = [...files.keys()].filter((i) => signatures[i] !== signatures[i - 1]);
  const selects: string[] = [];
  for (const [run, start] of starts.entries()) {
    const stored = parquetSchema(elements[start], true).fields;
    const reading = new ParquetReading(files[start].path, workspace.settings);
    const columns = positions.map((position) =>
      reading.field(schema.fields[position], stored, (index) => readerColumn(index, stored[index].type)),
    );
    const list = await fileList(
      files.slice(start, starts[run + 1]).map((file) => file.local),
      workspace,
    );
    const from = `read_parquet(${list}, hive_partitioning = false) ${readerAlias(stored.length)}`;
    selects.push(selectColumns(columns, from, read, (index) => `${index} + ${start}`));
  }
  return { select: selects.join(" UNION ALL ") };
}

export function parquetFormat(options: Options, settings: Settings): FileFormat {
  for (const name of ["datetimeRebaseMode", "int96RebaseMode"])
    if (option(options, name)?.toUpperCase() === "LEGACY") throw unsupported(`The option "${name}" with LEGACY`);
  return {
    holds(type) {
      if (type.kind === "variant") throw unsupported("A VARIANT column in Parquet", "Store it as a string with to_json.");
      return type.kind !== "calendarInterval";
    },
    async infer(files, _findings, workspace) {
      const merges = flag(options, "mergeSchema", settings.get("spark.sql.parquet.mergeSchema") === "true");
      const byPath = files.filter((file) => file.size > 0).sort((a, b) => (a.path < b.path ? -1 : 1));
      if (byPath.length === 0) return undefined;
      const schemas = (await elementsOf(merges ? byPath : [byPath[0]], workspace)).map((elements) =>
        parquetSchema(elements, false),
      );
      const merged = schemas.reduce((a: DataType, b) => merge(a, b, settings), structOf([]));
      return withSparkTypes(merged, await sparkSchema(byPath[0], workspace)) as StructType;
    },
    reader: (schema) => (read) => select(schema, read),
    writer(schema, values) {
      const name = option(options, "compression", "parquet.compression") ?? settings.get("spark.sql.parquet.compression.codec");
      const { duck, extension } = chooseCodec(name ?? "snappy", CODECS);
      const metadata = `{${quoteText(SPARK_SCHEMA_KEY)}: ${quoteText(JSON.stringify(typeToJson(schema)))}}`;
      return {
        extension: `${extension}.parquet`,
        columns: values.map((value, i) => ({ name: schema.fields[i].name, value: toParquet(value) })),
        copyOptions: `FORMAT parquet, COMPRESSION ${duck}, KV_METADATA ${metadata}`,
      };
    },
  };
}

/** Writes a relation as new files. */
import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import path from "node:path";
import { SparkError } from "../../../plan/errors.js";
import type { Options } from "../../../plan/plan.js";
import { childTypes, containsType, STRING, type StructType, simpleString, structOf } from "../../../plan/types.js";
import { quoteName, quoteText } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { wholeNumber, zoneOption } from "../../formats/options.js";
import { columnOf } from "../../ir/build.js";
import type { Relation } from "../../ir/relation.js";
import { schemaOf } from "../../ir/walk.js";
import type { Settings } from "../../settings.js";
import { storageFor } from "../../storage/index.js";
import type { FileInfo } from "../../storage/storage.js";
import { cast } from "../../types/cast.js";
import { checkColumns, checkDistinctNames, sameName } from "./columns.js";
import type { FileWriter } from "./file-format.js";
import { fileFormat } from "./formats.js";
import { scratchPath } from "./local-files.js";
import { partitionFolder } from "./partitions.js";

export interface WriteShape {
  readonly format: string;
  readonly partitionBy: readonly string[];
  readonly options: Options;
}

export interface FileWrite extends WriteShape {
  readonly folder: string;
  /** Its output's names and types are the columns to write. */
  readonly relation: Relation;
}

export interface Written {
  readonly files: readonly FileInfo[];
  readonly rowCount: number;
}

/** Finished files in the scratch folder, each with the path that it is to have inside the target. */
export interface Staged {
  readonly files: readonly { readonly local: string; readonly name: string }[];
  readonly rowCount: number;
}

function partitionPositions(schema: StructType, { partitionBy }: WriteShape, settings: Settings): number[] {
  const positions = partitionBy.map((name) => {
    const position = schema.fields.findIndex((field) => sameName(field.name, name, settings));
    if (position < 0)
      throw new SparkError("PARTITION_COLUMN_NOT_FOUND_IN_SCHEMA", `There is no column \`${name}\` in ${simpleString(schema)}.`);
    const { type } = schema.fields[position];
    if (childTypes(type).length || type.kind === "variant")
      throw new SparkError(
        "INVALID_PARTITION_COLUMN_DATA_TYPE",
        `Cannot partition by \`${name}\`, which is a ${simpleString(type)}.`,
      );
    return position;
  });
  checkDistinctNames(structOf(positions.map((position) => schema.fields[position])), settings);
  if (positions.length && positions.length === schema.fields.length)
    throw new SparkError("ALL_PARTITION_COLUMNS_NOT_ALLOWED", "Cannot partition by every column: the files would hold none.");
  return positions;
}

/** Refuses a schema or an option that cannot be written. Returns the positions of the partition columns. */
export async function checkWrite(schema: StructType, shape: WriteShape, settings: Settings): Promise<readonly number[]> {
  checkDistinctNames(schema, settings);
  const positions = partitionPositions(schema, shape, settings);
  const data = structOf(schema.fields.filter((_, i) => !positions.includes(i)));
  if (containsType(data, (type) => type.kind === "struct" && type.fields.length === 0))
    throw new SparkError("EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE", "Cannot write rows or structs that have no fields.");
  checkColumns(data, shape.format, await fileFormat(shape.format, shape.options, settings), "write", settings);
  return positions;
}

/** DuckDB makes a level of folders for each key. Gives the files below them, with the keys' values. */
async function filesIn(folder: string, keys: readonly string[] = []): Promise<{ local: string; keys: readonly string[] }[]> {
  const found = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const local = path.join(folder, entry.name);
    const key = (): string => decodeURIComponent(entry.name.slice(entry.name.indexOf("=") + 1)).slice(1);
    found.push(entry.isDirectory() ? await filesIn(local, [...keys, key()]) : [{ local, keys }]);
  }
  return found.flat();
}

function copyStatement(rows: string, writer: FileWriter, keys: readonly string[], target: string, workspace: Workspace): string {
  const names = keys.map((_, i) => `millrace_key_${i}`);
  const columns = [
    ...writer.columns.map(({ name, value }) => `${workspace.expression(value)} AS ${quoteName(name)}`),
    // The letter in front keeps DuckDB from giving any value a meaning of its own.
    ...keys.map((key, i) => `concat('v', ${key}) AS ${names[i]}`),
  ];
  const where = writer.filter ? ` WHERE ${workspace.expression(writer.filter)}` : "";
  const partitioning = keys.length ? `, PARTITION_BY (${names.join(", ")})` : "";
  return `COPY (SELECT ${columns.join(", ")} FROM (${rows})${where}) TO ${quoteText(target)} (${writer.copyOptions}${partitioning})`;
}

/** Runs the query to its end without touching the target. */
export async function stageFiles(
  write: WriteShape & { readonly relation: Relation; readonly job?: string },
  workspace: Workspace,
): Promise<Staged> {
  const { relation, options } = write;
  const { settings } = workspace;
  const positions = await checkWrite(schemaOf(relation.output), write, settings);
  const data = relation.output.filter((_, i) => !positions.includes(i));
  const writer = (await fileFormat(write.format, options, settings)).writer(schemaOf(data), data.map(columnOf));
  const zoned = { ...settings, get: (key: string) => settings.get(key), timeZone: zoneOption(options, settings) };
  const keys = positions.map((position) => workspace.expression(cast(columnOf(relation.output[position]), STRING, zoned)));
  const perFile = wholeNumber(options, "maxRecordsPerFile", Number(settings.get("spark.sql.files.maxRecordsPerFile") ?? 0));
  const chunk = `(row_number() OVER (${keys.length ? `PARTITION BY ${keys.join(", ")}` : ""}) - 1) // ${perFile}`;
  const allKeys = perFile > 0 ? [...keys, chunk] : keys;
  const target = await scratchPath(workspace);
  const rowCount = await workspace.withRecovery(async () => {
    await rm(target, { recursive: true, force: true });
    return workspace.run(copyStatement(await workspace.compile(relation), writer, allKeys, target, workspace));
  });
  const found = allKeys.length === 0 ? [{ local: target, keys: [] }] : rowCount > 0 ? await filesIn(target) : [];
  const job = write.job ?? randomUUID();
  const files = found.map(({ local, keys: values }, i) => {
    const folders = positions.map((at, level) => `${partitionFolder(relation.output[at].name, values[level])}/`);
    return { local, name: `${folders.join("")}part-${String(i).padStart(5, "0")}-${job}-c000${writer.extension}` };
  });
  return { files, rowCount };
}

/** Moves the files into `folder`, or none of them. */
export async function publishFiles({ files, rowCount }: Staged, folder: string, settings: Settings): Promise<Written> {
  const storage = await storageFor(folder, settings);
  const published: FileInfo[] = [];
  try {
    for (const { local, name } of files) {
      const target = `${storage.resolve(folder)}/${name}`;
      await storage.publish(local, target);
      published.push((await storage.stat(target)) as FileInfo);
    }
  } catch (error) {
    for (const file of published) await storage.remove(file.path);
    throw error;
  }
  return { files: published, rowCount };
}

import type { Datum } from "../../../plan/datum.js";
import { flag } from "../../../plan/options.js";
import { arrayOf, type DataType, STRING } from "../../../plan/types.js";
import { literalSql } from "../../compiler/literal.js";
import type { Workspace } from "../../engine/workspace.js";
import { zoneOption } from "../../formats/options.js";
import type { Settings } from "../../settings.js";
import { storageFor } from "../../storage/index.js";
import type { FileInfo } from "../../storage/storage.js";
import { FILE_METADATA, FILE_METADATA_TYPE, INPUT_FILE, type Partitions, type Scan } from "../connector.js";
import { sameName } from "./columns.js";
import type { Care } from "./file-format.js";
import { Findings } from "./findings.js";
import type { FileLayout } from "./layout.js";
import { fetchFiles } from "./local-files.js";
import { nameOf, partitionOf, partitionReader } from "./partitions.js";

const NEXT_CARE: Readonly<Record<Care, Care | undefined>> = { quick: "suspicious", suspicious: "careful", careful: undefined };

/** How DuckDB's readers, and the casts on top of them, say that they failed. */
const READER_FAILURE =
  /^Conversion Error|Malformed JSON|JSON transform error|CSV|maximum_object_size|Could not parse string|Map keys must/;

function typeAt({ schema }: FileLayout, position: number): DataType {
  if (position === FILE_METADATA) return FILE_METADATA_TYPE;
  return position === INPUT_FILE ? STRING : schema.fields[position].type;
}

function partitionValues(layout: FileLayout, position: number, files: readonly FileInfo[], settings: Settings): Datum[] {
  const { name, type } = layout.schema.fields[position];
  const read = partitionReader(name, type, zoneOption(layout.options, settings), settings);
  return files.map((file) => {
    const { names, values } = partitionOf(file.path, layout.roots);
    return read(values[names.findIndex((candidate) => sameName(candidate, name, settings))] ?? null);
  });
}

/** For a column that has one value for each file. */
async function valuesByFile(
  layout: FileLayout,
  position: number,
  files: readonly FileInfo[],
  { settings }: Workspace,
): Promise<Datum[]> {
  if (position >= 0) return partitionValues(layout, position, files, settings);
  const values: Datum[] = [];
  for (const { path, size, modifiedMs } of files) {
    const uri = (await storageFor(path, settings)).toUri(path);
    const metadata = [uri.replace("file:///", "file:/"), nameOf(uri), BigInt(size), 0n, BigInt(size), BigInt(modifiedMs) * 1000n];
    values.push(position === INPUT_FILE ? uri : metadata);
  }
  return values;
}

/** Shared with the scans that are narrowed from one, since each attempt at a statement narrows it anew. */
interface Attempt {
  care: Care;
}

function partitionsOf(layout: FileLayout, files: readonly FileInfo[], attempt: Attempt): Partitions {
  return {
    positions: layout.partitionFields.map((field) => layout.schema.fields.indexOf(field)),
    values(positions, settings) {
      const columns = positions.map((position) => partitionValues(layout, position, files, settings));
      return files.map((_, i) => columns.map((column) => column[i]));
    },
    only: (fileNumbers) =>
      scanFiles(
        layout,
        files.filter((_, i) => fileNumbers.has(i)),
        attempt,
      ),
  };
}

/** The rows of these files, in this order. */
export function scanFiles(layout: FileLayout, listed: readonly FileInfo[], attempt: Attempt = { care: "quick" }): Scan {
  const { schema, partitionFields } = layout;
  let rowCount: number | undefined;
  const select = async (positions: readonly number[], workspace: Workspace): Promise<string> => {
    rowCount = undefined;
    const files = await fetchFiles(listed, flag(layout.options, "ignoreMissingFiles", false), workspace);
    if (files.length === 0)
      return `SELECT ${positions.map((at) => literalSql(null, typeAt(layout, at))).join(", ") || "1"} WHERE false`;
    const inFiles = [...new Set(positions.filter((at) => at >= 0 && !partitionFields.includes(schema.fields[at])))];
    const numbersFiles = positions.some((at) => !inFiles.includes(at));
    const findings = new Findings();
    const rows = await layout.reader({ files, positions: inFiles, numbersFiles, care: attempt.care, findings, workspace });
    rowCount = rows.rowCount;
    for (const notice of findings.notices()) workspace.notify(notice);
    const columns: string[] = [];
    for (const at of positions) {
      const values = inFiles.includes(at) ? undefined : await valuesByFile(layout, at, files, workspace);
      columns.push(values ? `(${literalSql(values, arrayOf(typeAt(layout, at)))})[file_number + 1]` : `d${inFiles.indexOf(at)}`);
    }
    return `SELECT ${columns.join(", ") || "1"} FROM (${rows.select})`;
  };
  const recover = (error: unknown): boolean => {
    const cause = (error as Error | undefined)?.cause;
    const next =
      layout.format !== "parquet" && cause instanceof Error && READER_FAILURE.test(cause.message) && NEXT_CARE[attempt.care];
    if (next) attempt.care = next;
    return Boolean(next);
  };
  const description = `${layout.format}, ${listed.length === 1 ? listed[0].path : `${listed.length} files`}`;
  const partitions = partitionFields.length > 0 ? partitionsOf(layout, listed, attempt) : undefined;
  return { schema, description, partitions, hasFiles: true, select, recover, rowCount: () => rowCount };
}

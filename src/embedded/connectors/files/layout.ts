/** The columns of a set of files, and how to read them. */
import { SparkError, unsupported } from "../../../plan/errors.js";
import { flag } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import { asNullable, fieldOf, STRING, type StructField, type StructType, structOf } from "../../../plan/types.js";
import type { Workspace } from "../../engine/workspace.js";
import { zoneOption } from "../../formats/options.js";
import type { ReadRequest } from "../connector.js";
import { checkColumns, sameName } from "./columns.js";
import type { FileFormat, FileReader } from "./file-format.js";
import { Findings } from "./findings.js";
import { fileFormat } from "./formats.js";
import type { Listing } from "./listing.js";
import { fetchFiles } from "./local-files.js";
import { inferPartitionType, type Partition, partitionOf } from "./partitions.js";

export interface FileLayout {
  readonly format: string;
  readonly options: Options;
  /** What users see: the columns in the files, then those that only folder names give. */
  readonly schema: StructType;
  /** The columns of `schema` that folder names give. */
  readonly partitionFields: readonly StructField[];
  readonly roots: ReadonlySet<string>;
  /** Takes positions in `schema`. */
  readonly reader: FileReader;
}

function checkAlike(partitions: readonly Partition[], roots: ReadonlySet<string>): void {
  const [first] = partitions;
  const describe = (partition: Partition): string => partition.names.join(", ");
  const elsewhere = partitions.find((partition) => partition.base !== first.base);
  if (elsewhere) {
    throw new SparkError(
      "CONFLICTING_DIRECTORY_STRUCTURES",
      `Partition folders begin both in ${first.base} and in ${elsewhere.base}. Read them one by one, or set the option "recursiveFileLookup" to ignore partitions.`,
    );
  }
  const other = partitions.find((partition) => describe(partition).toLowerCase() !== describe(first).toLowerCase());
  if (!other) return;
  throw new SparkError(
    "CONFLICTING_PARTITION_COLUMN_NAMES",
    `Some folders under ${[...roots][0]} are partitioned by (${describe(first)}) and others by (${describe(other)}). Read them one by one.`,
  );
}

function partitionFieldsOf({ files, roots }: Listing, { schema, options }: ReadRequest, { settings }: Workspace): StructField[] {
  const partitions = roots.size ? files.map((file) => partitionOf(file.path, roots)) : [];
  if (!partitions[0]?.names.length) return [];
  checkAlike(partitions, roots);
  const infers = settings.get("spark.sql.sources.partitionColumnTypeInference.enabled") !== "false";
  return partitions[0].names.map((name, i) => {
    const given = schema?.fields.find((field) => sameName(field.name, name, settings));
    const values = partitions.map((partition) => partition.values[i]);
    return fieldOf(
      given?.name ?? name,
      given?.type ?? (infers ? inferPartitionType(values, zoneOption(options, settings)) : STRING),
    );
  });
}

/** Each action on a DataFrame comes with the same request, and need not go through the same files again. */
const inferred = new WeakMap<ReadRequest, { readonly fingerprint: string; readonly schema: StructType | undefined }>();

async function inferSchema(
  request: ReadRequest,
  listing: Listing,
  format: FileFormat,
  workspace: Workspace,
): Promise<StructType | undefined> {
  const fingerprint = JSON.stringify(listing.files);
  const known = inferred.get(request);
  if (known?.fingerprint === fingerprint) return known.schema;
  const findings = new Findings();
  const files = await fetchFiles(listing.files, flag(request.options, "ignoreMissingFiles", false), workspace);
  const schema = await format.infer(files, findings, workspace);
  for (const notice of findings.notices()) workspace.notify(notice);
  inferred.set(request, { fingerprint, schema });
  return schema;
}

/** Infers the schema from the listed files unless the request has one. A stream does this once, and scans each batch with it. */
export async function layoutOf(request: ReadRequest, listing: Listing, workspace: Workspace): Promise<FileLayout> {
  const { settings } = workspace;
  if (flag(request.options, "ignoreCorruptFiles", false))
    throw unsupported(
      'The option "ignoreCorruptFiles"',
      "Leave it out: a damaged file is named in the error, and can then be removed.",
    );
  const format = await fileFormat(request.format, request.options, settings);
  const partitionFields = partitionFieldsOf(listing, request, workspace);
  const partitionFor = (field: StructField): StructField | undefined =>
    partitionFields.find(({ name }) => sameName(name, field.name, settings));
  const given = request.schema && structOf(request.schema.fields.filter((field) => !partitionFor(field)));
  const found = given ?? (await inferSchema(request, listing, format, workspace));
  if (!found) {
    const subfolders = listing.skipped.length ? ' Set the option "recursiveFileLookup" to read its subfolders.' : "";
    throw new SparkError(
      "UNABLE_TO_INFER_SCHEMA",
      `There is no ${request.format} data in ${request.paths.join(", ")} to infer a schema from. Give one with .schema(…).${subfolders}`,
    );
  }
  const data = asNullable(found);
  checkColumns(data, request.format, format, "read", settings);
  const own = data.fields.map((field) => partitionFor(field) ?? field);
  return {
    format: request.format,
    options: request.options,
    schema: structOf([...own, ...partitionFields.filter((field) => !own.includes(field))]),
    partitionFields,
    roots: listing.roots,
    reader: format.reader(data),
  };
}

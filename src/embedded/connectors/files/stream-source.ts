/** `readStream` of a folder or a glob: checks the request and settles the schema. */
import { SparkError } from "../../../plan/errors.js";
import { quoteIfNeeded, sqlString } from "../../../plan/types.js";
import type { Workspace } from "../../engine/workspace.js";
import { storageFor } from "../../storage/index.js";
import type { Storage } from "../../storage/storage.js";
import type { ReadRequest, StreamDefinition } from "../connector.js";
import { isGlob } from "./glob.js";
import { layoutOf } from "./layout.js";
import { isHidden, type Listing, listFiles } from "./listing.js";
import { parentOf } from "./partitions.js";
import { checkArchive } from "./stream/cleaning.js";
import { FileSource } from "./stream/file-source.js";
import { fileSourceOptions } from "./stream/options.js";

const NOTHING: Listing = { files: [], roots: new Set(), skipped: [] };
const FILES_FOR_SUGGESTION = 20;

async function presentFiles({ paths, options }: ReadRequest, { settings }: Workspace): Promise<Listing> {
  try {
    return await listFiles(paths, options, settings);
  } catch (error) {
    // A glob need not match anything yet.
    if (error instanceof SparkError && error.errorClass === "PATH_NOT_FOUND") return NOTHING;
    throw error;
  }
}

async function suggestedSchema(request: ReadRequest, workspace: Workspace): Promise<string | undefined> {
  try {
    const listing = await presentFiles(request, workspace);
    const sample = { ...listing, files: listing.files.slice(0, FILES_FOR_SUGGESTION) };
    const { schema } = await layoutOf({ ...request, options: { ...request.options, inferschema: "true" } }, sample, workspace);
    return schema.fields.map(({ name, type }) => `${quoteIfNeeded(name)} ${sqlString(type)}`).join(", ") || undefined;
  } catch (error) {
    if (error instanceof SparkError && error.errorClass !== "OPERATION_CANCELED") return undefined;
    throw error;
  }
}

async function schemaRequired(request: ReadRequest, path: string, workspace: Workspace): Promise<SparkError> {
  const schema = await suggestedSchema(request, workspace);
  const advice = schema
    ? `The files now in ${path} fit this one:\n\n  .schema(${JSON.stringify(schema)})`
    : `There is no data in ${path} to suggest one from. Write it as in .schema("time TIMESTAMP, temp DOUBLE").`;
  return new SparkError(
    "MILLRACE_STREAM_SCHEMA_REQUIRED",
    `Schema must be specified when creating a streaming source DataFrame. ${advice}`,
  );
}

async function hasSubfolders(folder: string, storage: Storage): Promise<boolean> {
  return (await storage.list(folder)).some(({ name, isFolder }) => isFolder && !isHidden(name));
}

export async function readFileStream(request: ReadRequest, workspace: Workspace): Promise<StreamDefinition> {
  const { settings } = workspace;
  if (request.paths.length !== 1 || request.paths[0] === "") {
    throw new SparkError(
      "INVALID_EMPTY_LOCATION",
      'A file stream takes one path: load("folder"). For several, use a glob such as "{a,b}".',
    );
  }
  const options = fileSourceOptions(request.options);
  const storage = await storageFor(request.paths[0], settings);
  const path = storage.resolve(request.paths[0]);
  const target = await storage.stat(path);
  const isPattern = !target && isGlob(path);
  if (!target && !isPattern && !storage.isObjectStore)
    throw new SparkError("PATH_NOT_FOUND", `Path does not exist: ${path}. Create the folder before reading it as a stream.`);
  if (target?.isFolder === false) {
    const message = `A stream reads the files that appear in a folder, and ${path} is a file. Read ${parentOf(path)}, with the option "pathGlobFilter" if need be.`;
    throw new SparkError("MILLRACE_STREAM_PATH_NOT_FOLDER", message);
  }
  await checkArchive(options.cleaning, path, storage, settings);
  const infers = !request.schema && request.format !== "text";
  if (infers && settings.get("spark.sql.streaming.schemaInference")?.toLowerCase() !== "true") {
    throw await schemaRequired(request, path, workspace);
  }
  // With a schema, the files matter only for their partition folders.
  const needsFiles = infers || isPattern || options.basePath !== undefined || (await hasSubfolders(path, storage));
  const layout = await layoutOf(request, needsFiles ? await presentFiles(request, workspace) : NOTHING, workspace);
  return {
    schema: layout.schema,
    kind: "file",
    hasFiles: true,
    open: (context) => FileSource.open({ request, path, isPattern, storage, options, layout }, context),
  };
}

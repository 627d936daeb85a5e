import type { Workspace } from "../../engine/workspace.js";
import type { Connector, ReadRequest, Scan } from "../connector.js";
import { layoutOf } from "./layout.js";
import { listFiles } from "./listing.js";
import { scanFiles } from "./scan.js";

async function read(request: ReadRequest, workspace: Workspace): Promise<Scan> {
  const listing = await listFiles(request.paths, request.options, workspace.settings);
  if (listing.skipped.length) {
    const message = `${listing.skipped[0].path} is not read, because Spark passes over folders that are not partitions. Set the option "recursiveFileLookup" to true to read every file.`;
    workspace.notify({ code: "SKIPPED_FILES", level: "warning", message });
  }
  // Spark takes the largest first, which decides the order of rows and whose header names the columns.
  const files = listing.files.toSorted((a, b) => b.size - a.size);
  return { ...scanFiles(await layoutOf(request, { ...listing, files }, workspace), files), paths: listing.targets };
}

/** JSON, CSV, text and Parquet. */
export const fileConnector: Connector = {
  read,
  write: async (request, workspace) => (await import("./save.js")).saveFiles(request, workspace),
  readStream: async (request, workspace) => (await import("./stream-source.js")).readFileStream(request, workspace),
  writeStream: async (context) => (await import("./stream-sink.js")).writeFileStream(context),
};

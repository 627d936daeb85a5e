import { SparkError } from "../../../../plan/errors.js";
import { flag, invalidOption, missingOption, option, wholeOption } from "../../../../plan/options.js";
import type { Options } from "../../../../plan/plan.js";
import { durationOption } from "../../stream-options.js";
import { globPattern } from "../glob.js";

const WEEK_MS = 7 * 86_400_000;

export type Cleaning = { readonly kind: "off" | "delete" } | { readonly kind: "archive"; readonly folder: string };

export interface FileSourceOptions {
  readonly maxFiles: number;
  readonly maxBytes: number;
  readonly latestFirst: boolean;
  readonly fileNameOnly: boolean;
  readonly maxFileAgeMs: number;
  readonly settleMs: number;
  readonly recursive: boolean;
  readonly basePath: string | undefined;
  readonly nameFilter: RegExp | undefined;
  readonly cleaning: Cleaning;
}

function cleaningOf(options: Options): Cleaning {
  const written = option(options, "cleanSource") ?? "off";
  const kind = written.toLowerCase();
  if (kind === "off" || kind === "delete") return { kind };
  if (kind !== "archive") throw invalidOption("cleanSource", written, "off, archive or delete");
  const folder = option(options, "sourceArchiveDir");
  if (!folder) throw missingOption("sourceArchiveDir", "the folder to which files are moved once they have been read");
  return { kind, folder };
}

export function fileSourceOptions(options: Options): FileSourceOptions {
  const timeFilter = ["modifiedBefore", "modifiedAfter"].find((name) => option(options, name) !== undefined);
  if (timeFilter) {
    const message = `The option "${timeFilter}" is not allowed in a streaming query. Filter on _metadata.file_modification_time instead.`;
    throw new SparkError("INVALID_OPTION_VALUE", message);
  }
  const maxFiles = wholeOption(options, "maxFilesPerTrigger", 1);
  const maxBytes = wholeOption(options, "maxBytesPerTrigger", 1);
  if (maxFiles && maxBytes) {
    throw new SparkError(
      "INVALID_OPTION_VALUE",
      'The options "maxFilesPerTrigger" and "maxBytesPerTrigger" cannot both be set. Choose one.',
    );
  }
  const latestFirst = flag(options, "latestFirst", false);
  const maxFileAgeMs = durationOption(options, "maxFileAge", "ms") ?? WEEK_MS;
  const glob = option(options, "pathGlobFilter");
  return {
    maxFiles: maxFiles ?? Infinity,
    maxBytes: maxBytes ?? Infinity,
    latestFirst,
    fileNameOnly: flag(options, "fileNameOnly", false),
    // Taking the newest files first would otherwise make the rest too old.
    maxFileAgeMs: latestFirst && (maxFiles || maxBytes) ? Infinity : maxFileAgeMs,
    settleMs: durationOption(options, "settleTime", "ms") ?? 0,
    recursive: flag(options, "recursiveFileLookup", false),
    basePath: option(options, "basePath"),
    nameFilter: glob === undefined ? undefined : globPattern(glob),
    cleaning: cleaningOf(options),
  };
}

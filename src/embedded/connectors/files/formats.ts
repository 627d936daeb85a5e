import type { Options } from "../../../plan/plan.js";
import type { Settings } from "../../settings.js";
import type { FileFormat } from "./file-format.js";

type OpenFormat = (options: Options, settings: Settings) => FileFormat;

const FORMATS: Readonly<Record<string, () => Promise<OpenFormat>>> = {
  json: async () => (await import("./json.js")).jsonFormat,
  csv: async () => (await import("./csv.js")).csvFormat,
  text: async () => (await import("./text.js")).textFormat,
  parquet: async () => (await import("./parquet.js")).parquetFormat,
};

export async function fileFormat(name: string, options: Options, settings: Settings): Promise<FileFormat> {
  return (await FORMATS[name]())(options, settings);
}

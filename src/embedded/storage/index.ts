import { unsupported } from "../../plan/errors.js";
import type { Settings } from "../settings.js";
import { localStorage } from "./local.js";
import type { Storage } from "./storage.js";

async function azure(settings: Settings): Promise<Storage> {
  return new (await import("./azure/index.js")).AzureStorage(settings);
}

/** Keyed by URI scheme. */
const STORAGES: Readonly<Record<string, (settings: Settings) => Promise<Storage>>> = {
  file: async () => localStorage,
  wasb: azure,
  wasbs: azure,
  abfs: azure,
  abfss: azure,
};

/** The storage that holds `path`, which is a local path or a URI. */
export async function storageFor(path: string, settings: Settings): Promise<Storage> {
  // One letter is a Windows drive.
  const scheme = /^([a-z][a-z0-9+.-]+):\//i.exec(path)?.[1].toLowerCase() ?? "file";
  if (!Object.hasOwn(STORAGES, scheme)) {
    throw unsupported(
      `A path that starts with "${scheme}:"`,
      'Use a local or an Azure path, or run on Spark with %%configure -f {"remote": "sc://host:15002"}.',
    );
  }
  return STORAGES[scheme](settings);
}

import { REMOTE } from "./api/session/core.js";
import type { OpenStorage } from "./dstream/storage.js";
import type { OpenBackend } from "./plan/backend.js";

/** Picks the back end, and only then loads it. */
export const openBackend: OpenBackend = async (settings) => {
  if (settings[REMOTE]) return (await import("./connect/backend.js")).openConnect(settings);
  return (await import("./embedded/backend.js")).openEmbedded(settings);
};

/** DStreams run in this process on either back end, so their files are always the embedded engine's kind. */
export const openStorage: OpenStorage = async (path, settings) => {
  const { storageFor } = await import("./embedded/storage/index.js");
  return storageFor(path, { ansi: true, caseSensitive: false, timeZone: "UTC", get: (key) => settings[key] });
};

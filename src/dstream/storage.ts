/** How DStreams reach files. They may not import a back end, so the package's entry point hands them the way. */

import type { SessionCore, Settings } from "../api/session/core.js";
import type { Engine } from "../api/session/engine.js";
import { internalError } from "../plan/errors.js";

/** The part of the embedded engine's `Storage` that DStreams use. Writes are durable, and appear whole or not at all. */
export interface Storage {
  resolve(path: string): string;
  stat(path: string): Promise<{ readonly size: number; readonly modifiedMs: number; readonly isFolder: boolean } | undefined>;
  list(folder: string): Promise<readonly { readonly name: string; readonly isFolder: boolean }[]>;
  read(path: string): Promise<Uint8Array | undefined>;
  write(path: string, content: Uint8Array | string): Promise<void>;
  remove(path: string): Promise<void>;
  tryLock(path: string): Promise<{ release(): Promise<void> } | undefined>;
}

export type OpenStorage = (path: string, settings: Settings) => Promise<Storage>;

let open: OpenStorage = () => Promise.reject(internalError("No storage was chosen."));

export function useStorage(openStorage: OpenStorage): void {
  open = openStorage;
}

export function storageFor(path: string, settings: Settings): Promise<Storage> {
  return open(path, settings);
}

/** What the session began with, and what was set since. A Spark Connect server keeps only some of the former. */
export async function settingsOf(core: SessionCore, engine: Engine): Promise<Settings> {
  return { ...core.settings, ...(await engine.backend.allConf()) };
}

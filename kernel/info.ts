import { createRequire } from "node:module";
import { type Json, PROTOCOL_VERSION } from "./protocol/wire.js";

export const VERSION: string = createRequire(import.meta.url)("../../package.json").version;

export const KERNEL_SPEC = { name: "millrace", display_name: "Millrace (TypeScript)", language: "typescript" } as const;

/** Each running DuckDB statement holds one of libuv's threads, and the default four would starve file access. */
export const THREAD_POOL_SIZE = "32";

export const LANGUAGE_INFO: Json = {
  name: "typescript",
  version: "5",
  mimetype: "application/typescript",
  file_extension: ".ts",
  pygments_lexer: "typescript",
  codemirror_mode: "typescript",
};

export const KERNEL_INFO: Json = {
  status: "ok",
  protocol_version: PROTOCOL_VERSION,
  implementation: KERNEL_SPEC.name,
  implementation_version: VERSION,
  language_info: LANGUAGE_INFO,
  banner: `Millrace ${VERSION} on Node ${process.versions.node}. Cells have spark, F and display; %%help lists the magics.`,
  help_links: [],
  debugger: false,
};

/** The WebAssembly module that is built from `wasm/`. Its functions are described in `wasm/index.ts`. */
import { readFileSync } from "node:fs";

/** The address of an object of `wasm/bytes.ts`, which begins with its start and its length. */
export type BytesAddress = number;

export interface ScannerModule {
  readonly memory: { readonly buffer: ArrayBuffer };
  start(columnCount: number): void;
  reserve(length: number): number;
  define(nameLength: number, form: number, largest: bigint, usesDictionary: boolean): void;
  readLines(length: number): number;
  readValues(length: number, spansAt: number, count: number): void;
  countPlainLines(length: number): number;
  rows(): number;
  validityOf(position: number): BytesAddress;
  valuesOf(position: number): BytesAddress;
  entryCountOf(position: number): number;
  entriesOf(position: number): BytesAddress;
}

/** What `wasm/host.ts` declares. */
export interface Host {
  isSpelling(column: number, start: number, end: number): boolean;
  parseNumber(start: number, end: number): number;
}

/** TypeScript declares it only along with the browser's globals. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: { host: Host }) => { exports: ScannerModule };
};

/** Undefined where WebAssembly cannot run, as under a tight limit on virtual memory. */
export function loadModule(host: Host): ScannerModule | undefined {
  const code = readFileSync(new URL("./scanner.wasm", import.meta.url));
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(code), { host }).exports;
  } catch {
    return undefined;
  }
}

import { renameSync, statSync, writeFileSync } from "node:fs";

/** Replaces a file so that neither a reader nor a crash ever finds half of it. A private file stays private. */
export function writeWhole(file: string, text: string): void {
  const temporary = `${file}.${process.pid}.tmp`;
  writeFileSync(temporary, text, { flush: true, mode: statSync(file, { throwIfNoEntry: false })?.mode });
  renameSync(temporary, file);
}

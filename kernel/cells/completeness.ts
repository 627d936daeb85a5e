import type { Completeness } from "../protocol/language.js";
import { stripCell } from "./compile.js";
import { SourceError } from "./strip-types.js";

/** Tells a console whether Enter should run the code or start another line. */
export async function completenessOf(code: string): Promise<Completeness> {
  if (code.trimStart().startsWith("%%"))
    return /\n\s*$/.test(code) ? { status: "complete" } : { status: "incomplete", indent: "" };
  if (code.trimStart().startsWith("%")) return { status: "complete" };
  try {
    await stripCell(code);
    return { status: "complete" };
  } catch (error) {
    if (!(error instanceof SourceError && error.atEnd)) return { status: "invalid" };
    const lastLine = code.trimEnd().split("\n").at(-1) ?? "";
    const indent = " ".repeat(lastLine.length - lastLine.trimStart().length + (/[{[(]$/.test(lastLine) ? 2 : 0));
    return { status: "incomplete", indent };
  }
}

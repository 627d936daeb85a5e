/** Shapes of SQL that the string functions share. */

import { BINARY, type DataType, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { type Fragment, fragment, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { argumentAs } from "../checks.js";
import type { FunctionCall } from "../definition.js";

export const TEXT_OR_BYTES: readonly DataType[] = [STRING, BINARY];

export function isBinary(value: Typed): boolean {
  return value.type.kind === "binary";
}

/** The arguments at these positions: as they are if all are binary, otherwise as strings. */
export function alike(call: FunctionCall, positions: readonly number[]): Typed[] {
  const allBinary = positions.every((i) => isBinary(call.args[i]));
  return positions.map((i) => (allBinary ? call.args[i] : argumentAs(call, i, STRING)));
}

export function isAscii(text: Typed): Fragment {
  return fragment`strlen(${text}) = length(${text})`;
}

/** `native` for ASCII text, and `general` in TypeScript for the rest. */
export function asciiOr(text: Typed, native: (text: Typed) => Fragment, general: (text: string) => string): Typed {
  return once(text, (s) => sql(STRING)`CASE WHEN NOT ${isAscii(s)} THEN ${script(STRING, [s], general)} ELSE ${native(s)} END`);
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

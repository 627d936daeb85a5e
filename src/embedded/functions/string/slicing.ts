/** Functions that measure, cut, pad and trim. Positions count code points in a string and bytes in binary. */

import { BINARY, INT, LONG, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, type Fragment, fragment, raw, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { differentTypes } from "../checks.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { byDefault, known, unlessNull, withDefaults } from "../forms.js";
import { alike, asciiOr, isBinary, TEXT_OR_BYTES } from "./forms.js";

const MAX_INT = 2 ** 31 - 1;
const TO_THE_END = byDefault(MAX_INT, INT);
const SPACE = constant(" ", STRING);

function lengthOf(text: Typed): Fragment {
  return isBinary(text) ? fragment`octet_length(${text})` : fragment`length(${text})`;
}

function byteCount(text: Typed): Fragment {
  return isBinary(text) ? fragment`octet_length(${text})` : fragment`strlen(${text})`;
}

function substring(whole: Typed, position: Typed, length: Typed): Typed {
  const [from, count] = [known<number>(position), known<number>(length)];
  if (!isBinary(whole) && from !== undefined && from >= 0 && count !== undefined)
    return sql(STRING)`substring(${whole}, ${Math.max(from, 1)}, ${Math.max(count, 0)})`;
  return once(whole, (text) => {
    // A start before the first character uses up some of the length.
    const start = sql(LONG)`CASE WHEN ${position} < 0 THEN ${lengthOf(text)} + ${position} + 1 ELSE greatest(${position}, 1) END`;
    const part = fragment`array_slice(${text}, greatest(${start}, 1), greatest(${start} + ${length} - 1, 0))`;
    return unlessNull(text.type, [position, length], part, text.nullable || position.nullable || length.nullable);
  });
}

function overlay(call: FunctionCall): Typed {
  const [whole, insert] = call.args;
  if (whole.type.kind !== insert.type.kind) throw differentTypes(call, "DATA_DIFF_TYPES", [whole, insert]);
  const [, , position, length] = call.args;
  const replaced = fragment`CASE WHEN ${length} < 0 THEN ${lengthOf(insert)} ELSE ${length} END`;
  return once(whole, (text) => {
    const before = substring(text, constant(1, INT), sql(LONG)`CAST(${position} AS BIGINT) - 1`);
    const after = substring(text, sql(LONG)`CAST(${position} AS BIGINT) + ${replaced}`, TO_THE_END);
    return sql(text.type)`${before} || ${insert} || ${after}`;
  });
}

function padBytes(bytes: Uint8Array, length: number, filler: Uint8Array, atStart: boolean): Uint8Array {
  if (length <= bytes.length || filler.length === 0) return bytes.subarray(0, Math.max(length, 0));
  const padding = Buffer.alloc(length - bytes.length, filler);
  return Buffer.concat(atStart ? [padding, bytes] : [bytes, padding]);
}

function pad(name: "lpad" | "rpad"): FunctionDefinition {
  return {
    name,
    params: [TEXT_OR_BYTES, INT, TEXT_OR_BYTES],
    required: 2,
    display: ([text, length, filler], { args }) =>
      `${name}(${text}, ${length}, ${filler ?? (isBinary(args[0]) ? "X'00'" : " ")})`,
    resolve(call) {
      const [given, length, givenFiller = isBinary(given) ? constant(new Uint8Array(1), BINARY) : SPACE] = call.args;
      const [text, filler] = alike({ ...call, args: [given, length, givenFiller] }, [0, 2]);
      if (isBinary(text))
        return script(BINARY, [text, length, filler], (bytes: Uint8Array, count: number, padding: Uint8Array) =>
          padBytes(bytes, count, padding, name === "lpad"),
        );
      const padded = sql(STRING)`${raw(name)}(${text}, ${length}, ${filler})`;
      if (known(filler)) return padded;
      return sql(STRING)`CASE WHEN ${filler} = '' THEN ${substring(text, constant(1, INT), length)} ELSE ${padded} END`;
    },
  };
}

function trim(name: "trim" | "ltrim" | "rtrim", side: string): FunctionDefinition {
  return {
    name,
    params: [STRING, STRING],
    required: 1,
    display: ([first, second]) => (second === undefined ? `${name}(${first})` : `TRIM(${side} ${first} FROM ${second})`),
    // Without characters DuckDB would trim every kind of space.
    resolve: ({ args }) => sql(STRING)`${raw(name)}(${args[args.length - 1]}, ${args.length > 1 ? args[0] : SPACE})`,
  };
}

function reverse({ args: [value] }: FunctionCall): Typed {
  if (value.type.kind === "array") return sql(value.type)`list_reverse(${value})`;
  if (isBinary(value)) return script(BINARY, [value], (bytes: Uint8Array) => bytes.toReversed());
  // DuckDB keeps a letter and its accents together, and Spark does not.
  return asciiOr(
    value,
    (ascii) => fragment`reverse(${ascii})`,
    (text) => [...text].reverse().join(""),
  );
}

export const slicing: FunctionDefinition[] = [
  {
    name: "length",
    aliases: ["len", "char_length", "character_length"],
    params: [TEXT_OR_BYTES],
    resolve: ({ args: [text] }) => sql(INT)`CAST(${lengthOf(text)} AS INTEGER)`,
  },
  { name: "octet_length", params: [TEXT_OR_BYTES], resolve: ({ args: [text] }) => sql(INT)`CAST(${byteCount(text)} AS INTEGER)` },
  {
    name: "bit_length",
    params: [TEXT_OR_BYTES],
    resolve: ({ args: [text] }) => sql(INT)`CAST(8 * ${byteCount(text)} AS INTEGER)`,
  },
  withDefaults([TO_THE_END], {
    name: "substring",
    aliases: ["substr"],
    params: [TEXT_OR_BYTES, INT, INT],
    resolve: ({ args: [text, position, length] }) => substring(text, position, length),
  }),
  {
    name: "left",
    params: [TEXT_OR_BYTES, INT],
    resolve: ({ args: [text, length] }) => substring(text, constant(1, INT), length),
  },
  {
    name: "right",
    params: [STRING, INT],
    resolve: ({ args: [text, length] }) => sql(STRING)`right(${text}, CASE WHEN ${length} < 0 THEN 0 ELSE ${length} END)`,
  },
  withDefaults([byDefault(-1, INT)], { name: "overlay", params: [TEXT_OR_BYTES, TEXT_OR_BYTES, INT, INT], resolve: overlay }),
  pad("lpad"),
  pad("rpad"),
  trim("trim", "BOTH"),
  trim("ltrim", "LEADING"),
  trim("rtrim", "TRAILING"),
  {
    name: "btrim",
    params: [STRING, STRING],
    required: 1,
    resolve: ({ args: [text, characters = SPACE] }) => sql(STRING)`trim(${text}, ${characters})`,
  },
  { name: "reverse", params: [[STRING, BINARY, "array"]], resolve: reverse },
];

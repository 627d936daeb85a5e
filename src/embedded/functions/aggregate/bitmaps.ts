/** Spark's bitmaps of 32,768 bits, for counting distinct numbers. */

import { BINARY, INT, LONG } from "../../../plan/types.js";
import { constant, raise, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { onlyBinary } from "../checks.js";
import type { AggregateDefinition, FunctionCall, FunctionDefinition } from "../definition.js";
import { combinedBy, orEmpty, setOf } from "./states.js";

const BYTES = 4096;
const BITS = BYTES * 8;

function construct(call: FunctionCall): Typed {
  const [position] = call.args;
  const outside = raise(
    "INVALID_BITMAP_POSITION",
    "The position ",
    position,
    ` is not from 0 to ${BITS - 1}. Use bitmap_bit_position.`,
  );
  const checked = sql(
    INT,
  )`CASE WHEN ${position} NOT BETWEEN 0 AND ${BITS - 1} THEN ${outside} ELSE CAST(${position} AS INTEGER) END`;
  return script(BINARY, [orEmpty(setOf(checked, call))], (positions: number[]) => {
    const bitmap = new Uint8Array(BYTES);
    for (const bit of positions) bitmap[bit >> 3] |= 1 << (bit & 7);
    return bitmap;
  });
}

function combiner(operator: "or" | "and"): AggregateDefinition {
  const filled = (byte: number): Typed => constant(new Uint8Array(BYTES).fill(byte), BINARY);
  return {
    kind: "aggregate",
    name: `bitmap_${operator}_agg`,
    params: ["any"],
    resolve(call) {
      const padded = sql(BINARY)`(${onlyBinary(call)} || ${filled(0)})[1:${BYTES}]`;
      const bitmap = combinedBy(padded, (value, write) => `CAST(${write(`bit_${operator}`, [`CAST(${value} AS BIT)`])} AS BLOB)`);
      return sql(BINARY, { nullable: false })`coalesce(${bitmap}, ${filled(operator === "or" ? 0 : 0xff)})`;
    },
  };
}

export const BITMAPS: FunctionDefinition[] = [
  { kind: "aggregate", name: "bitmap_construct_agg", params: [LONG], resolve: construct },
  combiner("or"),
  combiner("and"),
  {
    name: "bitmap_bucket_number",
    params: [LONG],
    resolve: ({ args: [n] }) => sql(LONG)`CASE WHEN ${n} > 0 THEN 1 + (${n} - 1) // ${BITS} ELSE ${n} // ${BITS} END`,
  },
  {
    name: "bitmap_bit_position",
    params: [LONG],
    resolve: ({ args: [n] }) => sql(LONG)`CASE WHEN ${n} > 0 THEN (${n} - 1) % ${BITS} ELSE -(${n} % ${BITS}) END`,
  },
  {
    name: "bitmap_count",
    params: ["any"],
    resolve(call) {
      const bitmap = onlyBinary(call);
      return sql(LONG)`CASE WHEN octet_length(${bitmap}) = 0 THEN 0 ELSE bit_count(CAST(${bitmap} AS BIT)) END`;
    },
  },
];

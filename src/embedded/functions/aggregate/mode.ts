/** The most frequent value. */
import type { Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { arrayOf, BOOLEAN, type DataType, LONG } from "../../../plan/types.js";
import { aggregateState, script, sql } from "../../ir/build.js";
import type { Order, Typed } from "../../ir/typed.js";
import { type AggregateDefinition, constantArgument, type FunctionCall } from "../definition.js";
import { murmur3 } from "../math/murmur.js";
import { callText, soleOrder, withinGroupText } from "./clauses.js";
import { tallyOf } from "./tally.js";

const FIRST_CAPACITY = 64;
const LOAD_FACTOR = 0.7;

/** Java's `hashCode` of the value as Spark holds it; 0 for the types that are not followed here. */
function hashCode(value: Datum, { kind }: DataType): number {
  if (typeof value === "string") return murmur3(Buffer.from(value), 42);
  if (typeof value === "boolean") return value ? 1231 : 1237;
  if (kind === "float") return new Int32Array(Float32Array.of(value as number).buffer)[0];
  if (kind === "double") return new Int32Array(Float64Array.of(value as number).buffer).reduce((a, b) => a ^ b);
  if (typeof value === "bigint") return kind === "decimal" ? 0 : Number(BigInt.asIntN(32, value ^ (value >> 32n)));
  return typeof value === "number" ? value : 0;
}

/** Of equally frequent values, Spark gives the first in its hash table. This is that one unless two shared a slot. */
function firstInTable(tied: readonly Datum[], distinct: bigint, type: DataType): Datum {
  if (tied.length === 1) return tied[0];
  let capacity = FIRST_CAPACITY;
  while (distinct > capacity * LOAD_FACTOR) capacity *= 2;
  const slots = tied.map((value) => murmur3(Buffer.from(Int32Array.of(hashCode(value, type)).buffer), 0) & (capacity - 1));
  return tied[slots.indexOf(slots.reduce((a, b) => Math.min(a, b)))];
}

/** Which of equally frequent values to give, if the user said. */
function tieOrder(call: FunctionCall): Pick<Order, "value" | "ascending"> | undefined {
  if (call.args.length === 0) return soleOrder(call);
  if (call.withinGroup.length)
    throw new SparkError(
      "INVALID_WITHIN_GROUP_EXPRESSION.WRONG_NUM_ORDERINGS",
      "`mode` takes an argument or WITHIN GROUP, not both.",
    );
  return call.args.length > 1 && constantArgument<boolean>(call, 1) ? { value: call.args[0], ascending: true } : undefined;
}

function mode(call: FunctionCall): Typed {
  const order = tieOrder(call);
  const value = order?.value ?? call.args[0];
  // A tally for each row of a window would take time by the square of the partition's size.
  if (!order && call.use === "window") return aggregateState(value.type, [value], (args, write) => write("mode", args));
  const tally = tallyOf(value);
  const most = sql(LONG)`list_max(list_transform(${tally}, lambda entry: entry.f1))`;
  const tied = sql(arrayOf(value.type))`list_transform([${most}], lambda most:
    list_transform(list_filter(${tally}, lambda entry: entry.f1 = most), lambda entry: entry.f0))[1]`;
  if (order) return sql(value.type)`${tied}[${order.ascending ? 1 : -1}]`;
  return script(value.type, [tied, sql(LONG)`len(${tally})`], (values: Datum[], distinct: bigint) =>
    firstInTable(values, distinct, value.type),
  );
}

export const MODE: AggregateDefinition = {
  kind: "aggregate",
  name: "mode",
  params: ["any", BOOLEAN],
  required: 0,
  fold: [1],
  takes: ["withinGroup"],
  display(args, call) {
    const order = tieOrder(call);
    // Spark prints the opposite of the direction that was written.
    return order
      ? `mode()${withinGroupText(args[0] ?? order.value.name, !order.ascending)}`
      : callText("mode", args.slice(0, 1), call);
  },
  resolve: mode,
};

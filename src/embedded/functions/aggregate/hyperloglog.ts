/** `approx_count_distinct`: HyperLogLog++ on Spark's hash, so that the estimate is Spark's to the unit. */
import { SparkError } from "../../../plan/errors.js";
import { BINARY, DOUBLE, INT, LONG } from "../../../plan/types.js";
import { aggregateState, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { type AggregateDefinition, constantArgument, type FunctionCall } from "../definition.js";
import { callText } from "./clauses.js";
import { orEmpty, setOf, withValue } from "./states.js";

const DEFAULT_DEVIATION = 0.05;
const MIN_PRECISION = 4;
const MAX_PRECISION = 24;
const NEIGHBOURS = 6;
/** A register is stored as `index * RANKS + rank`, and only if it has been set. */
const RANKS = 64;
const WEIGHTS = Array.from({ length: RANKS }, (_, rank) => 2 ** -rank);

type BiasPoints = readonly (readonly number[])[];

function biasAt(points: BiasPoints, raw: number): number {
  let first = 0;
  while (first + NEIGHBOURS < points.length && points[first + NEIGHBOURS][0] - raw < raw - points[first][0]) first++;
  return points.slice(first, first + NEIGHBOURS).reduce((sum, point) => sum + point[1], 0) / NEIGHBOURS;
}

async function estimator(precision: number): Promise<(registers: readonly number[]) => bigint> {
  const { BIASES, THRESHOLDS } = await import("./hyperloglog-data.js");
  const points = BIASES[precision - MIN_PRECISION]?.split(/\s+/).map((pair) => pair.split(":").map(Number));
  const threshold = THRESHOLDS[precision - MIN_PRECISION] ?? 0;
  const size = 2 ** precision;
  const alpha = [0.673, 0.697, 0.709][precision - MIN_PRECISION] ?? 0.7213 / (1 + 1.079 / size);
  return (registers) => {
    const unset = size - registers.length;
    const raw = (alpha * size * size) / registers.reduce((sum, register) => sum + WEIGHTS[register % RANKS], unset);
    const linear = size * Math.log(size / unset);
    if (unset > 0 && (linear <= threshold || raw <= 2.5 * size)) return BigInt(Math.round(linear));
    return BigInt(Math.round(points && raw < 5 * size ? raw - biasAt(points, raw) : raw));
  };
}

/** Keeps the highest rank of each register in a sorted list. */
function highestRanks(sorted: string): string {
  const lasts = `list_filter(seen, lambda register, i: register // ${RANKS} IS DISTINCT FROM seen[i + 1] // ${RANKS})`;
  return withValue("seen", sorted, lasts);
}

/** A window has a state for each row, so it takes one that is quick to copy: a bit for each rank of each register. */
function overWindow(register: Typed, size: number, estimate: (registers: readonly number[]) => bigint): Typed {
  const bits = aggregateState(
    BINARY,
    [register],
    ([arg], write) => `CAST(${write("bitstring_agg", [arg, "0", `${size * RANKS - 1}`])} AS BLOB)`,
  );
  const counted = script(LONG, [bits], (bytes: Uint8Array) => {
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    const ranks: number[] = [];
    for (let at = 0; at < bytes.length; at += RANKS / 8) {
      const high = words.getInt32(at + 4);
      const word = high || words.getInt32(at);
      if (word) ranks.push((high ? 32 : 0) + Math.clz32(word & -word));
    }
    return estimate(ranks);
  });
  return sql(LONG, { nullable: false })`coalesce(${counted}, 0)`;
}

async function approximateCount(call: FunctionCall): Promise<Typed> {
  const deviation = call.args.length > 1 ? (constantArgument<number>(call, 1) ?? 0) : DEFAULT_DEVIATION;
  const precision = Math.ceil((2 * Math.log(1.106 / deviation)) / Math.log(2));
  if (!(precision >= MIN_PRECISION && precision <= MAX_PRECISION))
    throw new SparkError(
      "INVALID_PARAMETER_VALUE.RANGE",
      `approx_count_distinct takes a deviation from 0.0003 to 0.39, not ${deviation}.`,
    );
  const [value] = call.args;
  const hash = await call.invoke("xxhash64", value);
  const bits = 64 - precision;
  const register = sql(INT)`CAST(((${hash} >> ${bits}) & ${2 ** precision - 1}) * ${RANKS}
    + ${bits} - floor(log2(greatest(CAST(${hash} & ${2n ** BigInt(bits) - 1n} AS DOUBLE), 0.5))) AS INTEGER)`;
  // Multiplying keeps the hash out of a CASE, where DuckDB would compute it twice.
  const present = sql(INT)`${register} * CASE WHEN ${value} IS NOT NULL THEN 1 END`;
  const estimate = await estimator(precision);
  if (call.use === "window") return overWindow(present, 2 ** precision, estimate);
  return script(LONG, [orEmpty(setOf(present, call, { tidy: highestRanks }))], estimate);
}

export const APPROX_COUNT_DISTINCT: AggregateDefinition = {
  kind: "aggregate",
  name: "approx_count_distinct",
  params: ["any", DOUBLE],
  required: 1,
  fold: [1],
  display: (args, call) => callText(call.name, args.slice(0, 1), call),
  resolve: approximateCount,
};

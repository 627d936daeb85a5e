/** Window functions: `f(…) OVER (…)`. */

import { SparkError } from "../../plan/errors.js";
import type { FrameBound, WindowCall, WindowFrame } from "../../plan/expression.js";
import { MICROS_PER_DAY } from "../../plan/time/calendar.js";
import { type DataType, isIntegral, isNumeric, isTimestamp, sameType, sqlString } from "../../plan/types.js";
import { directionOf } from "../compiler/expression.js";
import { literalSql } from "../compiler/literal.js";
import { wallTime } from "../functions/datetime/wall-clock.js";
import { ROW_PLACE } from "../ir/build.js";
import type { Constant, Order, Typed } from "../ir/typed.js";
import { hasRowOrder } from "../ir/walk.js";
import { definitionOf, resolveAggregate } from "./call.js";
import { parsed, resolveOrders, resolveValues } from "./common.js";
import { fold } from "./constants.js";
import { resolve, type Scope } from "./context.js";
import { groupable, sortable } from "./ordering.js";

const FIXED_BOUNDS = {
  unboundedPreceding: "UNBOUNDED PRECEDING",
  currentRow: "CURRENT ROW",
  unboundedFollowing: "UNBOUNDED FOLLOWING",
};

/** Their answers depend on the order of tied rows, which Spark leaves as they came. */
const BY_POSITION = new Set(["row_number", "ntile", "lag", "lead"]);
const IN_ORDER = new Set(["first", "first_value", "last", "last_value", "collect_list", "array_agg", "listagg", "string_agg"]);

function badFrame(subClass: string, reason: string): SparkError {
  return new SparkError(`DATATYPE_MISMATCH.${subClass}`, `The window frame is invalid: ${reason}`);
}

interface Bound {
  readonly sql: string;
  readonly name: string;
  /** For checking that the frame does not end before it starts. */
  readonly place: number;
  /** Months and days follow the local calendar. */
  readonly isCalendar?: boolean;
}

function rangeOffsetSql(offset: Constant, size: Constant["value"], orders: readonly Order[]): string {
  if (orders.length > 1)
    throw badFrame("RANGE_FRAME_MULTI_ORDER", "a RANGE frame with offsets needs exactly one ORDER BY expression.");
  const { type } = orders[0].value;
  const isTime = isTimestamp(type) || type.kind === "date";
  const text = literalSql(size, offset.type);
  if (isNumeric(type) && isNumeric(offset.type)) return isIntegral(type) ? `CAST(trunc(${text}) AS BIGINT)` : text;
  if (type.kind === "date" && isIntegral(offset.type)) return `to_days(CAST(${text} AS INTEGER))`;
  if (isTime && offset.type.kind === "yearMonthInterval") return `to_months(${text})`;
  if (isTime && offset.type.kind === "dayTimeInterval") return `to_microseconds(${text})`;
  if (type.kind === offset.type.kind && (type.kind === "yearMonthInterval" || type.kind === "dayTimeInterval")) return text;
  const subClass = isNumeric(type) || isTime ? "RANGE_FRAME_INVALID_TYPE" : "SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE";
  throw badFrame(subClass, `an offset of ${sqlString(offset.type)} does not fit an order of ${sqlString(type)}.`);
}

/** Spark holds `n PRECEDING` as `-n FOLLOWING`, which shows unless SQL gave the offset in the type that it is needed in. */
function boundName(side: "preceding" | "following", offset: Typed, needed: DataType, { context }: Scope): string {
  if (side === "following") return `${offset.name} FOLLOWING`;
  if (!context.inSql) return `-${offset.name} FOLLOWING`;
  return isNumeric(needed) && !sameType(needed, offset.type) ? `(- ${offset.name}) FOLLOWING` : `${offset.name} PRECEDING`;
}

async function resolveBound(
  bound: FrameBound,
  unit: WindowFrame["unit"],
  orders: readonly Order[],
  scope: Scope,
): Promise<Bound> {
  if (!("offset" in bound)) {
    const place = { unboundedPreceding: -Infinity, currentRow: 0, unboundedFollowing: Infinity }[bound.kind];
    return { sql: FIXED_BOUNDS[bound.kind], name: FIXED_BOUNDS[bound.kind], place };
  }
  const offset = await fold(await resolve(bound.offset, scope), scope.context);
  const value = offset.kind === "constant" ? offset.value : null;
  if (
    offset.kind !== "constant" ||
    (typeof value !== "number" && typeof value !== "bigint") ||
    (unit === "rows" && !isIntegral(offset.type))
  ) {
    throw badFrame(
      "SPECIFIED_WINDOW_FRAME_WITHOUT_FOLDABLE",
      `"${offset.name}" must be a constant ${unit === "rows" ? "integer" : "number or interval"}.`,
    );
  }
  const size = value < 0 ? -value : value;
  const precedes = (bound.kind === "preceding") !== value < 0;
  const scale = offset.type.kind === "decimal" ? 10 ** offset.type.scale : 1;
  const isWholeDays = offset.type.kind === "dayTimeInterval" && size !== 0n && (size as bigint) % MICROS_PER_DAY === 0n;
  return {
    sql: `${unit === "rows" ? size : rangeOffsetSql(offset, size, orders)} ${precedes ? "PRECEDING" : "FOLLOWING"}`,
    name: boundName(bound.kind, offset, unit === "range" ? orders[0].value.type : offset.type, scope),
    place: (Number(size) / scale) * (precedes ? -1 : 1),
    isCalendar: offset.type.kind === "yearMonthInterval" || isWholeDays,
  };
}

async function resolveFrame(frame: WindowFrame, orders: readonly Order[], scope: Scope): Promise<Omit<Bound, "place">> {
  const isWhole = frame.lower.kind === "unboundedPreceding" && frame.upper.kind === "unboundedFollowing";
  if (frame.unit === "range" && orders.length === 0 && !isWhole)
    throw badFrame("RANGE_FRAME_WITHOUT_ORDER", "a RANGE frame needs ORDER BY.");
  const lower = await resolveBound(frame.lower, frame.unit, orders, scope);
  const upper = await resolveBound(frame.upper, frame.unit, orders, scope);
  const comparable =
    ("offset" in frame.lower && "offset" in frame.upper) || lower.place === Infinity || upper.place === -Infinity;
  if (comparable && lower.place >= upper.place && (lower.place > upper.place || !Number.isFinite(lower.place))) {
    throw badFrame("SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON", "it ends before it starts.");
  }
  const between = (from: string, to: string): string => `${frame.unit.toUpperCase()} BETWEEN ${from} AND ${to}`;
  return {
    sql: between(lower.sql, upper.sql),
    name: between(lower.name, upper.name),
    isCalendar: lower.isCalendar || upper.isCalendar,
  };
}

function defaultFrame(isOrdered: boolean): WindowFrame {
  const lower = { kind: "unboundedPreceding" } as const;
  return isOrdered
    ? { unit: "range", lower, upper: { kind: "currentRow" } }
    : { unit: "rows", lower, upper: { kind: "unboundedFollowing" } };
}

function onLocalCalendar(order: Order, { context: { settings } }: Scope): Order {
  return { ...order, value: wallTime(order.value, settings) };
}

export async function resolveOver({ call: written, spec }: WindowCall, around: Scope): Promise<Typed> {
  const scope: Scope = { ...around, within: "WINDOW" };
  const call = parsed(written, scope.context.settings);
  const definition = call.kind === "call" ? definitionOf(call.name, scope) : undefined;
  if (call.kind !== "call" || (definition?.kind !== "aggregate" && definition?.kind !== "window")) {
    throw new SparkError("UNSUPPORTED_EXPR_FOR_WINDOW", "OVER must follow an aggregate or window function directly.");
  }
  if (call.distinct) {
    throw new SparkError(
      "DISTINCT_WINDOW_FUNCTION_UNSUPPORTED",
      `\`${call.name}\` cannot take DISTINCT in a window. Try size(collect_set(…) OVER …).`,
    );
  }
  if (definition.kind === "window" && spec.orderBy.length === 0) {
    throw new SparkError("WINDOW_FUNCTION_FRAME_NOT_ORDERED", `\`${call.name}\` needs an ORDER BY in its window.`);
  }
  const partitionBy = await resolveValues(spec.partitionBy, scope);
  const orderBy = await resolveOrders(spec.orderBy, scope);
  const orderNames = orderBy.map((order) => `${order.value.name} ${directionOf(order)}`);
  const clauses = [
    ...(partitionBy.length ? [`PARTITION BY ${partitionBy.map((value) => value.name).join(", ")}`] : []),
    ...(orderBy.length ? [`ORDER BY ${orderNames.join(", ")}`] : []),
  ];
  return resolveAggregate(call, definition, scope, {
    orderBy,
    async complete(ownFrame) {
      const frame = await resolveFrame(spec.frame ?? defaultFrame(orderBy.length > 0), orderBy, scope);
      if (ownFrame && spec.frame && frame.name !== ownFrame) {
        throw new SparkError("_LEGACY_ERROR_TEMP_1036", `\`${call.name}\` has its own frame. Remove the frame from its window.`);
      }
      const orders = orderBy.map((order) => (frame.isCalendar ? onLocalCalendar(order, scope) : sortable(order)));
      const countsRows = ownFrame
        ? BY_POSITION.has(call.name)
        : spec.frame?.unit === "rows" || (orders.length === 0 && IN_ORDER.has(call.name));
      if (countsRows && hasRowOrder(scope.stage.relation)) orders.push({ value: ROW_PLACE, ascending: true, nullsFirst: true });
      return {
        window: { partitionBy: partitionBy.map(groupable), orderBy: orders, frame: ownFrame ? "" : frame.sql },
        name: [...clauses, ownFrame ?? frame.name].join(" "),
      };
    },
  });
}

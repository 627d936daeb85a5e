/** Operators that keep state on a stream, and their batch meanings. */

import { SparkError, unsupported } from "../../plan/errors.js";
import type { Deduplicate, MapGroupsWithState, Watermark } from "../../plan/plan.js";
import { parseCalendarInterval } from "../../plan/time/index.js";
import { sqlString } from "../../plan/types.js";
import { parseName } from "../../sql/index.js";
import { deferredScan } from "../connectors/local.js";
import { newField } from "../ir/build.js";
import type { Field, Relation } from "../ir/relation.js";
import type { ColumnRef } from "../ir/typed.js";
import { isStreaming } from "../ir/walk.js";
import type { Settings } from "../settings.js";
import { namesOf, suggest } from "../suggest.js";
import { type Column, type Context, inTurn, resolve, scopeOver, type Table } from "./context.js";
import { columnsNamed } from "./names.js";
import { checkComparableRows } from "./ordering.js";
import { sqlDistinctRows } from "./select.js";
import { resolveOutput } from "./select-list.js";
import { fieldOfColumn, narrowed, passing, projected, relationOf, scanTable, tableOf } from "./tables.js";
import { fixedMicros } from "./time-windows.js";

/** As Spark counts a month in a watermark's delay. */
const DAYS_PER_MONTH = 31;

function keysNamed(name: string, input: Table, settings: Settings): Column[] {
  const found = columnsNamed(name, input, settings);
  if (found.length) return found;
  const hint = suggest(name, namesOf(input.columns));
  throw new SparkError("UNRESOLVED_COLUMN_AMONG_FIELD_NAMES", `There is no column \`${name}\` to drop duplicates by.${hint}`);
}

export function analyzeDeduplicate(
  { columns: names, withinWatermark = false, selectDistinct }: Deduplicate,
  input: Table,
  { settings }: Context,
): Table {
  if (selectDistinct) return sqlDistinctRows(input);
  const onStream = isStreaming(input.relation);
  if (withinWatermark && !onStream) {
    throw new SparkError("_LEGACY_ERROR_TEMP_3102", "dropDuplicatesWithinWatermark works only on a stream. Use dropDuplicates.");
  }
  const only = (columns: readonly Column[]): Relation =>
    narrowed(
      input.relation,
      columns.map(({ value }) => value),
    );
  const keys = only(names?.flatMap((name) => keysNamed(name, input, settings)) ?? input.columns).output;
  checkComparableRows(keys);
  // A later sort or filter may read a dropped column of the row that was kept. On a stream, one could bring back a watermark.
  const dropped = onStream ? undefined : input.dropped;
  const rows = only([...input.columns, ...(dropped?.flat() ?? [])]);
  return {
    columns: input.columns,
    dropped,
    relation: { kind: "deduplicate", input: rows, keys, withinWatermark, output: rows.output },
  };
}

function delayMillis(delay: string): number {
  const interval = parseCalendarInterval(delay);
  if (!interval)
    throw new SparkError(
      "CANNOT_PARSE_INTERVAL",
      `The watermark's delay must be a duration such as "10 minutes", not "${delay}".`,
    );
  const micros = fixedMicros({ ...interval, days: interval.days + interval.months * DAYS_PER_MONTH });
  if (micros < 0n) throw new SparkError("CANNOT_PARSE_INTERVAL", `The watermark's delay ("${delay}") must not be negative.`);
  return Number(micros / 1000n);
}

export async function analyzeWatermark(plan: Watermark, input: Table, context: Context): Promise<Table> {
  const delayMs = delayMillis(plan.delay);
  if (!isStreaming(input.relation)) return input;
  const time = await resolve({ kind: "attribute", parts: parseName(plan.column) }, scopeOver(input, context));
  const isWindow = time.type.kind === "struct" && time.type.fields[1]?.name === "end";
  if (time.type.kind !== "timestamp" && !isWindow) {
    throw new SparkError(
      "EVENT_TIME_IS_NOT_ON_TIMESTAMP_TYPE",
      `The event time \`${plan.column}\` is ${sqlString(time.type)}. Cast it to TIMESTAMP first.`,
    );
  }
  if (time.kind !== "column")
    throw unsupported(`A watermark on the nested field \`${plan.column}\``, "Select it as a column of its own first.");
  // The newest watermark is the only one that later operators see.
  const mark = <T extends Field | ColumnRef>(item: T): T => ({
    ...item,
    eventTime: item.id === time.id ? { delayMs } : undefined,
  });
  const remark = (columns: readonly Column[]): Column[] => columns.map((column) => ({ ...column, value: mark(column.value) }));
  const relation: Relation = {
    kind: "watermark",
    input: input.relation,
    column: mark(fieldOfColumn(time)),
    delayMs,
    output: input.relation.output.map(mark),
  };
  return {
    ...input,
    relation,
    columns: remark(input.columns),
    hidden: remark(input.hidden ?? []),
    dropped: input.dropped?.map(remark),
  };
}

export async function analyzeStatefulMap(plan: MapGroupsWithState, input: Table, context: Context): Promise<Table> {
  const scope = scopeOver(input, context);
  const keys = await inTurn(plan.keys, (key) => resolveOutput(key, scope));
  const keyed = projected(input, [...keys, ...input.columns.map(passing)], scope.stage.relation);
  const source = relationOf(
    keyed.relation,
    keyed.columns.map(({ name, value }, i) => ({ name, value: i < keys.length ? { ...value, eventTime: undefined } : value })),
  );
  const output = plan.outputSchema.fields.map(({ name, type, nullable }) => newField(name, type, nullable));
  const fields = { keys: source.output.slice(0, keys.length), rowFields: source.output.slice(keys.length) };
  const relation = { kind: "mapGroupsWithState", input: source, ...fields, spec: plan, output } as const;
  if (isStreaming(source)) return tableOf(relation);
  const { runStatefulMapOnce } = await import("../streaming/index.js");
  return scanTable(deferredScan(plan.outputSchema, "MapGroupsWithState", (workspace) => runStatefulMapOnce(relation, workspace)));
}

// Chooses the few rows of a changing table that are worth showing.
import { preview } from "../../src/hosting.js";
import { type DataFrame, functions as F } from "../../src/index.js";
import { isOrderable, isTime } from "./column-kinds.js";
import type { TableData } from "./table.js";

export interface LiveRows extends TableData {
  /** If `truncated`, the rows that were left out come before these. */
  readonly areNewest?: boolean;
  /** How many rows a growing table has had. */
  readonly total?: number;
}

/** Reads at most so many rows. */
export type RowReader = (maxRows: number) => Promise<LiveRows>;

export async function columnsOf(frame: DataFrame): Promise<{ name: string; type: string }[]> {
  return (await frame.schema()).fields.map(({ name, dataType }) => ({ name, type: dataType.simpleString() }));
}

/** The end of a table to which rows are only added. */
export async function lastRows(frame: DataFrame, maxRows: number): Promise<LiveRows> {
  const total = Number(await frame.count());
  const skipped = Math.max(0, total - maxRows);
  const { columns, rows } = await preview(frame.offset(skipped).limit(total - skipped), maxRows);
  return { columns, rows, total, truncated: skipped > 0, areNewest: true };
}

/** Rows in an order that holds from one reading to the next: the user's, or by time with the newest kept, or by value. */
export async function steadyRows(frame: DataFrame, maxRows: number, isSorted: boolean): Promise<LiveRows> {
  if (isSorted) return preview(frame, maxRows);
  const columns = await columnsOf(frame);
  // By position, because names can repeat.
  const keys = columns.map(({ type }, at) => ({ type, name: `c${at}` }));
  const time = keys.find(({ type }) => isTime(type));
  const order = [...(time ? [time] : []), ...keys.filter((key) => key !== time && isOrderable(key.type))];
  if (order.length === 0) return preview(frame, maxRows);
  const sorted = frame.toDF(keys.map(({ name }) => name)).orderBy(order.map(({ name }) => (time ? F.desc(name) : F.asc(name))));
  const { rows, truncated } = await preview(sorted, maxRows);
  return { columns, rows: time ? rows.reverse() : rows, truncated, areNewest: time !== undefined };
}

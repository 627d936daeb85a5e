import { contextStatus } from "../../src/hosting.js";
import type { StreamingContext } from "../../src/index.js";
import type { Cell } from "../cells/cell.js";
import { type CardSubject, LiveCard } from "./card/live-card.js";
import type { CardView, Timeline } from "./card/view.js";
import { clockTime, rowCount, shortDuration, shortNumber } from "./figures.js";
import { COLORS } from "./palette.js";

/** What `%streams` calls the one context that can be running. */
export const CONTEXT_NAME = "dstreams";

const shown = new WeakMap<StreamingContext, Set<Cell>>();

/** Puts a context's live card in a cell, unless it has one already. `isOwner` says that the cell started it. */
export function showContextCard(context: StreamingContext, cell: Cell, isOwner = false): void {
  const cells = shown.get(context) ?? new Set();
  if (cells.has(cell)) return;
  shown.set(context, cells.add(cell));
  const { watchers } = contextStatus(context);
  const subject: CardSubject = { view: () => viewOf(context), stop: () => context.stop() };
  const watcher = (): void => (context.getState() === "STOPPED" ? card.changedNow() : card.changed());
  const onEnd = (): void => {
    watchers.delete(watcher);
    cells.delete(cell);
  };
  const card = new LiveCard(cell, subject, { outlivesCell: isOwner, onEnd });
  watchers.add(watcher);
  card.changed();
}

function contextState(context: StreamingContext): CardView["state"] {
  return context.getState() === "ACTIVE" ? "running" : context.exception() ? "failed" : "stopped";
}

function viewOf(context: StreamingContext): CardView {
  const { title, batchMs, inputs, batches, heldRecords, notices, error } = contextStatus(context);
  const state = contextState(context);
  const last = batches.at(-1);
  const done = last ? `The batch of ${clockTime(last.batchTime)} read ${rowCount(last.numRecords)}` : "No batch yet";
  const timeline = (
    label: string,
    values: number[],
    format: (value: number) => string,
    color: string,
    caption: string,
  ): Timeline => ({
    label,
    value: values.length > 0 ? format(values[values.length - 1]) : "–",
    caption,
    shape: "bars",
    series: [{ name: label, values, color }],
  });
  const rows = inputs.map(({ input, lastRecords, totalRecords }) => [
    input.description,
    state === "running" ? input.state : "stopped",
    String(lastRecords),
    String(totalRecords),
  ]);
  const columns = [
    { name: "input" },
    { name: "state" },
    { name: "last batch", type: "bigint" },
    { name: "in all", type: "bigint" },
  ];
  return {
    title,
    state,
    facts: ["DStreams", `every ${shortDuration(batchMs)}`],
    timelines: [
      timeline(
        "Rows per batch",
        batches.map((batch) => batch.numRecords),
        shortNumber,
        COLORS.blue,
        "from all inputs",
      ),
      timeline(
        "Batch time",
        batches.map((batch) => batch.processingDelay),
        shortDuration,
        COLORS.teal,
        `of ${shortDuration(batchMs)}`,
      ),
      timeline(
        "Delay",
        batches.map((batch) => batch.schedulingDelay),
        shortDuration,
        COLORS.violet,
        "before a batch begins",
      ),
    ],
    result: { rows: { columns, rows }, reservedRows: rows.length },
    notes: [...(error ? [{ level: "error", message: error.message } as const] : []), ...notices],
    summary: heldRecords > 0 ? `${done} · ${rowCount(heldRecords)} in windows and state` : done,
    stopHint: state === "running" ? `%streams stop ${CONTEXT_NAME}` : undefined,
  };
}

import { contextStatus } from "../../../src/hosting.js";
import type { StreamingContext } from "../../../src/index.js";
import type { Cell } from "../../cells/cell.js";
import { clockTime, rowCount, shortDuration } from "../figures.js";
import { COLORS } from "../palette.js";
import { type CardSubject, LiveCard } from "./live-card.js";
import { figure } from "./timeline.js";
import type { CardView, Timeline } from "./view.js";

/** What `%streams` calls the one context that can be running. */
export const CONTEXT_NAME = "dstreams";

const INPUT_COLUMNS = [
  { name: "input" },
  { name: "state" },
  { name: "last batch", type: "bigint" },
  { name: "in all", type: "bigint" },
];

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
  if (context.getState() === "ACTIVE") return "running";
  return context.exception() ? "failed" : "stopped";
}

function viewOf(context: StreamingContext): CardView {
  const { title, batchMs, inputs, batches, heldRecords, notices, error } = contextStatus(context);
  const state = contextState(context);
  const last = batches.at(-1);
  const done = last ? `The batch of ${clockTime(last.batchTime)} read ${rowCount(last.numRecords)}` : "No batch yet";
  const rows = inputs.map(({ input, lastRecords, totalRecords }) => [
    input.description,
    state === "running" ? input.state : "stopped",
    String(lastRecords),
    String(totalRecords),
  ]);
  return {
    title,
    state,
    facts: ["DStreams", `every ${shortDuration(batchMs)}`],
    timelines: timelinesOf(context),
    result: { rows: { columns: INPUT_COLUMNS, rows }, reservedRows: rows.length },
    notes: [...(error ? [{ level: "error", message: error.message } as const] : []), ...notices],
    summary: heldRecords > 0 ? `${done} · ${rowCount(heldRecords)} in windows and state` : done,
    stopHint: state === "running" ? `%streams stop ${CONTEXT_NAME}` : undefined,
  };
}

function timelinesOf(context: StreamingContext): Timeline[] {
  const { batchMs, batches } = contextStatus(context);
  const records = batches.map(({ numRecords }) => numRecords);
  const times = batches.map(({ processingDelay }) => processingDelay);
  const delays = batches.map(({ schedulingDelay }) => schedulingDelay);
  const durations = { shape: "bars", format: shortDuration } as const;
  return [
    figure("Rows per batch", records, { shape: "bars", color: COLORS.blue, caption: "from all inputs" }),
    figure("Batch time", times, { ...durations, color: COLORS.teal, caption: `of ${shortDuration(batchMs)}` }),
    figure("Delay", delays, { ...durations, color: COLORS.violet, caption: "before a batch begins" }),
  ];
}

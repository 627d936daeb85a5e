import type { Cell } from "../cells/cell.js";
import { LiveOutput } from "./live-output.js";

const SHOW_AFTER_MS = 1000;
const bars = new WeakMap<Cell, LiveOutput>();

/** Takes the progress of one statement. A cell has one bar, which appears for a long statement and goes when the cell ends. */
export function progressBar(cell: Cell): (fraction: number) => void {
  let startedAt: number | undefined;
  return (fraction) => {
    // From its first report, so that starting the session or waiting for a turn does not count.
    startedAt ??= performance.now();
    if (!cell.isRunning || performance.now() - startedAt < SHOW_AFTER_MS) return;
    const percent = Math.min(100, Math.floor(fraction * 100));
    const seconds = `${Math.floor((performance.now() - startedAt) / 1000)} s`;
    // A bar without a value moves to and fro, which is truer than one that stays empty.
    const [value, text] = percent > 0 ? [` value="${percent}"`, `${percent}% · ${seconds}`] : ["", `Running · ${seconds}`];
    barOf(cell).show({
      "text/html": `<progress max="100"${value} style="width:240px;margin-right:8px;vertical-align:middle"></progress> ${text}`,
      "text/plain": text,
    });
  };
}

function barOf(cell: Cell): LiveOutput {
  const existing = bars.get(cell);
  if (existing) return existing;
  const bar = new LiveOutput(cell);
  bars.set(cell, bar);
  cell.beforeReply.push(() => bar.show({ "text/plain": "" }));
  return bar;
}

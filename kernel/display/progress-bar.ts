import type { Cell } from "../cells/cell.js";
import { LiveOutput } from "./live-output.js";

const SHOW_AFTER_MS = 1000;
const bars = new WeakMap<Cell, LiveOutput>();

/** Takes the progress of one statement. A cell has one bar, which appears for a long statement and goes when the cell ends. */
export function progressBar(cell: Cell): (fraction: number) => void {
  const startedAt = performance.now();
  return (fraction) => {
    if (!cell.isRunning || performance.now() - startedAt < SHOW_AFTER_MS) return;
    const percent = Math.round(fraction * 100);
    barOf(cell).show({
      "text/html": `<progress max="100" value="${percent}"></progress> ${percent}%`,
      "text/plain": `${percent}%`,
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

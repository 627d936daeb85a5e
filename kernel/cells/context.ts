// Which cell the running code belongs to, however long after that cell it runs.
import { AsyncLocalStorage } from "node:async_hooks";
import type { Cell } from "./cell.js";

export interface Context {
  readonly cell: Cell;
  /** Such work prints in the cell, but neither holds it, fails it, nor ends when it is interrupted. */
  readonly isBackground: boolean;
}

const contexts = new AsyncLocalStorage<Context | undefined>();
let latest: Context | undefined;

export function runAsCell<T>(cell: Cell, work: () => T): T {
  if (!cell.execution.silent) latest = { cell, isBackground: true };
  return contexts.run({ cell, isBackground: false }, work);
}

/** Without a cell, the work is the kernel's own. */
export function runInBackground<T>(cell: Cell | undefined, work: () => T): T {
  return contexts.run(cell && { cell, isBackground: true }, work);
}

/** Code that no cell is known to have caused counts as the background of the latest. */
export function currentContext(): Context | undefined {
  return contexts.getStore() ?? latest;
}

export function currentCell(): Cell {
  const context = currentContext();
  if (!context) throw new Error("This works only in a Millrace notebook.");
  return context.cell;
}

/** The cell that the running code holds up, if it does. */
export function foregroundCell(): Cell | undefined {
  const context = contexts.getStore();
  return context && !context.isBackground && context.cell.isRunning ? context.cell : undefined;
}

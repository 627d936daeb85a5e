import { randomUUID } from "node:crypto";
import { within } from "../../src/hosting.js";
import type { Cell } from "../cells/cell.js";
import type { Bundle } from "./html.js";

const MIN_GAP_MS = 100;
/** How long a cell's reply waits for frames that are being drawn. */
const REDRAW_LIMIT_MS = 1000;
/** How long the end of a run does. */
const LAST_REDRAW_LIMIT_MS = 30_000;
/** A cell that neither calls the engine nor runs this long does not wait for them. */
const TRIVIAL_CELL_MS = 100;
/** A client that reads only while a cell runs starts the next within this time. */
const BETWEEN_CELLS_MS = 250;

/** An output that is replaced in place, during its cell and after it. */
export class LiveOutput {
  readonly #id = randomUUID();
  readonly #cell: Cell;
  #frame: Bundle | undefined;
  #frameText: string | undefined;
  #sentAt: number | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(cell: Cell) {
    this.#cell = cell;
  }

  /** Shows a frame, unless it equals the last. Of frames in quick succession, the latest is sent. */
  show(frame: Bundle): void {
    const text = JSON.stringify(frame);
    if (text === this.#frameText) return;
    [this.#frame, this.#frameText] = [frame, text];
    const wait = this.#sentAt === undefined ? 0 : this.#sentAt + MIN_GAP_MS - performance.now();
    if (wait <= 0) {
      this.send();
    } else {
      liveOutputs.unsent.add(this);
      this.#timer ??= setTimeout(() => this.send(), wait);
    }
  }

  /** Sends the latest frame now. */
  send(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const content = { data: this.#frame, metadata: {}, transient: { display_id: this.#id } };
    liveOutputs.unsent.delete(this);
    if (this.#sentAt === undefined) this.#cell.publish("display_data", content);
    else if (!this.#cell.execution.silent) liveOutputs.parentFor(this, this.#cell).publish("update_display_data", content);
    this.#sentAt = performance.now();
  }
}

/** Gets every live output's latest frame to clients that, like nbclient, read only the messages of the running cell. */
class LiveOutputs {
  readonly unsent = new Set<LiveOutput>();
  /** For each display that is behind its data, what brings it up to date. */
  readonly redraws = new Set<() => Promise<void>>();
  readonly #sentBetweenCells = new Set<LiveOutput>();
  #running: Cell | undefined;
  #idleSince = 0;

  parentFor(output: LiveOutput, own: Cell): Cell {
    if (!this.#running && performance.now() - this.#idleSince < BETWEEN_CELLS_MS) this.#sentBetweenCells.add(output);
    return this.#running ?? own;
  }

  cellStarted(cell: Cell): void {
    if (cell.execution.silent) return;
    this.#running = cell;
    if (cell.startedAt - this.#idleSince < BETWEEN_CELLS_MS) for (const output of this.#sentBetweenCells) this.unsent.add(output);
    this.#sentBetweenCells.clear();
  }

  async cellEnding(cell: Cell): Promise<void> {
    if (cell !== this.#running) return;
    const isTrivial = !cell.hasActed && performance.now() - cell.startedAt < TRIVIAL_CELL_MS;
    if (!isTrivial && !cell.signal.aborted) await this.redraw(REDRAW_LIMIT_MS);
    this.flush();
    this.#running = undefined;
    this.#idleSince = performance.now();
  }

  async redraw(limitMs = LAST_REDRAW_LIMIT_MS): Promise<void> {
    if (this.redraws.size > 0) await within(limitMs, Promise.all([...this.redraws].map((redraw) => redraw())));
  }

  flush(): void {
    for (const output of this.unsent) output.send();
  }
}

export const liveOutputs: LiveOutputs = new LiveOutputs();

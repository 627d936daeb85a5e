import { outOfTurn } from "../../../src/hosting.js";
import type { Cell } from "../../cells/cell.js";
import { runInBackground } from "../../cells/context.js";
import { maskText } from "../../spark/secrets.js";
import { liveOutputs } from "../live-output.js";
import { CardOutput } from "./card-output.js";
import { type Frame, renderFrame } from "./frame.js";
import { type Drawable, frameBudget } from "./frame-budget.js";
import { changedRows } from "./result-table.js";
import { type CardView, hasEnded } from "./view.js";
import { widgets } from "./widgets.js";

const MIN_REST_MS = 450;
/** A card rests this many times as long as its rows took to read, so that watching a stream does not starve it. */
const REST_PER_WORK = 3;
/** And longer after a large frame, such as a chart of many points. */
const BYTES_PER_MS = 40;
const MAX_REST_MS = 10_000;

/** Whatever a card shows: a query, a live result, a streaming context. */
export interface CardSubject {
  view(): CardView;
  /** Fetches, before each `view` but the first, what takes time. */
  refresh?(): Promise<void>;
  /** What the Stop button does. Like `refresh`, its calls on the session do not wait for those of a running cell. */
  stop?(): unknown;
}

export interface CardOptions {
  /** The card goes on when its cell is run again or deleted, because its subject is ended then by its owner. */
  readonly outlivesCell?: boolean;
  /** Called once, when the card will draw no more. */
  onEnd?(): unknown;
}

/** Those that are live, or still hold a widget. */
const cards = new Set<LiveCard>();

/** Ends the cards whose output a front end has discarded: those of a cell's earlier runs, and of deleted cells. */
export function retireCards({ identity, execution }: Cell): void {
  for (const card of cards) if ([identity, ...execution.deletedCells].includes(card.cell.identity)) card.retire();
}

/** Shows a subject in a cell. Call `changed` whenever it may look different: the card draws in its turn, and only what is new. */
export class LiveCard implements Drawable {
  readonly cell: Cell;
  readyAt = 0;
  readonly #subject: CardSubject;
  readonly #options: CardOptions;
  readonly #output: CardOutput;
  #view: CardView;
  #changedRows: boolean[] = [];
  #stopFailure: string | undefined;
  #drawing: Promise<void> | undefined;
  #isBehind = false;
  #isOver = false;

  constructor(cell: Cell, subject: CardSubject, options: CardOptions = {}) {
    this.cell = cell;
    this.#subject = subject;
    this.#options = options;
    this.#view = subject.view();
    this.#output = new CardOutput(cell, this.#frame(), subject.stop && (() => void this.#stop()));
    if (!hasEnded(this.#view)) this.#output.offerControls();
    cards.add(this);
  }

  changed(): void {
    if (this.#isOver) return;
    this.#isBehind = true;
    // A live page needs no help. Other clients may read only while a cell runs.
    if (widgets.pageLoads === 0) liveOutputs.redraws.add(this.#catchUp);
    if (!this.#drawing) frameBudget.request(this);
  }

  /** For what must not wait its turn, such as the last frame. */
  changedNow(): void {
    this.changed();
    void this.#catchUp();
  }

  draw(): Promise<void> {
    frameBudget.withdraw(this);
    this.#drawing ??= runInBackground(this.cell, () => this.#draw()).finally(() => {
      this.#drawing = undefined;
      if (this.#isBehind) frameBudget.request(this);
      else liveOutputs.redraws.delete(this.#catchUp);
    });
    return this.#drawing;
  }

  retire(): void {
    if (this.#options.outlivesCell && !this.#isOver) return;
    this.#output.removeControls();
    this.#end();
    cards.delete(this);
  }

  readonly #catchUp = async (): Promise<void> => {
    await this.#drawing;
    if (this.#isBehind) await this.draw();
  };

  async #draw(): Promise<void> {
    this.#isBehind = false;
    const startedAt = performance.now();
    await outOfTurn(async () => this.#subject.refresh?.());
    const work = performance.now() - startedAt;
    this.readyAt = performance.now() + Math.min(MAX_REST_MS, Math.max(MIN_REST_MS, work * REST_PER_WORK));
    if (this.#isOver) return;
    this.#show(this.#subject.view());
    // Rows that were read before the end may lack the last batch.
    if (hasEnded(this.#view) && !this.#isBehind) this.#end();
  }

  #show(next: CardView): void {
    const notes = this.#stopFailure ? [{ level: "error", message: this.#stopFailure } as const, ...next.notes] : next.notes;
    const [before, view] = [this.#view, { ...next, notes: hasEnded(next) ? next.notes : notes }];
    if (JSON.stringify(view) === JSON.stringify(before)) return;
    const [old, rows] = [before.result?.rows, view.result?.rows];
    if (rows && JSON.stringify(rows) !== JSON.stringify(old)) this.#changedRows = changedRows(old, rows);
    this.#view = view;
    const frame = this.#frame();
    this.#output.show(frame);
    this.readyAt = Math.max(this.readyAt, performance.now() + Math.min(MAX_REST_MS, frame.html.length / BYTES_PER_MS));
  }

  #frame(): Frame {
    const { facts, notes } = this.#view;
    const masked = { facts: facts.map(maskText), notes: notes.map((note) => ({ ...note, message: maskText(note.message) })) };
    return renderFrame({ ...this.#view, ...masked }, this.#changedRows, Date.now());
  }

  async #stop(): Promise<void> {
    try {
      await runInBackground(this.cell, () => outOfTurn(async () => this.#subject.stop?.()));
    } catch (error) {
      this.#stopFailure = `It could not be stopped: ${(error as Error).message}`;
    }
    this.changedNow();
  }

  #end(): void {
    if (this.#isOver) return;
    [this.#isOver, this.#isBehind] = [true, false];
    frameBudget.withdraw(this);
    liveOutputs.redraws.delete(this.#catchUp);
    this.#output.end();
    if (!this.#output.hasControls) cards.delete(this);
    this.#options.onEnd?.();
  }
}

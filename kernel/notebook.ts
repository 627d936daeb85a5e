import { outlivesClient, setHost } from "../src/hosting.js";
import { functions, SparkError } from "../src/index.js";
import { Cell } from "./cells/cell.js";
import { completenessOf } from "./cells/completeness.js";
import { currentCell, currentContext, runAsCell, runInBackground } from "./cells/context.js";
import { Evaluator } from "./cells/evaluator.js";
import type { CellGlobals } from "./cells/globals.js";
import { Interrupts } from "./cells/interrupts.js";
import { captureOutput, reportStrayErrors } from "./cells/process-output.js";
import { Scope } from "./cells/scope.js";
import { Tracebacks } from "./cells/traceback.js";
import { frameBudget } from "./display/card/frame-budget.js";
import { retireCards } from "./display/card/live-card.js";
import { widgets } from "./display/card/widgets.js";
import { display } from "./display/display.js";
import { liveOutputs } from "./display/live-output.js";
import { liveViews } from "./display/live-view.js";
import { render } from "./display/render.js";
import { Editing } from "./editing/editing.js";
import type { Workspace } from "./magics/magic.js";
import { findMagicCall, runMagic } from "./magics/registry.js";
import type { Comms } from "./protocol/comms.js";
import type { Completeness, Completions, Execution, Failure, Language } from "./protocol/language.js";
import type { Json, Outgoing } from "./protocol/wire.js";
import { currentCaller } from "./spark/caller.js";
import { Contexts } from "./spark/contexts.js";
import { SessionLog } from "./spark/log.js";
import { Queries } from "./spark/queries.js";
import { Session } from "./spark/session.js";

/** Where a notebook's outputs go: Jupyter's sockets, or `millrace run`. */
export interface FrontEnd {
  publish(message: Outgoing): void;
  readonly comms: Comms;
  /** See `Flag`. */
  readonly flags: Int32Array;
}

/** Runs cells. It takes over the process's output, errors and globals, so a process has one. */
export class Notebook implements Language {
  readonly #frontEnd: FrontEnd;
  readonly #workspace: Workspace;
  readonly #tracebacks = new Tracebacks();
  readonly #interrupts: Interrupts;
  readonly #evaluator: Evaluator;
  readonly #editing: Editing;
  #running: Cell | undefined;
  #lastExecution: Execution | undefined;

  constructor(frontEnd: FrontEnd) {
    this.#frontEnd = frontEnd;
    const scope = new Scope();
    const log = new SessionLog();
    const queries = new Queries(log);
    const contexts = new Contexts(log);
    const session = new Session(log, (spark) => scope.set("spark", spark));
    this.#interrupts = new Interrupts({
      flags: frontEnd.flags,
      context: currentContext,
      streamsAreRunning: () => contexts.active !== undefined || queries.active().length > 0,
    });
    this.#evaluator = new Evaluator(scope, this.#interrupts, this.#tracebacks);
    this.#editing = new Editing(session);
    const bind = (name: string, value: unknown, type: string): void => {
      scope.set(name, value);
      this.#editing.remember(`declare const ${name}: ${type};`);
    };
    this.#workspace = { session, queries, contexts, log, bind };

    const globals: Omit<CellGlobals, "spark"> = { F: functions, display, input };
    for (const [name, value] of Object.entries(globals)) scope.set(name, value);
    setHost({ currentCaller: () => currentCaller(queries, contexts, log) });
    widgets.serve(frontEnd.comms);
    captureOutput();
    reportStrayErrors(this.#tracebacks, () => this.#running);
  }

  async execute(execution: Execution): Promise<Failure | undefined> {
    const cell = new Cell(execution, this.#frontEnd.publish);
    this.#lastExecution = execution;
    this.#running = cell;
    liveOutputs.cellStarted(cell);
    if (!execution.silent) frameBudget.userSeen();
    retireCards(cell);
    let failure: Failure | undefined;
    try {
      await cell.unlessInterrupted(runAsCell(cell, () => this.#run(cell)));
    } catch (error) {
      failure = await this.#describe(cell.signal.aborted ? cell.signal.reason : error, cell);
    }
    cell.isRunning = false;
    for (const step of cell.beforeReply.splice(0)) step();
    liveViews.cellEnded(cell);
    await liveOutputs.cellEnding(cell);
    if (failure) cell.publish("error", failure);
    this.#running = undefined;
    return failure;
  }

  async evaluate(expression: string): Promise<Json> {
    const execution = { ...(this.#lastExecution as Execution), code: expression, silent: true };
    const cell = new Cell(execution, this.#frontEnd.publish);
    this.#running = cell;
    try {
      const evaluated = runAsCell(cell, async () => render(await this.#evaluator.evaluate(cell)));
      return { status: "ok", data: await cell.unlessInterrupted(evaluated), metadata: {} };
    } catch (error) {
      return { status: "error", ...this.#tracebacks.describe(error, cell) };
    } finally {
      cell.isRunning = false;
      this.#running = undefined;
    }
  }

  complete(code: string, cursor: number): Promise<Completions> {
    frameBudget.userSeen();
    return this.#editing.complete(code, cursor);
  }

  inspect(code: string, cursor: number): Promise<Json | undefined> {
    return this.#editing.inspect(code, cursor);
  }

  isComplete(code: string): Promise<Completeness> {
    return completenessOf(code);
  }

  interrupt(): void {
    const number = this.#interrupts.acknowledge();
    if (this.#running?.isRunning) this.#running.interrupt(number);
  }

  /** Brings every live output up to date, for a front end that is about to save them. */
  async sendLastFrames(): Promise<void> {
    await liveOutputs.redraw();
    liveOutputs.flush();
  }

  async shutdown(): Promise<void> {
    const { queries, session } = this.#workspace;
    await runInBackground(undefined, async () => {
      if (!outlivesClient(session.spark)) await queries.stopAll();
      await session.stop();
    });
  }

  async #run(cell: Cell): Promise<void> {
    const { queries, contexts } = this.#workspace;
    await queries.retire(cell.execution.deletedCells);
    await contexts.retire(cell.execution.deletedCells);
    let value: unknown;
    try {
      const call = findMagicCall(cell.code);
      if (!call) this.#editing.cellStarting(cell);
      value = await (call ? runMagic(call, cell, this.#workspace) : this.#evaluator.evaluate(cell));
    } catch (error) {
      await cell.settle().catch(() => undefined);
      throw error;
    }
    await cell.settle();
    await queries.retireLeftovers(cell);
    await contexts.retireLeftover(cell);
    if (value === undefined || cell.execution.silent) return;
    if (queries.showAsResult(value, cell) || contexts.showAsResult(value, cell)) return;
    const data = await render(value);
    cell.throwIfInterrupted();
    cell.publish("execute_result", { execution_count: cell.execution.count, data, metadata: {} });
  }

  async #describe(error: unknown, cell: Cell): Promise<Failure> {
    const failure = this.#tracebacks.describe(error, cell, cell.callSiteOf(error));
    if (error instanceof SparkError) this.#workspace.log.add("ERROR", `${cell.label}: ${error.message}`);
    return { ...failure, traceback: [...failure.traceback, ...(await this.#editing.hints(error, cell))] };
  }
}

async function input(prompt = "", { password = false } = {}): Promise<string> {
  const cell = currentCell();
  const { readLine } = cell.execution;
  if (!readLine || !cell.isRunning) throw new Error("input() needs a running cell, in a front end that can ask the user.");
  return cell.unlessInterrupted(readLine(String(prompt), password));
}

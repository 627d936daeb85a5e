import { within } from "../../src/hosting.js";
import type { Cell } from "../cells/cell.js";
import { runInBackground } from "../cells/context.js";
import { SourceError } from "../cells/strip-types.js";
import { explain } from "../magics/help.js";
import { findMagicCall } from "../magics/registry.js";
import type { Completions } from "../protocol/language.js";
import type { Json } from "../protocol/wire.js";
import type { Session } from "../spark/session.js";
import { CheckerClient } from "./checker-client.js";
import { completeMagic } from "./magic-completion.js";

/** A hint that takes longer follows the error instead of holding it up. */
const HINT_WAIT_MS = 300;
const WARM_UP_AFTER_MS = 2000;

/** Completion, hover help and type hints. None of them runs the user's code or holds up a cell. */
export class Editing {
  readonly #session: Session;
  readonly #checker = new CheckerClient();
  #warmUp: NodeJS.Timeout | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  remember(code: string): void {
    this.#checker.remember(code);
  }

  cellStarting(cell: Cell): void {
    this.remember(cell.code);
    // Only a front end that someone can type in takes input, and its first Tab should find the compiler loaded.
    const { cellId, readLine } = cell.execution;
    if (cellId && readLine) this.#warmUp ??= setTimeout(() => this.#checker.ask("complete", "spark.", 6), WARM_UP_AFTER_MS);
  }

  async complete(code: string, cursor: number): Promise<Completions> {
    const call = findMagicCall(code);
    if (call) return runInBackground(undefined, () => completeMagic(call, code, cursor, this.#session));
    return (await this.#checker.ask("complete", code, cursor)) ?? { matches: [], start: cursor, end: cursor };
  }

  async inspect(code: string, cursor: number): Promise<Json | undefined> {
    const call = findMagicCall(code);
    if (call) return call.magic && { "text/plain": `${call.magic.example}\n\n${explain(call.magic)}` };
    const help = await this.#checker.ask("help", code, cursor);
    if (!help) return undefined;
    return {
      "text/plain": `${help.signature}\n\n${help.documentation}`.trim(),
      "text/markdown": `\`\`\`typescript\n${help.signature}\n\`\`\`\n\n${help.documentation}`.trim(),
    };
  }

  /** Lines to add to the traceback of the cell that has just failed. */
  async hints(error: unknown, cell: Cell): Promise<string[]> {
    if (error instanceof SourceError && findMagicCall(cell.code.split("\n")[error.line - 1] ?? "")?.magic)
      return ["Hint: a magic must start its cell."];
    if (!(error instanceof TypeError) || findMagicCall(cell.code)) return [];
    const hints = this.#checker.ask("problems").then((problems = []) => problems.map((problem) => `Hint, ${problem}`));
    const inTime = await within(HINT_WAIT_MS, hints);
    if (!inTime) void hints.then((late) => cell.print(late.map((hint) => `${hint}\n`).join(""), "stderr"));
    return inTime ?? [];
  }
}

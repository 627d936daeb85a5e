import { setTimeout as sleep } from "node:timers/promises";
import type { Comms } from "./comms.js";
import type { Connection } from "./connection.js";
import { History } from "./history.js";
import type { Language } from "./language.js";
import type { Request } from "./threads.js";
import type { Json } from "./wire.js";

/** How long a failed cell waits for the rest of a "Run All" to arrive, so that it is aborted too. */
const STRAGGLER_MS = 30;
const STOP_LIMIT_MS = 3500;

export interface ServerParts {
  readonly connection: Connection;
  readonly comms: Comms;
  readonly language: Language;
  readonly kernelInfo: Json;
  /** Ends the process. `clean` is false when the language did not stop in time. */
  readonly exit: (clean: boolean) => void;
}

/** Answers requests: cells one at a time and in order, everything else at once. */
export class Server {
  readonly #parts: ServerParts;
  readonly #history = new History();
  readonly #waiting = new Set<Request>();
  #queue = Promise.resolve();
  #running: Request | undefined;
  #count = 0;
  #takeLine: ((line: string) => void) | undefined;

  constructor(parts: ServerParts) {
    this.#parts = parts;
    parts.connection.on("request", (request) => this.#receive(request));
    parts.connection.on("interrupt", () => parts.language.interrupt());
    parts.connection.on("orphaned", () => this.shutDown());
    parts.connection.listen();
  }

  async shutDown(request?: Request): Promise<void> {
    const { connection, language, exit } = this.#parts;
    this.#waiting.clear();
    let clean = false;
    const stop = async (): Promise<Json> => {
      const stopped = language.shutdown().then(() => true);
      clean = await Promise.race([stopped.catch(() => false), sleep(STOP_LIMIT_MS, false)]);
      return { restart: request?.content.restart === true };
    };
    await (request ? this.#serve(request, stop) : stop());
    await connection.close();
    exit(clean);
  }

  #receive(request: Request): void {
    const type = request.header.msg_type;
    if (type === "input_reply") this.#takeLine?.(String(request.content.value ?? ""));
    else if (type === "shutdown_request") void this.shutDown(request);
    else if (type === "execute_request") {
      this.#waiting.add(request);
      this.#queue = this.#queue.then(() => this.#serve(request, () => this.#execute(request)));
    } else void this.#serve(request, () => this.#answer(request));
  }

  async #serve(request: Request, work: () => Promise<Json>): Promise<void> {
    const type = request.header.msg_type;
    this.#status("busy", request);
    const content = await work().catch((error) => ({
      status: "error",
      ename: "Error",
      evalue: String(error),
      traceback: [String(error)],
    }));
    if (type.endsWith("_request"))
      this.#parts.connection.send(request, type.replace(/request$/, "reply"), { status: "ok", ...content });
    this.#status("idle", request);
    // Front ends show the latest status, whatever its parent.
    if (this.#running) this.#status("busy", this.#running);
  }

  #status(state: "busy" | "idle", request: Request): void {
    this.#parts.connection.publish({ type: "status", content: { execution_state: state }, parent: request.header });
  }

  async #answer(request: Request): Promise<Json> {
    const { comms, language, kernelInfo } = this.#parts;
    const { content } = request;
    const code = String(content.code ?? "");
    switch (request.header.msg_type) {
      case "kernel_info_request":
        return kernelInfo;
      case "is_complete_request":
        return language.isComplete(code);
      case "complete_request": {
        const found = await language.complete(code, toUnits(code, content.cursor_pos));
        const [start, end] = [found.start, found.end].map((offset) => [...code.slice(0, offset)].length);
        const metadata = { _jupyter_types_experimental: found.matches.map((match) => ({ ...match, start, end })) };
        return { matches: found.matches.map(({ text }) => text), cursor_start: start, cursor_end: end, metadata };
      }
      case "inspect_request": {
        const data = await language.inspect(code, toUnits(code, content.cursor_pos));
        return { found: data !== undefined, data: data ?? {}, metadata: {} };
      }
      case "history_request":
        return { history: this.#history.find(content) };
      case "comm_info_request":
        return { comms: comms.info(content.target_name) };
      case "comm_open":
      case "comm_msg":
      case "comm_close":
        await comms.handle(request);
        return {};
      default:
        throw new Error(`This kernel does not handle ${request.header.msg_type}.`);
    }
  }

  async #execute(request: Request): Promise<Json> {
    if (!this.#waiting.delete(request)) return { status: "aborted", execution_count: this.#count };
    const { connection, language } = this.#parts;
    const { content, metadata, header } = request;
    const code = String(content.code ?? "");
    const silent = content.silent === true;
    if (!silent && content.store_history !== false) this.#history.add(++this.#count, code);
    const count = this.#count;
    if (!silent) connection.publish({ type: "execute_input", content: { code, execution_count: count }, parent: header });

    this.#running = request;
    const failure = await language
      .execute({
        code,
        count,
        silent,
        header,
        cellId: typeof metadata.cellId === "string" ? metadata.cellId : undefined,
        deletedCells: Array.isArray(metadata.deletedCells) ? metadata.deletedCells : [],
        readLine: content.allow_stdin ? (prompt, password) => this.#readLine(request, prompt, password) : undefined,
      })
      .finally(() => {
        this.#running = undefined;
      });

    if (failure) {
      if (!silent && content.stop_on_error !== false) {
        await sleep(STRAGGLER_MS);
        this.#waiting.clear();
      }
      return { status: "error", execution_count: count, ...failure };
    }
    const values: Json = {};
    for (const [name, expression] of Object.entries(content.user_expressions ?? {}))
      values[name] = await language.evaluate(String(expression));
    return { execution_count: count, payload: [], user_expressions: values };
  }

  #readLine(request: Request, prompt: string, password: boolean): Promise<string> {
    this.#parts.connection.send(request, "input_request", { prompt, password }, "stdin");
    return new Promise((resolve) => {
      this.#takeLine = resolve;
    });
  }
}

/** The protocol counts code points. */
function toUnits(code: string, cursor: unknown): number {
  return typeof cursor === "number" ? [...code].slice(0, cursor).join("").length : code.length;
}

import { SparkError } from "../../plan/errors.js";
import type { ForeachWriter, OutputMode, QueryHandle, QuerySpec, SinkSpec, Trigger } from "../../plan/streaming.js";
import { callback, text, wrongArgument } from "../arguments.js";
import type { Row } from "../dataframe/actions.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import { type Path, tableName } from "../io/configurable.js";
import { type WriteOptions, Writer } from "../io/writer.js";
import type { Caller } from "../session/caller.js";
import { currentCaller, runCallback } from "../session/lanes.js";
import { currentLaunch } from "../session/launch.js";
import { consoleSink } from "./console.js";
import type { StreamingQuery } from "./query.js";
import { planTrigger, type TriggerOptions } from "./trigger.js";

/** Runs one of the user's functions on behalf of the query. */
type Invoke = <T>(fn: () => T) => Promise<Awaited<T>>;

const OUTPUT_MODES: readonly OutputMode[] = ["append", "update", "complete"];

/** Says where and when a streaming DataFrame is written, and starts the query. */
export class DataStreamWriter extends Writer {
  #outputMode: OutputMode = "append";
  #trigger: Trigger = { kind: "processingTime", intervalMs: 0 };
  #name: string | undefined;
  #functionSink: ((invoke: Invoke) => SinkSpec) | undefined;

  /** What each batch writes: rows that are final (`append`, the default), rows that changed (`update`), or all (`complete`). */
  outputMode(outputMode: string): this {
    const mode = OUTPUT_MODES.find((name) => name === text(outputMode, "The output mode").toLowerCase());
    if (!mode)
      throw new SparkError("STREAMING_OUTPUT_MODE.INVALID", `Unknown output mode ${outputMode}. Use append, update or complete.`);
    this.#outputMode = mode;
    return this;
  }

  /** When batches run: `{ processingTime: "5 seconds" }`, `{ availableNow: true }` or `{ once: true }`. By default, as soon as there is data. */
  trigger(trigger: TriggerOptions): this {
    this.#trigger = planTrigger(trigger);
    return this;
  }

  /** Names the query, and the memory sink's table. No two active queries can share a name. */
  queryName(queryName: string): this {
    if (text(queryName, "The query's name").trim() === "")
      throw wrongArgument("The query's name", "more than white space", queryName);
    this.#name = queryName;
    return this;
  }

  /** Names the sink: `memory`, `console`, `noop`, `kafka`, or a file format such as `parquet`. */
  override format(source: string): this {
    this.#functionSink = undefined;
    return super.format(source);
  }

  /** Sends each row to a function, or to an object with `process` and optionally `open` and `close`. After a crash, a row can come again. */
  foreach<T = Row>(f: ((row: T) => unknown) | ForeachWriter<T>): this {
    const writer = (typeof f === "function" ? { process: f } : f) as ForeachWriter;
    if (typeof writer?.process !== "function")
      throw wrongArgument("The argument of foreach", "a function, or an object with process()", f);
    this.#functionSink = (invoke) => ({
      kind: "foreach",
      writer: {
        open: (partitionId, epochId) => invoke(() => writer.open?.(partitionId, epochId) ?? true),
        process: (row) => invoke(() => writer.process(row)),
        close: (error) => invoke(() => writer.close?.(error)),
      },
    });
    return this;
  }

  /** Calls a function with each batch, as a DataFrame that is valid until it returns. After a crash, a batch can come again with the same id. */
  foreachBatch(fn: (batch: DataFrame, batchId: number) => unknown): this {
    callback(fn, "The argument of foreachBatch");
    this.#functionSink = (invoke) => ({
      kind: "foreachBatch",
      label: "foreachBatch",
      fn: async (batch, batchId) => void (await invoke(() => fn(this.core.frame(batch), batchId))),
    });
    return this;
  }

  /** Starts the query, which then runs in the background. File sinks take their folder here. */
  start(path?: Path | WriteOptions, options?: WriteOptions): Promise<StreamingQuery> {
    const [folder, given] = this.pathAndOptions(path, options);
    this.#configure(given);
    const { chosenFormat: format = "parquet" } = this;
    return this.#start((caller, invoke) => {
      if (this.#functionSink) return this.#functionSink(invoke);
      return format === "console" ? consoleSink(this.core, caller, this.chosenOptions) : { kind: "format", format, path: folder };
    });
  }

  /** Starts the query, writing to a table that is created if need be. */
  toTable(name: string, options?: WriteOptions): Promise<StreamingQuery> {
    this.#configure(options);
    return this.#start(() => ({ kind: "table", name: tableName(name), format: this.chosenFormat }));
  }

  #configure(options: WriteOptions | undefined): void {
    this.configure(options, { outputMode: (mode) => this.outputMode(mode), queryName: (name) => this.queryName(name) });
  }

  #start(sinkFor: (caller: Caller, invoke: Invoke) => SinkSpec): Promise<StreamingQuery> {
    const { core, plan, chosenOptions: options, partitionColumns: partitionBy } = this;
    const caller = currentCaller();
    const sink = sinkFor(caller, (fn) => runCallback(caller, spec, fn));
    const spec: QuerySpec = {
      plan,
      name: this.#name ?? options.queryname,
      outputMode: this.#outputMode,
      trigger: this.#trigger,
      sink,
      partitionBy,
      options,
    };
    return core.actOn(plan, async (engine) => {
      await engine.prepare(plan);
      if (caller.beforeQueryStart)
        await runCallback(caller, undefined, () => caller.beforeQueryStart?.(spec.name, options.checkpointlocation));
      const start = (): Promise<QueryHandle> => engine.backend.startQuery(spec, engine.options);
      const query = core.queries.adopt(core, await (caller.inBackground?.(start) ?? start()), spec);
      caller.queryStarted?.(query);
      currentLaunch().queryStarted?.(query);
      return query;
    });
  }
}

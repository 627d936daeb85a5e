import type { Table as ArrowTable } from "apache-arrow";
import type { DatumRow } from "./datum.js";
import type { UserFunction } from "./expression.js";
import type { Options, Plan, SqlText } from "./plan.js";
import type { Notice, QueryHandle, QuerySpec } from "./streaming.js";
import type { StructType } from "./types.js";

export interface CallOptions {
  /** Ends this call with `OPERATION_CANCELED`. It never stops a streaming query. */
  readonly signal?: AbortSignal;
  /** Takes warnings such as malformed rows. */
  readonly onNotice?: (notice: Notice) => void;
  /** Takes the share done, from 0 to 1, of a long statement: 0 for as long as the engine cannot tell. */
  readonly onProgress?: (fraction: number) => void;
}

export interface PlanDescription {
  readonly schema: StructType;
  readonly isStreaming: boolean;
  /** Lower-case names of the views and tables that the plan reads, as far as the back end knows them. */
  readonly tables: readonly string[];
}

/** All rows of a plan. A back end holds one form and derives the other on demand, so that Arrow loads only when needed. */
export interface Result {
  readonly schema: StructType;
  rows(): Promise<readonly DatumRow[]>;
  toArrow(): Promise<ArrowTable>;
}

export type SaveMode = "append" | "overwrite" | "errorifexists" | "ignore";

export interface WriteCommand {
  readonly kind: "write";
  readonly plan: Plan;
  readonly format?: string;
  readonly mode: SaveMode;
  readonly partitionBy: readonly string[];
  readonly options: Options;
  readonly target:
    | { readonly kind: "path"; readonly path?: string }
    | { readonly kind: "saveAsTable" | "insertInto"; readonly name: readonly string[] };
}

export type Command =
  /** Runs a SQL command once. From then on that very plan stands for its result. */
  | { readonly kind: "sql"; readonly plan: SqlText }
  | {
      readonly kind: "createView";
      readonly name: string;
      readonly plan: Plan;
      readonly replace: boolean;
      readonly global: boolean;
    }
  /** Has the rows of this very plan kept when they are first computed, or freed. */
  | { readonly kind: "cache"; readonly plan: Plan; readonly isCached: boolean }
  | { readonly kind: "registerUdf"; readonly udf: UserFunction }
  /** Without a value, it restores the default. */
  | { readonly kind: "setConf"; readonly key: string; readonly value?: string }
  | WriteCommand;

export interface CheckpointOptions {
  /** Whether the rows are computed now, or by their first action. */
  readonly isEager: boolean;
  /** Whether they may be lost with an executor. */
  readonly isLocal: boolean;
}

export type ExplainMode = "simple" | "extended" | "codegen" | "cost" | "formatted";

/** All that the API knows of an engine. Every failure is a `SparkError`. */
export interface Backend {
  readonly kind: "embedded" | "connect";
  /** The Spark version whose answers it gives. */
  readonly version: string;
  /** Whether the session, with its queries, stays on a server after `close`. */
  readonly outlivesClient: boolean;
  describe(plan: Plan, options?: CallOptions): Promise<PlanDescription>;
  explain(plan: Plan, mode: ExplainMode, options?: CallOptions): Promise<string>;
  run(plan: Plan, options?: CallOptions): Promise<Result>;
  execute(command: Command, options?: CallOptions): Promise<void>;
  /** Fixes a plan's rows, and gives the `handle` of a `BackendRelation` for them. They are kept for as long as the handle is. */
  checkpoint(plan: Plan, how: CheckpointOptions, options?: CallOptions): Promise<unknown>;
  /** A setting's value or its default. */
  getConf(key: string): Promise<string | undefined>;
  /** The settings that were set. */
  allConf(): Promise<Record<string, string>>;
  startQuery(spec: QuerySpec, options?: CallOptions): Promise<QueryHandle>;
  /** Queries that were running before this client joined the session. */
  existingQueries(): Promise<readonly QueryHandle[]>;
  /** Frees everything, and stops every query unless the session outlives the client, so that the process can exit. */
  close(): Promise<void>;
}

/** Opens a back end with the builder's settings, `spark.remote` among them. */
export type OpenBackend = (conf: Readonly<Record<string, string>>) => Promise<Backend>;

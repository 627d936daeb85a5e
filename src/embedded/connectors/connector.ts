import type { SaveMode } from "../../plan/backend.js";
import type { DatumRow } from "../../plan/datum.js";
import type { Options } from "../../plan/plan.js";
import type { Notice, OutputMode } from "../../plan/streaming.js";
import { fieldOf, LONG, STRING, type StructType, structOf, TIMESTAMP } from "../../plan/types.js";
import type { Catalog } from "../catalog/catalog.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import type { Settings } from "../settings.js";

/** Rows that DuckDB can read. */
export interface Scan {
  readonly schema: StructType;
  readonly description: string;
  /**
   * Prepares the rows and returns a `SELECT` of the columns at these positions of `schema`, in this order and in their
   * physical types. With no positions it selects any one column. `INPUT_FILE` asks for each row's file URI.
   */
  select(positions: readonly number[], workspace: Workspace): Promise<string>;
  /** How many rows the last `select` has, if preparing it has shown that. */
  rowCount?(): number | undefined;
  /** After a statement that read it has failed: true if `select` will now take a more careful way, so that it is worth a retry. */
  recover?(error: unknown): boolean;
  /** Frees a memory table once the catalog no longer holds it. */
  release?(): void;
  /** Whether `select` takes `INPUT_FILE` and `FILE_METADATA`. */
  readonly hasFiles?: boolean;
  readonly partitions?: Partitions;
  /** The files and folders that it was asked to read, resolved and with globs expanded. */
  readonly paths?: readonly string[];
}

/** The columns of a scan that have one value throughout each of its files. */
export interface Partitions {
  readonly positions: readonly number[];
  /** A row for each file. */
  values(positions: readonly number[], settings: Settings): DatumRow[];
  /** The scan of these files alone. */
  only(fileNumbers: ReadonlySet<number>): Scan;
}

export const INPUT_FILE = -1;

/** The position of the hidden column `_metadata`. */
export const FILE_METADATA = -2;
export const FILE_METADATA_TYPE: StructType = structOf([
  fieldOf("file_path", STRING, false),
  fieldOf("file_name", STRING, false),
  fieldOf("file_size", LONG, false),
  fieldOf("file_block_start", LONG, false),
  fieldOf("file_block_length", LONG, false),
  fieldOf("file_modification_time", TIMESTAMP, false),
]);

export interface ReadRequest {
  readonly format: string;
  readonly paths: readonly string[];
  readonly schema?: StructType;
  readonly options: Options;
}

export interface WriteRequest {
  readonly format: string;
  readonly path?: string;
  /** Its output's names and types are the columns to write. */
  readonly relation: Relation;
  readonly mode: SaveMode;
  readonly partitionBy: readonly string[];
  readonly options: Options;
  /** Values, as text, of the first partition columns. An overwrite replaces only that partition, even with no rows. */
  readonly partition?: readonly (string | null)[];
  /** Told of a folder whose files have changed. */
  onChange(folder: string): void;
}

/** A position in a source. It is stored as JSON, and two are equal when their JSON is. */
export type Offset = number | string | { readonly [key: string]: Offset };

/** What a running query gives its sources and its sink. */
export interface StreamContext {
  readonly settings: Settings;
  /** Fires when the query is told to stop, so that a wait for a server can end. */
  readonly stopping?: AbortSignal;
  /** Milliseconds since 1970 on the query's clock. */
  now(): number;
  /** Shows a notice until it is replaced or withdrawn. */
  notify(notice: Notice): void;
  withdraw(code: string): void;
}

export interface SourceContext extends StreamContext {
  /** A folder of the checkpoint for this source alone, to be used through `storageFor`. */
  readonly folder: string;
  /** True if no run can follow this one, so that nothing need be written to `folder`. */
  readonly isTemporary?: boolean;
  /** Says that data has arrived, so that an idle query need not wait for its next poll. */
  wake(): void;
}

/** A streaming source before it runs. */
export interface StreamDefinition {
  readonly schema: StructType;
  /** The kind of source, such as `file` or `kafka`. A checkpoint refuses a restart with another. */
  readonly kind: string;
  readonly hasFiles?: boolean;
  open(context: SourceContext): Promise<StreamSource>;
}

/** The loop calls one method at a time, but for `close`. */
export interface StreamSource {
  /** Without secrets. */
  readonly description: string;
  /** Fixes the end of the data for `availableNow`: later calls of `latestOffset` go no further. */
  freeze?(): Promise<void>;
  /**
   * Where the next batch ends, or `start` if there is nothing new. `start` is where the last logged batch ended. `limited`
   * is false for `once`, which ignores options such as `maxFilesPerTrigger`.
   */
  latestOffset(start: Offset | undefined, limited: boolean): Promise<Offset | undefined>;
  /** Waits until all that `latestOffset` began to write is durable. The loop logs no offset before. */
  flush?(): Promise<void>;
  /** The rows after `start` up to `end`. After a restart the same range must give the same rows. */
  batch(start: Offset | undefined, end: Offset): Promise<Scan>;
  /** Rows up to `end` will not be asked for again. */
  commit(end: Offset): Promise<void>;
  /** For the progress record: the newest offset known to exist, and figures such as lag. */
  report?(): { readonly latestOffset?: Offset; readonly metrics?: Readonly<Record<string, string>> };
  close(): Promise<void>;
}

export interface SinkContext extends StreamContext {
  readonly format: string;
  readonly path?: string;
  readonly schema: StructType;
  readonly outputMode: OutputMode;
  readonly partitionBy: readonly string[];
  readonly options: Options;
  readonly queryId: string;
  readonly queryName: string | undefined;
  readonly checkpoint: string;
  /** Rejects if another run may have taken the checkpoint over. The loop calls it before each `addBatch`. */
  confirmLock(): Promise<void>;
  /** The newest batch in the checkpoint's offset log; undefined for a fresh checkpoint. */
  readonly lastPlannedBatch: number | undefined;
  readonly catalog: Catalog;
  /** Lives as long as the query. */
  readonly workspace: Workspace;
}

export interface StreamSink {
  /** Without secrets. */
  readonly description: string;
  /**
   * Writes one batch, durably if the sink is durable, and returns its row count. `rows` matches the context's schema by
   * position. After a crash the last batch may come again with the same id.
   */
  addBatch(batchId: number, rows: Relation, workspace: Workspace): Promise<number>;
  close(): Promise<void>;
}

/** One `format(…)`. It has the methods that the format supports, and one line in `registry.ts`. */
export interface Connector {
  read?(request: ReadRequest, workspace: Workspace): Promise<Scan>;
  write?(request: WriteRequest, workspace: Workspace): Promise<void>;
  readStream?(request: ReadRequest, workspace: Workspace): Promise<StreamDefinition>;
  /** Refuses, here, an output mode or a schema that it cannot take. */
  writeStream?(context: SinkContext): Promise<StreamSink>;
  /** Whether a query may write to it without `checkpointLocation`. */
  readonly allowsTemporaryCheckpoint?: boolean;
}

import type { Notice, SourceProgress, StateOperatorProgress } from "../../plan/streaming.js";
import { TIMESTAMP } from "../../plan/types.js";
import { literalSql } from "../compiler/literal.js";
import type { Offset, Scan, StreamDefinition, StreamSink, StreamSource } from "../connectors/connector.js";
import { Workspace } from "../engine/workspace.js";
import type { Advisor } from "./advisor.js";
import { BatchRun } from "./batch-run.js";
import type { Checkpoint, PlannedBatch } from "./checkpoint/checkpoint.js";
import type { Dataflow } from "./dataflow.js";
import { isoTime } from "./event-time.js";
import type { NoticeBoard } from "./notices.js";
import type { StatefulOperator } from "./operators/operator.js";
import { operatorProgress, type Stopwatch, type TriggerReport } from "./progress.js";
import { flagSetting } from "./settings.js";
import { WatermarkTracker } from "./watermark.js";

export interface QueryParts {
  readonly dataflow: Dataflow;
  readonly checkpoint: Checkpoint;
  /** In the order of the dataflow's. */
  readonly sources: readonly StreamSource[];
  readonly sink: StreamSink;
  readonly board: NoticeBoard;
  readonly advisor: Advisor;
  /** Holds the state. It has no abort signal, so that a batch which the sink has taken is committed. */
  readonly owner: Workspace;
}

/** Waits for both even if one fails, so that nothing is still running when the query ends. */
async function both<A, B>(a: Promise<A>, b: Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([a, b]);
  return [await a, await b];
}

/** Plans and runs a query's batches, one after the other. */
export class MicroBatches {
  readonly #parts: QueryParts;
  readonly #watermark: WatermarkTracker;
  readonly #allowsEmptyBatches: boolean;
  readonly #delaysLateness: boolean;
  #committed: PlannedBatch | undefined;
  #replay: PlannedBatch | undefined;

  constructor(parts: QueryParts) {
    const { checkpoint, dataflow, owner } = parts;
    const { committed, pending, nextWatermarkMs } = checkpoint.resumption;
    this.#parts = parts;
    this.#committed = committed;
    this.#replay = pending;
    this.#watermark = new WatermarkTracker(dataflow.watermarks, checkpoint.watermarkPolicy, nextWatermarkMs);
    this.#allowsEmptyBatches = flagSetting(owner.settings, "spark.sql.streaming.noDataMicroBatches.enabled", true);
    this.#delaysLateness = flagSetting(owner.settings, "spark.sql.streaming.statefulOperator.allowMultiple", true);
  }

  /** The next batch, if there is a reason for one. A `once` trigger takes all that there is, and only new data. */
  async plan(timestampMs: number, isOnce: boolean): Promise<PlannedBatch | undefined> {
    await this.#parts.checkpoint.confirmLock();
    if (this.#replay) return this.#replay;
    const offsets: (Offset | null)[] = [];
    for (const [i, source] of this.#parts.sources.entries()) {
      offsets.push((await source.latestOffset(this.#start(i), !isOnce)) ?? this.#start(i) ?? null);
    }
    const watermarkMs = this.#watermark.currentMs;
    const lateWatermarkMs = this.#delaysLateness ? (this.#committed?.watermarkMs ?? 0) : watermarkMs;
    const batch = { id: this.#nextId, offsets, timestampMs, watermarkMs, lateWatermarkMs };
    return this.hasData(batch) || (!isOnce && this.#needsEmptyBatch(timestampMs)) ? batch : undefined;
  }

  hasData(batch: PlannedBatch): boolean {
    return batch.offsets.some((_, i) => this.#hasNew(batch, i));
  }

  async run(batch: PlannedBatch, watch: Stopwatch, signal: AbortSignal): Promise<TriggerReport> {
    const { owner, board } = this.#parts;
    const currentTime = literalSql(BigInt(batch.timestampMs) * 1000n, TIMESTAMP);
    // A scan that is read twice says the same thing twice.
    const heard = new Set<string>();
    const onNotice = (notice: Notice): void => {
      if (!heard.has(notice.message)) board.accumulate(notice);
      heard.add(notice.message);
    };
    const execute = (workspace: Workspace): Promise<TriggerReport> => this.#execute(batch, watch, workspace);
    const report = await Workspace.use(owner.engine, owner.settings, { signal, currentTime, onNotice }, execute);
    this.#committed = batch;
    this.#replay = undefined;
    return report;
  }

  /** For a trigger that found nothing to do. */
  idleReport(): TriggerReport {
    const { dataflow, sources, sink } = this.#parts;
    return {
      batchId: this.#nextId,
      eventTime: dataflow.watermarks.length ? { watermark: isoTime(this.#watermark.currentMs) } : undefined,
      stateOperators: [...dataflow.operators.values()].map((operator) => operatorProgress(operator)),
      sources: sources.map((_, i) => this.#sourceProgress(i, this.#start(i) ?? null, 0)),
      sink: { description: sink.description, numOutputRows: 0 },
    };
  }

  get #nextId(): number {
    return (this.#committed?.id ?? -1) + 1;
  }

  #start(source: number): Offset | undefined {
    return this.#committed?.offsets[source] ?? undefined;
  }

  #hasNew({ offsets }: PlannedBatch, source: number): boolean {
    return JSON.stringify(offsets[source]) !== JSON.stringify(this.#start(source) ?? null);
  }

  #needsEmptyBatch(nowMs: number): boolean {
    const { dataflow } = this.#parts;
    const usedMs = this.#committed?.watermarkMs;
    if (!this.#allowsEmptyBatches || usedMs === undefined) return false;
    return [...dataflow.operators].some(
      ([node, operator]) =>
        operator.isDue?.(nowMs) ||
        (operator.followsWatermark && dataflow.watermarkAt(node, this.#watermark.currentMs) > dataflow.watermarkAt(node, usedMs)),
    );
  }

  async #scans(batch: PlannedBatch): Promise<Map<StreamDefinition, Scan>> {
    const { sources, dataflow } = this.#parts;
    const scans = new Map<StreamDefinition, Scan>();
    for (const [i, source] of sources.entries()) {
      const start = this.#start(i);
      if (start !== undefined) await source.commit(start);
      if (this.#hasNew(batch, i)) scans.set(dataflow.sources[i], await source.batch(start, batch.offsets[i] as Offset));
    }
    return scans;
  }

  async #logPlan(batch: PlannedBatch): Promise<void> {
    for (const source of this.#parts.sources) await source.flush?.();
    await this.#parts.checkpoint.logPlan(batch);
  }

  /** The order that recovery relies on: the plan is durable before the sink is written, and the sink before the commit. */
  async #execute(batch: PlannedBatch, watch: Stopwatch, workspace: Workspace): Promise<TriggerReport> {
    const { dataflow, checkpoint, sink, advisor } = this.#parts;
    const scans = await watch.time("getBatch", () => this.#scans(batch));
    const run = await watch.time(
      "queryPlanning",
      () => new BatchRun(dataflow, { ...batch, batchId: batch.id, scans, workspace }),
    );
    const [output] = await both(
      watch.time("addBatch", () => run.output()),
      watch.time("walCommit", () => (batch === this.#replay ? undefined : this.#logPlan(batch))),
    );
    await checkpoint.confirmLock();
    const [numOutputRows, commit] = await watch.time("addBatch", () =>
      both(sink.addBatch(batch.id, output, workspace), checkpoint.prepareCommit(batch.id)),
    );
    run.written(numOutputRows);
    this.#watermark.advance(run.eventTimes);
    const [, stateOperators] = await watch.time("commitOffsets", () =>
      both(commit(this.#watermark.currentMs), this.#settle(run)),
    );
    advisor.reviewBatch(run, batch.lateWatermarkMs, this.#watermark);

    const seen = dataflow.watermarks.map((node) => run.eventTimes.get(node)).find(Boolean);
    const times = seen && { avg: isoTime(seen.avgMs), max: isoTime(seen.maxMs), min: isoTime(seen.minMs) };
    return {
      batchId: batch.id,
      eventTime: dataflow.watermarks.length ? { ...times, watermark: isoTime(batch.watermarkMs) } : undefined,
      stateOperators,
      sources: dataflow.sources.map((definition, i) =>
        this.#sourceProgress(i, batch.offsets[i], run.inputRows.get(definition) ?? 0),
      ),
      sink: { description: sink.description, numOutputRows },
    };
  }

  async #settle({ outcomes }: BatchRun): Promise<StateOperatorProgress[]> {
    const settleOne = async (operator: StatefulOperator): Promise<StateOperatorProgress> => {
      const { lateGroups, lateRows = 0, elapsedMs = 0 } = outcomes.get(operator) ?? {};
      const numRowsUpdated = operator.tables.reduce((sum, { changes }) => sum + (changes?.rowCount ?? 0), 0);
      const started = performance.now();
      let numRowsRemoved = 0;
      for (const table of operator.tables) numRowsRemoved += await table.settle(this.#parts.owner);
      return operatorProgress(operator, {
        numRowsUpdated,
        numRowsRemoved,
        numRowsDroppedByWatermark: lateGroups ?? lateRows,
        allUpdatesTimeMs: Math.round(elapsedMs),
        allRemovalsTimeMs: Math.round(performance.now() - started),
      });
    };
    const progress: StateOperatorProgress[] = [];
    for (const operator of this.#parts.dataflow.operators.values()) progress.push(await settleOne(operator));
    return progress;
  }

  #sourceProgress(index: number, endOffset: Offset | null, numInputRows: number): SourceProgress {
    const source = this.#parts.sources[index];
    const { latestOffset = endOffset, metrics } = source.report?.() ?? {};
    const startOffset = this.#start(index) ?? null;
    return { description: source.description, startOffset, endOffset, latestOffset, numInputRows, ...(metrics && { metrics }) };
  }
}

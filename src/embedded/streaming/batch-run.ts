import type { Scan, StreamDefinition } from "../connectors/connector.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation, StreamRelation, WatermarkRelation } from "../ir/relation.js";
import { inputsOf, isStreaming, withInputs } from "../ir/walk.js";
import type { Dataflow } from "./dataflow.js";
import { type EventTimes, eventMicros, eventTimesOf, eventTimeTallies } from "./event-time.js";
import { type Meter, meteredInput } from "./metering.js";
import { AggregateOperator } from "./operators/aggregate.js";
import type { Outcome, StatefulOperator, Step } from "./operators/operator.js";
import { store, summarize } from "./tables.js";

/** All that a batch's result depends on, beside the state. */
export interface BatchInput {
  readonly batchId: number;
  readonly timestampMs: number;
  readonly watermarkMs: number;
  readonly lateWatermarkMs: number;
  /** Of the sources that have new rows. */
  readonly scans: ReadonlyMap<StreamDefinition, Scan>;
  readonly workspace: Workspace;
}

/** The source whose rows `node` has, one for one. */
function leafBelow(node: Relation): StreamRelation | undefined {
  return node.kind === "stream" ? node : node.kind === "project" ? leafBelow(node.input) : undefined;
}

/** One batch's way through a dataflow, and what was measured on it. */
export class BatchRun implements Meter {
  readonly inputRows = new Map<StreamDefinition, number>();
  readonly eventTimes = new Map<WatermarkRelation, EventTimes>();
  readonly outcomes = new Map<StatefulOperator, Outcome & { readonly elapsedMs: number }>();
  readonly #dataflow: Dataflow;
  readonly #input: BatchInput;

  constructor(dataflow: Dataflow, input: BatchInput) {
    this.#dataflow = dataflow;
    this.#input = input;
  }

  /** Updates the state, and returns the rows for the sink. */
  async output(): Promise<Relation> {
    const { plan } = this.#dataflow;
    return leafBelow(plan) ? this.#plugged(plan) : this.#rows(plan);
  }

  /** Takes the sink's count. If the sink read the source itself, that is also the source's. */
  written(rows: number): void {
    const leaf = leafBelow(this.#dataflow.plan);
    if (leaf) this.counted(leaf, Math.max(0, rows));
  }

  read({ definition, positions, output }: StreamRelation): Relation {
    const scan = this.#input.scans.get(definition);
    return scan ? { kind: "scan", scan, positions, output } : { kind: "values", rows: [], output };
  }

  counted({ definition }: StreamRelation, rows: number): void {
    this.inputRows.set(definition, (this.inputRows.get(definition) ?? 0) + rows);
  }

  observed(node: WatermarkRelation, times: EventTimes | undefined): void {
    if (times) this.eventTimes.set(node, times);
  }

  #plugged(node: Relation): Relation {
    return node.kind === "stream" ? this.read(node) : withInputs(node, [this.#plugged(inputsOf(node)[0])]);
  }

  /** A relation without stream leaves that has this batch's rows of `node`. */
  async #rows(node: Relation): Promise<Relation> {
    if (!isStreaming(node)) return node;
    const leaf = leafBelow(node);
    if (leaf) {
      const stored = await store(this.#input.workspace, this.#plugged(node));
      this.counted(leaf, stored.rowCount);
      return stored;
    }
    const operator = this.#dataflow.operators.get(node);
    if (operator instanceof AggregateOperator && node.kind === "aggregate") {
      const metered = meteredInput(node, this);
      if (metered) return this.#process(node, operator, (step) => operator.aggregate(metered, step));
    }
    const inputs: Relation[] = [];
    for (const input of inputsOf(node)) inputs.push(await this.#rows(input));
    if (operator) return this.#process(node, operator, (step) => operator.process(inputs, step));
    return node.kind === "watermark" ? this.#observe(node, inputs[0]) : withInputs(node, inputs);
  }

  async #process(node: Relation, operator: StatefulOperator, work: (step: Step) => Promise<Outcome>): Promise<Relation> {
    const { batchId, timestampMs, workspace, watermarkMs, lateWatermarkMs } = this.#input;
    const at = (queryMs: number): number => this.#dataflow.watermarkAt(node, queryMs);
    const started = performance.now();
    const outcome = await work({ batchId, timestampMs, workspace, watermarkMs: at(watermarkMs), lateMs: at(lateWatermarkMs) });
    this.outcomes.set(operator, { ...outcome, elapsedMs: performance.now() - started });
    return outcome.output;
  }

  async #observe(node: WatermarkRelation, input: Relation): Promise<Relation> {
    const { workspace } = this.#input;
    const stored = await store(workspace, input);
    if (stored.rowCount > 0) {
      const calls = eventTimeTallies(eventMicros(node.column)).map(({ value }) => workspace.expression(value));
      this.observed(node, eventTimesOf(await summarize(workspace, calls, stored.from)));
    }
    return { ...stored, output: node.output };
  }
}

/** Computes one batch of every step, and runs the outputs. */
import type { Caller } from "../../api/session/caller.js";
import { runCallback } from "../../api/session/lanes.js";
import type { SparkSession } from "../../api/session/session.js";
import { cancelled, messageOf, SparkError } from "../../plan/errors.js";
import type { StructType } from "../../plan/types.js";
import type { Step } from "../graph.js";
import { RDD, recordsOf } from "../rdd.js";
import type { Memory } from "../stateful.js";
import { Time } from "../time.js";
import { copyOf } from "../values.js";

export interface Batch {
  readonly timeMs: number;
  readonly zeroMs: number;
  /** The records of each input, in the order of the steps. */
  readonly inputs: readonly (readonly unknown[])[];
  /** What the stateful steps remember, by their index. The batch replaces the entries. */
  readonly memories: Map<number, Memory>;
  /** Once it has fired, no further step runs. */
  readonly signal: AbortSignal;
}

type Records = readonly unknown[];

/** PySpark passes the time first, and Scala the RDD. */
function hintFor(step: Step, error: unknown): string {
  const takesTime = step.label === "foreachRDD" || step.label === "transform";
  return takesTime && error instanceof TypeError && /\brdd\.\w+ is not a function/i.test(error.message)
    ? " The function's arguments are (rdd, time), in that order."
    : "";
}

export class Dataflow {
  readonly #steps: readonly Step[];
  readonly #session: SparkSession;
  readonly #caller: Caller;
  readonly #owner: object;
  /** The last step that reads each one. Earlier readers get copies, so that none sees another's changes. */
  readonly #lastReaders = new Map<Step, Step>();
  readonly #schemas = new Map<Step, Map<string, StructType>>();

  constructor(steps: readonly Step[], session: SparkSession, caller: Caller, owner: object) {
    this.#steps = steps;
    this.#session = session;
    this.#caller = caller;
    this.#owner = owner;
    for (const step of steps) {
      this.#schemas.set(step, new Map());
      for (const parent of step.parents) this.#lastReaders.set(parent, step);
    }
  }

  async run(batch: Batch): Promise<void> {
    const inputs = [...batch.inputs];
    const results = new Map<Step, Records | undefined>();
    for (const [index, step] of this.#steps.entries()) {
      if (batch.signal.aborted) throw cancelled();
      // Between its slides a window has no batch, and neither has what follows it.
      if (step.parents.some((parent) => !results.get(parent))) continue;
      const given = step.parents.map((parent, at) => {
        const records = results.get(parent) as Records;
        if (this.#lastReaders.get(parent) !== step || step.parents.includes(parent, at + 1)) return copyOf(records);
        results.delete(parent);
        return records;
      });
      try {
        results.set(step, step.work.kind === "input" ? inputs.shift() : await this.#compute(step, index, given, batch));
      } catch (cause) {
        const message = `The batch at ${batch.timeMs} ms failed in ${step.label}: ${messageOf(cause)}${hintFor(step, cause)}`;
        throw new SparkError("STREAM_FAILED", message, { cause });
      }
    }
  }

  async #compute(step: Step, index: number, given: readonly Records[], batch: Batch): Promise<Records | undefined> {
    const { work, label, slideMs } = step;
    const { timeMs, zeroMs, memories } = batch;
    return runCallback(this.#caller, this.#owner, async () => {
      if (work.kind === "stateful") {
        const arrival = { timeMs, records: given[0], isDue: (timeMs - zeroMs) % slideMs === 0 };
        const { memory, result } = work.advance(memories.get(index) ?? { held: [] }, arrival);
        memories.set(index, memory);
        return copyOf(result);
      }
      if (work.kind === "input") return undefined;
      const rdds = given.map((records) => new RDD(this.#session, records, this.#schemas.get(step)));
      const result = await work.compute(rdds, new Time(timeMs));
      return work.kind === "output" ? undefined : recordsOf(result as Iterable<unknown>, `The result of ${label}'s function`);
    });
  }
}

/** What a StreamingContext is to compute: inputs, the steps that follow from them, and outputs. */
import { SparkError } from "../plan/errors.js";
import type { InputDefinition } from "./inputs/input.js";
import type { RDD } from "./rdd.js";
import type { Stateful } from "./stateful.js";
import type { Time } from "./time.js";

/** Gets one RDD for each parent. An output's result is ignored. */
export type Compute = (rdds: readonly RDD<unknown>[], time: Time) => unknown;

export type Work =
  | { readonly kind: "input"; readonly input: InputDefinition }
  | { readonly kind: "transform" | "output"; readonly compute: Compute }
  | { readonly kind: "stateful"; readonly advance: Stateful };

export interface Step {
  /** The method that made it, with any durations. Checkpoints store it, so it must not change between releases. */
  readonly label: string;
  readonly parents: readonly Step[];
  /** The time between its batches. */
  readonly slideMs: number;
  readonly work: Work;
}

export class Graph {
  readonly batchMs: number;
  readonly #outputs: Step[] = [];
  readonly #refuseIfStarted: (what: string) => void;

  constructor(batchMs: number, refuseIfStarted: (what: string) => void) {
    this.batchMs = batchMs;
    this.#refuseIfStarted = refuseIfStarted;
  }

  add(step: Step): Step {
    this.#refuseIfStarted(`add ${step.label}`);
    if (step.work.kind === "output") this.#outputs.push(step);
    return step;
  }

  /** The steps that some output needs, each after its parents, with the outputs in the order in which they were added. */
  steps(): Step[] {
    if (this.#outputs.length === 0) {
      throw new SparkError(
        "MILLRACE_NO_OUTPUT_OPERATIONS",
        "No output operations registered, so nothing to execute. Call print(), foreachRDD() or saveAsTextFiles() on a DStream before start().",
      );
    }
    const ordered = new Set<Step>();
    const visit = (step: Step): void => {
      if (ordered.has(step)) return;
      step.parents.forEach(visit);
      ordered.add(step);
    };
    this.#outputs.forEach(visit);
    return [...ordered];
  }
}

/** One line for each step, which a checkpoint compares. The functions are left out, so that a faulty one can be mended. */
export function outline(steps: readonly Step[]): string[] {
  return steps.map(({ label, parents }) =>
    parents.length > 0 ? `${label} of step ${parents.map((parent) => steps.indexOf(parent) + 1).join(" and ")}` : label,
  );
}

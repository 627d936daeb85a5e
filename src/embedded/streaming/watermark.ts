import type { WatermarkRelation } from "../ir/relation.js";
import type { WatermarkPolicy } from "./checkpoint/checkpoint.js";
import type { EventTimes } from "./event-time.js";

/** The query's one watermark, from those of its `withWatermark` operators. As in Spark, only that one outlives a run. */
export class WatermarkTracker {
  currentMs: number;
  readonly #policy: WatermarkPolicy;
  readonly #own: Map<WatermarkRelation, number>;

  constructor(nodes: readonly WatermarkRelation[], policy: WatermarkPolicy, startMs: number) {
    this.currentMs = startMs;
    this.#policy = policy;
    this.#own = new Map(nodes.map((node) => [node, 0]));
  }

  /** The operators whose inputs have had no row, and so keep the watermark from rising. */
  get silent(): WatermarkRelation[] {
    return this.#policy === "min" && this.#own.size > 1 ? [...this.#own].filter(([, ms]) => ms === 0).map(([node]) => node) : [];
  }

  advance(seen: ReadonlyMap<WatermarkRelation, EventTimes>): void {
    if (this.#own.size === 0) return;
    for (const [node, { maxMs }] of seen) this.#own.set(node, Math.max(this.#own.get(node) ?? 0, maxMs - node.delayMs));
    this.currentMs = Math.max(this.currentMs, Math[this.#policy](...this.#own.values()));
  }
}

import type { OutputMode } from "../../plan/streaming.js";
import { prune } from "../compiler/prune.js";
import type { StreamDefinition } from "../connectors/connector.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation, WatermarkRelation } from "../ir/relation.js";
import { inputsOf, isStreaming, relationsOf } from "../ir/walk.js";
import { AggregateOperator } from "./operators/aggregate.js";
import { DeduplicateOperator } from "./operators/deduplicate.js";
import { GroupStateOperator } from "./operators/group-state.js";
import { JoinOperator } from "./operators/join.js";
import { LimitOperator } from "./operators/limit.js";
import type { StatefulOperator } from "./operators/operator.js";
import { SessionOperator } from "./operators/sessions.js";
import { pushFilters } from "./planning/filters.js";
import { isStreamJoin } from "./planning/join-terms.js";
import { checkJoinKeys, checkPlan, hasAggregation } from "./planning/refusals.js";
import type { StateTable } from "./state-table.js";

function operatorFor(node: Relation, mode: OutputMode, owner: Workspace): StatefulOperator | undefined {
  switch (node.kind) {
    case "aggregate":
      return node.session ? new SessionOperator(node, node.session, mode, owner) : new AggregateOperator(node, mode, owner);
    case "deduplicate":
      return new DeduplicateOperator(node, owner);
    case "mapGroupsWithState":
      return new GroupStateOperator(node, owner);
    case "limit":
      return mode === "complete" && hasAggregation(node) ? undefined : new LimitOperator(node, owner);
    default:
      return isStreamJoin(node) ? new JoinOperator(node, owner) : undefined;
  }
}

/** A streaming plan with its stateful operators. */
export class Dataflow {
  readonly plan: Relation;
  readonly sources: readonly StreamDefinition[];
  readonly watermarks: readonly WatermarkRelation[];
  /** Parents first, as Spark lists them. */
  readonly operators: ReadonlyMap<Relation, StatefulOperator>;

  /** Refuses what cannot run. The state's tables last as long as `owner`. */
  constructor(relation: Relation, mode: OutputMode, owner: Workspace) {
    checkPlan(relation, mode, owner.settings);
    this.plan = prune(pushFilters(relation));
    checkJoinKeys(this.plan);
    const nodes = relationsOf(this.plan).filter(isStreaming);
    this.sources = [...new Set(nodes.flatMap((node) => (node.kind === "stream" ? [node.definition] : [])))];
    this.watermarks = nodes.filter((node) => node.kind === "watermark");
    this.operators = new Map(
      nodes.flatMap((node) => {
        const operator = operatorFor(node, mode, owner);
        return operator ? [[node, operator] as const] : [];
      }),
    );
  }

  get tables(): StateTable[] {
    return [...this.operators.values()].flatMap(({ tables }) => tables);
  }

  /** The watermark that an operator goes by, when the query's is `queryMs`. */
  watermarkAt(node: Relation, queryMs: number): number {
    return Math.max(0, this.#incoming(node, queryMs) ?? 0);
  }

  #incoming(node: Relation, queryMs: number): number | undefined {
    const known = inputsOf(node).flatMap((input) => this.#outgoing(input, queryMs) ?? []);
    return known.length ? Math.min(...known) : undefined;
  }

  #outgoing(node: Relation, queryMs: number): number | undefined {
    if (node.kind === "watermark") return queryMs;
    const incoming = this.#incoming(node, queryMs);
    const operator = this.operators.get(node);
    return incoming !== undefined && operator?.outputWatermark ? operator.outputWatermark(incoming) : incoming;
  }
}

/** What Spark does not run on a stream, refused before the query starts. */
import { SparkError, unsupported } from "../../../plan/errors.js";
import type { OutputMode } from "../../../plan/streaming.js";
import type { AggregateRelation, JoinRelation, Relation, SetRelation, StatefulMapRelation } from "../../ir/relation.js";
import { expressionsOf, inputsOf, isStreaming, nodesOf, relationsOf } from "../../ir/walk.js";
import type { Settings } from "../../settings.js";
import { flagSetting } from "../settings.js";
import { isOuterSide, isStreamJoin, joinKeys, markedKey, rangeBound, SIDES } from "./join-terms.js";

const PER_BATCH = "Do it for each batch inside foreachBatch.";

function refusal(what: string, wayRound: string): SparkError {
  return new SparkError("_LEGACY_ERROR_TEMP_3102", `${what}. ${wayRound}`);
}

function wrongMode(mode: OutputMode, what: string, wayRound: string): SparkError {
  return new SparkError(
    "STREAMING_OUTPUT_MODE.UNSUPPORTED_OPERATION",
    `Output mode ${mode} is not supported for ${what}. ${wayRound}`,
  );
}

/** Spark starts such a query and fails it in its first batch, so the class is that of a failed query. */
function doomed(message: string): SparkError {
  return new SparkError("STREAM_FAILED", message);
}

function streamingNodes(plan: Relation): Relation[] {
  return relationsOf(plan).filter(isStreaming);
}

function isAggregate(node: Relation): node is AggregateRelation {
  return node.kind === "aggregate";
}

export function hasAggregation(plan: Relation): boolean {
  return streamingNodes(plan).some(isAggregate);
}

function hasWatermark(plan: Relation): boolean {
  return relationsOf(plan).some(({ kind }) => kind === "watermark");
}

function hasMark({ output }: Relation): boolean {
  return output.some(({ eventTime }) => eventTime);
}

/** Why no grouping key carries a watermark. */
function missingMark(node: AggregateRelation, plan: Relation): string {
  const watermark = relationsOf(node).find((below) => below.kind === "watermark");
  if (watermark)
    return `No grouping key is the watermarked column \`${watermark.column.name}\` or a window() of it, and a column computed from it has no watermark. Group by one of those`;
  return hasWatermark(plan)
    ? "withWatermark comes after groupBy. Move it before"
    : "Call withWatermark before groupBy, and group by a window() of that column";
}

function checkAggregate(node: AggregateRelation, mode: OutputMode, plan: Relation): void {
  if (node.states.some(({ value }) => value.distinct)) {
    throw refusal(
      "Distinct aggregations are not supported on a stream",
      "Use approx_count_distinct, or dropDuplicates before groupBy.",
    );
  }
  if (mode === "append" && !node.keys.some(({ eventTime }) => eventTime)) {
    const distinct = node.states.length === 0 ? " For distinct rows as they come, use dropDuplicates." : "";
    throw wrongMode(
      mode,
      "streaming aggregations without watermark",
      `${missingMark(node, plan)}; or use update or complete mode.${distinct}`,
    );
  }
  if (node.session && mode === "update")
    throw wrongMode(mode, "session window streaming aggregations", "Use append or complete mode.");
  if (node.session && node.keys.length === 1) {
    throw doomed("Global aggregation with session window in streaming query is not supported. Group by another column as well.");
  }
  const unmergeable = node.states.find(({ value }) => !value.merge);
  if (unmergeable) throw unsupported(`The aggregate ${unmergeable.field.name} on a stream`, PER_BATCH);
}

function checkJoin(node: JoinRelation, mode: OutputMode): void {
  const { type, left, right } = node;
  if (node.lateral && isStreaming(right))
    throw unsupported("A lateral join with a stream on the right", "Use explode, or a plain join.");
  if (type === "anti" && isStreaming(right)) {
    throw refusal(
      "A left anti join with a stream on the right is not supported",
      "Use a left outer join and keep the rows whose right side is null.",
    );
  }
  if (!isStreamJoin(node)) {
    const staticSide = isStreaming(left) ? 1 : 0;
    if (!isOuterSide(node, staticSide) && !(type === "semi" && staticSide === 0)) return;
    const what = `A ${type === "semi" ? "left semi" : `${type} outer`} join with a static DataFrame on the ${staticSide ? "right" : "left"} and a stream on the other side is not supported`;
    throw refusal(what, "Use an inner join, or one that keeps only the stream's rows.");
  }
  const isOuter = SIDES.some((side) => isOuterSide(node, side));
  if (mode === "complete" || (isOuter && mode !== "append")) {
    throw refusal(
      `${isOuter ? "An outer" : "A"} join between two streams is not supported in ${mode} output mode`,
      "Use append mode.",
    );
  }
  if (type === "cross") throw doomed("A cross join between two streams is not supported. Use join with an equality condition.");
  const waiting = SIDES.filter((side) => isOuterSide(node, side) || (type === "semi" && side === 0));
  if (waiting.length > 0 && !markedKey(node) && !waiting.some((side) => rangeBound(node, side))) {
    throw refusal(
      `A stream-stream ${type === "semi" ? "left semi" : `${type} outer`} join is not supported without a watermark in the join keys, or a watermark on the nullable side and a range condition`,
      "Call withWatermark on both streams and add a condition such as b.time BETWEEN a.time AND a.time + INTERVAL 1 HOUR.",
    );
  }
}

function checkSetOperation({ operator, inputs }: SetRelation, mode: OutputMode): void {
  if (operator === "union") {
    if (inputs.every(isStreaming)) return;
    throw refusal("A union of a stream and a static DataFrame is not supported", "Read both with readStream.");
  }
  if (operator === "intersect") throw refusal("Intersect is not supported on a stream", "Use a left_semi join.");
  if (isStreaming(inputs[1])) throw refusal("Except with a stream on the right is not supported", PER_BATCH);
  if (mode !== "append") throw unsupported("Except on a stream", "Use a left_anti join.");
  throw new SparkError(
    "UNSUPPORTED_STREAMING_OPERATOR_WITHOUT_WATERMARK",
    "Except on a stream would never emit a row in append mode. Use a left_anti join.",
  );
}

function checkStatefulMap(node: StatefulMapRelation, mode: OutputMode, plan: Relation): void {
  const { outputMode, timeout } = node.spec;
  const all = streamingNodes(plan).filter((other) => other.kind === "mapGroupsWithState");
  if (all.length > 1 && (mode !== "append" || all.some(({ spec }) => spec.outputMode !== "append"))) {
    throw refusal(
      "Several flatMapGroupsWithState are supported only when all of them, and the query, are in append mode",
      "Merge them into one.",
    );
  }
  if (hasAggregation(outputMode === "update" ? plan : node)) {
    const what = `flatMapGroupsWithState in ${outputMode} mode is not supported ${outputMode === "update" ? "with" : "after"} an aggregation`;
    throw refusal(what, "Aggregate inside its function.");
  }
  if (!hasAggregation(plan) && mode !== outputMode) {
    throw refusal(
      `flatMapGroupsWithState in ${outputMode} mode is not supported in ${mode} output mode`,
      `Use outputMode("${outputMode}").`,
    );
  }
  if (timeout === "eventTime" && !hasMark(node.input)) {
    throw refusal("An event-time timeout in flatMapGroupsWithState needs a watermark", "Call withWatermark first.");
  }
}

function checkExpressions(node: Relation): void {
  for (const value of expressionsOf(node).flatMap((root) => [...nodesOf(root)])) {
    if (value.name === "monotonically_increasing_id()" && value.kind !== "column") {
      throw refusal("monotonically_increasing_id() is not supported on a stream", "Use uuid().");
    }
    if (value.kind === "aggregate" && value.over) {
      throw new SparkError(
        "NON_TIME_WINDOW_NOT_SUPPORTED_IN_STREAMING",
        "A window function (OVER) is not supported on a stream. Group by window() for time windows, use foreachBatch to rank within each batch, or flatMapGroupsWithState to carry values such as lag from batch to batch.",
      );
    }
    if (value.kind === "subquery" && isStreaming(value.relation))
      throw unsupported("A stream inside a subquery expression", "Write it as a join.");
  }
}

function checkNode(node: Relation, mode: OutputMode, plan: Relation): void {
  checkExpressions(node);
  if (node.kind === "aggregate") checkAggregate(node, mode, plan);
  if (node.kind === "join") checkJoin(node, mode);
  if (node.kind === "setOperation") checkSetOperation(node, mode);
  if (node.kind === "mapGroupsWithState") checkStatefulMap(node, mode, plan);
  if (node.kind === "sort" && (mode !== "complete" || !hasAggregation(node))) {
    throw refusal(
      "Sorting is not supported on a stream, unless it is aggregated and in complete mode",
      `Sort the sink's table when you read it. Or: ${PER_BATCH}`,
    );
  }
  if (node.kind === "limit" && mode === "update")
    throw refusal("Limits are not supported on a stream in update mode", "Use append or complete mode.");
  if (node.kind === "offset" || node.kind === "tail") throw refusal(`${node.kind}() is not supported on a stream`, PER_BATCH);
  if (node.kind === "sample") throw refusal("Sampling is not supported on a stream", "Filter on rand() instead.");
  if (node.kind === "deduplicate" && node.withinWatermark && !hasMark(node.input)) {
    throw refusal(
      "dropDuplicatesWithinWatermark is not supported without a watermark",
      "Call withWatermark first, and keep that column.",
    );
  }
  if (node.kind === "watermark" && passesWatermark(node.input)) {
    throw doomed("Redefining a watermark is not supported. Call withWatermark once for each stream.");
  }
}

function passesWatermark(node: Relation): boolean {
  return node.kind === "watermark" || (node.kind !== "mapGroupsWithState" && inputsOf(node).some(passesWatermark));
}

/** An operator that emits rows older than the watermark must not feed one that would drop them as late. */
function checkChains(nodes: readonly Relation[], mode: OutputMode): void {
  const emitsOldRows = (node: Relation): boolean =>
    (isAggregate(node) && mode !== "append") || (node.kind === "mapGroupsWithState" && node.spec.outputMode === "append");
  const dropsOldRows = (node: Relation): boolean =>
    isAggregate(node) ||
    isStreamJoin(node) ||
    node.kind === "mapGroupsWithState" ||
    (node.kind === "deduplicate" && (node.withinWatermark || node.keys.some(({ eventTime }) => eventTime)));
  const early = nodes
    .filter(dropsOldRows)
    .flatMap((node) => streamingNodes(node).slice(1))
    .find(emitsOldRows);
  if (!early) return;
  throw refusal(
    `A stateful operator follows ${isAggregate(early) ? `an aggregation in ${mode} mode` : "flatMapGroupsWithState"}, which is a possible correctness issue: it may drop that one's rows as late`,
    'Use append mode with a watermark, or do the second step in foreachBatch. Setting "spark.sql.streaming.statefulOperator.checkCorrectness.enabled" to "false" runs it regardless.',
  );
}

/** Checks the plan as the user wrote it. */
export function checkPlan(plan: Relation, mode: OutputMode, settings: Settings): void {
  const nodes = streamingNodes(plan);
  if (mode === "complete" && !hasAggregation(plan))
    throw wrongMode(mode, "a query with no streaming aggregation", "Use append mode, or add groupBy.");
  for (const node of nodes) checkNode(node, mode, plan);
  if (flagSetting(settings, "spark.sql.streaming.statefulOperator.checkCorrectness.enabled", true)) checkChains(nodes, mode);
}

/** Checks the plan once filters have become join conditions. */
export function checkJoinKeys(plan: Relation): void {
  if (relationsOf(plan).some((node) => isStreamJoin(node) && joinKeys(node).length === 0)) {
    throw doomed("Stream-stream join without equality predicate is not supported. Add a condition such as a.key = b.key.");
  }
}

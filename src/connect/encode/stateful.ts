/**
 * `flatMapGroupsWithState` as Spark can run it: each row is packed into text, each key's rows go to the function, and its answer
 * is unpacked. On a stream the middle step is `applyInPandasWithState`, which keeps the state. Otherwise it is an aggregate.
 */
import { SparkError } from "../../plan/errors.js";
import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { GroupFunction } from "../../plan/group-function.js";
import type { MapGroupsWithState, Plan } from "../../plan/plan.js";
import { arrayOf, INT, STRING, type StructType, structOf } from "../../plan/types.js";
import { groupCallWorker, groupStateFunction, groupWorker, type WorkerFunction } from "../bridge/udf.js";
import type { Message } from "../transport/messages.js";
import { type ExpressionContext, encodeExpression, encodeUdf } from "./expressions.js";

const TIMEOUTS = { none: "NoTimeout", processingTime: "ProcessingTimeTimeout", eventTime: "EventTimeTimeout" } as const;

/** What the server says of `keyedInput`, without which the operator cannot be encoded. */
export interface GroupInput {
  readonly schema: StructType;
  /** The positions of the columns that carry a watermark. */
  readonly marked: readonly number[];
  readonly isStreaming: boolean;
  readonly timeZone: string;
}

/** What `PlanEncoder` offers. */
interface Encoder {
  encode(plan: Plan): Message;
  python(fn: Message): Message;
}

function isStar(key: Expression): boolean {
  return key.kind === "star" || key.kind === "columnRegex" || (key.kind === "text" && key.text.trimEnd().endsWith("*"));
}

/** The keys, and then the input's columns. */
export function keyedInput({ input, keys }: MapGroupsWithState): Plan {
  if (keys.some(isStar)) throw new SparkError("INVALID_USAGE_OF_STAR_OR_REGEX", "groupByKey cannot take *. Name each column.");
  return { kind: "project", input, items: [...keys, { kind: "star" }] };
}

function callWorker(udf: WorkerFunction, ...args: Expression[]): Expression {
  return { kind: "udf", udf, args };
}

function groupFunctionOf(plan: MapGroupsWithState, { schema: { fields }, timeZone }: GroupInput): GroupFunction {
  const { fn, outputSchema, stateSchema, timeout, keys } = plan;
  const [keySchema, rowSchema] = [structOf(fields.slice(0, keys.length)), structOf(fields.slice(keys.length))];
  return { fn, outputSchema, stateSchema, timeout, keySchema, rowSchema, timeZone };
}

export function encodeStatefulMap(
  plan: MapGroupsWithState,
  input: GroupInput,
  encoder: Encoder,
  context: ExpressionContext,
): Message {
  const all = (...items: Expression[]): Message[] => items.map((item) => encodeExpression(item, context));
  const project = (relation: Message, expressions: Message[]): Message => ({ project: { input: relation, expressions } });
  const group = groupFunctionOf(plan, input);
  const output = attributeOf("output");

  const names = input.schema.fields.map((_, i) => `_${i}`);
  const columns = names.map((name) => attributeOf(name));
  const keyValues = plan.keys.length ? columns.slice(0, plan.keys.length) : [literalOf(0, INT)];
  const keys = all(...keyValues.map((_, i) => attributeOf(`key_${i}`)));
  const packed = project(encoder.encode({ kind: "toColumns", input: keyedInput(plan), names }), [
    // Empty metadata takes the watermark off a key, since Spark allows only one column to have it.
    ...all(...keyValues).map((expr, i) => ({ alias: { expr, name: [`key_${i}`], metadata: "{}" } })),
    ...all(...input.marked.filter((position) => position >= plan.keys.length).map((position) => columns[position])),
    ...all(aliasOf(callWorker(groupWorker("packRow", STRING), ...columns), "row")),
  ]);

  const onStream = (): Message => {
    const calls = {
      input: packed,
      grouping_expressions: keys,
      func: encodeUdf(groupCallWorker(group), [], encoder.python(groupStateFunction(group))),
      output_schema: "output STRING",
      state_schema: "state STRING",
      output_mode: plan.outputMode,
      timeout_conf: TIMEOUTS[plan.timeout],
    };
    // A Python UDF fails on this operator's own rows, with a ClassCastException. A generator copies them, and is not optimized away.
    return project({ apply_in_pandas_with_state: calls }, all(aliasOf(callOf("explode", callOf("array", output)), "output")));
  };

  const onStaticRows = (): Message => {
    const rows = all(aliasOf(callOf("collect_list", attributeOf("row")), "rows"));
    const aggregate = {
      input: packed,
      group_type: "GROUP_TYPE_GROUPBY",
      grouping_expressions: keys,
      aggregate_expressions: rows,
    };
    // Were it deterministic, Spark could copy the call into a filter, and make it twice for a key.
    const call = { ...groupCallWorker(group), deterministic: false };
    const answer = callWorker(call, callOf("to_json", callOf("struct", attributeOf("rows"))));
    return project({ aggregate }, all(aliasOf(callOf("get_json_object", answer, literalOf("$.output", STRING)), "output")));
  };

  const unpacked = callWorker(groupWorker("unpackRows", arrayOf(plan.outputSchema)), output);
  return project(input.isStreaming ? onStream() : onStaticRows(), all(callOf("inline", unpacked)));
}

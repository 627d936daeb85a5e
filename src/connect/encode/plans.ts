import { tableToIPC } from "apache-arrow";
import { rowsToArrow } from "../../plan/arrow.js";
import { internalError, SparkError, unsupported } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import { groupingKeys } from "../../plan/grouping.js";
import type {
  Aggregate,
  Join,
  JoinType,
  Limit,
  LocalRows,
  MapGroupsWithState,
  Options,
  PassThrough,
  Plan,
  SqlText,
} from "../../plan/plan.js";
import { asNullable, containsType } from "../../plan/types.js";
import { udfFunction } from "../bridge/udf.js";
import type { Message } from "../transport/messages.js";
import { type ExpressionContext, encodeExpression, encodeSortOrder } from "./expressions.js";
import { encodeStatefulMap, type GroupInput } from "./stateful.js";
import { encodeLiteral, encodeType, quoteParts, schemaDdl } from "./types.js";

/** The `handle` of rows that the server holds. */
export interface RemoteRelation {
  readonly relationId: string;
  /** Set when they live in another session than the client's own. */
  readonly sessionId?: string;
}

/** A `foreachBatch` batch. */
export interface RemoteBatch extends RemoteRelation {
  readonly sessionId: string;
}

/** What a plan needs from its session. */
export interface PlanSession {
  /** The relation that a SQL command gave when it ran. */
  commandResult(plan: SqlText): Message | undefined;
  path(path: string): string;
}

const JOIN_TYPES: Record<JoinType, string> = {
  inner: "INNER",
  cross: "CROSS",
  left: "LEFT_OUTER",
  right: "RIGHT_OUTER",
  full: "FULL_OUTER",
  semi: "LEFT_SEMI",
  anti: "LEFT_ANTI",
};

const PATH_OPTIONS = ["path", "checkpointlocation", "basepath", "sourcearchivedir"];

const planIds = new WeakMap<object, number>();
let lastPlanId = 0;

function planId(plan: object): number {
  if (!planIds.has(plan)) planIds.set(plan, ++lastPlanId);
  return planIds.get(plan) as number;
}

export function encodeOptions(options: Options, session: PlanSession): Options {
  return Object.fromEntries(
    Object.entries(options).map(([key, value]) => [key, PATH_OPTIONS.includes(key) ? session.path(value) : value]),
  );
}

function countOf({ kind, count }: Limit): number {
  if (count.kind === "literal" && typeof count.value === "number") return count.value;
  throw new SparkError("INVALID_LIMIT_LIKE_EXPRESSION.DATA_TYPE", `The ${kind} must be an INT.`);
}

function encodeLocal({ schema, rows }: LocalRows): Message {
  if (rows.length > 0 && containsType(schema, ({ kind }) => kind === "variant"))
    throw unsupported(
      "A variant in local data, on Spark Connect",
      "Give the column the type string, and apply parse_json to it.",
    );
  const data = rows.length ? tableToIPC(rowsToArrow(schema, rows), "stream") : undefined;
  return { data, schema: schemaDdl(schema) };
}

/** Encodes plans, and notes what they read. */
export class PlanEncoder {
  /** Lower-case names of tables, and every word of SQL text, since that is never parsed here. */
  readonly names = new Set<string>();
  /** The session that a batch in the plan lives in. */
  batchSession: string | undefined;
  /** Every `PythonFunction` in the plan. They still lack the version of the server's Python. */
  readonly pythonFunctions: Message[] = [];
  /** Operators that were left out for want of their `GroupInput`. With any, the plan must be encoded again. */
  readonly undescribed = new Set<MapGroupsWithState>();
  readonly #session: PlanSession;
  readonly #groupInputs: ReadonlyMap<MapGroupsWithState, GroupInput>;

  constructor(session: PlanSession, groupInputs: ReadonlyMap<MapGroupsWithState, GroupInput>) {
    this.#groupInputs = groupInputs;
    this.#session = session;
  }

  python(fn: Message): Message {
    this.pythonFunctions.push(fn);
    return fn;
  }

  encode(plan: Plan): Message {
    const references: Message[] = [];
    const context: ExpressionContext = {
      planId,
      refer: (subquery) => {
        references.push(this.encode(subquery));
        return planId(subquery);
      },
      udf: (udf, takesArguments) => this.python(udfFunction(udf, takesArguments)),
      variables: [],
    };
    const body = this.#body(plan, context);
    const common = { plan_id: planId(plan) };
    return references.length
      ? { common, with_relations: { root: { ...body, common: { plan_id: planId({}) } }, references } }
      : { ...body, common };
  }

  #body(plan: Plan, context: ExpressionContext): Message {
    const session = this.#session;
    const all = (expressions: readonly Expression[]): Message[] =>
      expressions.map((expression) => encodeExpression(expression, context));
    if (plan.kind === "mapGroupsWithState") return this.#statefulMap(plan, context);
    const input = "input" in plan ? this.encode(plan.input) : undefined;
    switch (plan.kind) {
      case "sql":
        return session.commandResult(plan) ?? { sql: this.#sql(plan, context) };
      case "table":
        this.names.add((plan.name.at(-1) as string).toLowerCase());
        return {
          read: {
            named_table: { unparsed_identifier: quoteParts(plan.name), options: plan.options },
            is_streaming: plan.streaming,
          },
        };
      case "read": {
        const { format, schema, options, paths } = plan;
        const source = {
          format,
          schema: schema && schemaDdl(schema),
          options: encodeOptions(options, session),
          paths: paths.map((path) => session.path(path)),
        };
        return { read: { data_source: source, is_streaming: plan.streaming } };
      }
      case "parse":
        return {
          parse: {
            input,
            format: `PARSE_FORMAT_${plan.format.toUpperCase()}`,
            schema: plan.schema && encodeType(asNullable(plan.schema)),
            options: plan.options,
          },
        };
      case "local":
        return { local_relation: encodeLocal(plan) };
      case "range":
        return { range: { start: String(plan.start), end: String(plan.end), step: String(plan.step) } };
      case "oneRow":
        return { project: { input: { sql: { query: "SELECT 1" } }, expressions: [] } };
      case "tableFunction":
        return { unresolved_table_valued_function: { function_name: plan.name, arguments: all(plan.args) } };
      case "backendRelation": {
        const { relationId, sessionId } = plan.handle as RemoteRelation;
        this.batchSession = sessionId ?? this.batchSession;
        return { cached_remote_relation: { relation_id: relationId } };
      }
      case "project":
        return { project: { input, expressions: all(plan.items) } };
      case "filter":
        return { filter: { input, condition: encodeExpression(plan.condition, context) } };
      case "aggregate":
        return { aggregate: { input, ...encodeGrouping(plan, context), aggregate_expressions: all(plan.items) } };
      case "join":
        return this.#join(plan, context);
      case "setOperation":
        return {
          set_op: {
            left_input: this.encode(plan.left),
            right_input: this.encode(plan.right),
            set_op_type: `SET_OP_TYPE_${plan.operator.toUpperCase()}`,
            is_all: plan.all,
            by_name: plan.byName,
            allow_missing_columns: plan.allowMissingColumns,
          },
        };
      case "sort":
        return { sort: { input, order: plan.orders.map((order) => encodeSortOrder(order, context)), is_global: plan.global } };
      case "limit":
      case "tail":
        return { [plan.kind]: { input, limit: countOf(plan) } };
      case "offset":
        return { offset: { input, offset: countOf(plan) } };
      case "sample": {
        const { lower, upper, withReplacement, seed, isSplit } = plan;
        return {
          sample: {
            input,
            lower_bound: lower,
            upper_bound: upper,
            with_replacement: withReplacement,
            seed: String(seed),
            deterministic_order: isSplit,
          },
        };
      }
      case "deduplicate":
        return {
          deduplicate: {
            input,
            column_names: plan.columns,
            all_columns_as_keys: !plan.columns,
            within_watermark: plan.withinWatermark,
          },
        };
      case "watermark":
        return { with_watermark: { input, event_time: plan.column, delay_threshold: plan.delay } };
      case "alias":
        return { subquery_alias: { input, alias: plan.name } };
      case "unpivot": {
        const values = plan.values && { values: all(plan.values.flatMap(({ columns }) => columns)) };
        return {
          unpivot: {
            input,
            ids: all(plan.ids ?? []),
            values,
            variable_column_name: plan.variableName,
            value_column_name: plan.valueNames[0],
          },
        };
      }
      case "withColumns":
        return {
          with_columns: {
            input,
            aliases: plan.columns.map(({ name, value }) => ({ expr: encodeExpression(value, context), name: [name] })),
          },
        };
      case "renameColumns":
        return {
          with_columns_renamed: { input, renames: plan.renames.map(({ from, to }) => ({ col_name: from, new_col_name: to })) },
        };
      case "dropColumns":
        return { drop: { input, columns: all(plan.columns), column_names: plan.names } };
      case "toColumns":
        return { to_df: { input, column_names: plan.names } };
      case "repartition":
      case "coalesce":
      case "hint":
        return encodeAdvice(plan, input as Message, all(plan.expressions));
      case "values":
      case "with":
      case "lateralView":
      case "pivot":
        throw internalError(`A ${plan.kind} operator, which only our SQL parser makes, reached Spark Connect.`);
    }
  }

  #statefulMap(plan: MapGroupsWithState, context: ExpressionContext): Message {
    const input = this.#groupInputs.get(plan);
    if (input) return encodeStatefulMap(plan, input, this, context);
    this.undescribed.add(plan);
    return {};
  }

  #sql({ text, args = {} }: SqlText, context: ExpressionContext): Message {
    for (const [word] of text.toLowerCase().matchAll(/[\p{L}\p{N}_]+/gu)) this.names.add(word);
    const encoded = Object.entries(args).map(([name, value]) => [name, encodeExpression(value, context)] as const);
    return Array.isArray(args)
      ? { query: text, pos_arguments: encoded.map(([, value]) => value) }
      : { query: text, named_arguments: Object.fromEntries(encoded) };
  }

  #join({ left, right, type, condition, using, lateral }: Join, context: ExpressionContext): Message {
    const join = {
      left: this.encode(left),
      right: this.encode(right),
      join_type: `JOIN_TYPE_${JOIN_TYPES[type]}`,
      join_condition: condition && encodeExpression(condition, context),
    };
    return lateral ? { lateral_join: join } : { join: { ...join, using_columns: using === "natural" ? undefined : using } };
  }
}

function encodeAdvice({ kind, name, partitions }: PassThrough, input: Message, expressions: readonly Message[]): Message {
  if (kind === "hint") return { hint: { input, name, parameters: expressions } };
  if (expressions.length)
    return { repartition_by_expression: { input, partition_exprs: expressions, num_partitions: partitions } };
  return { repartition: { input, num_partitions: partitions, shuffle: kind === "repartition" } };
}

function pivotValue(value: Expression): Message {
  if (value.kind === "literal") return encodeLiteral(value.value, value.type);
  throw unsupported(
    "A pivot value that is no plain literal, on Spark Connect",
    "Pass plain values, and rename the columns afterwards.",
  );
}

function encodeGrouping({ groupBy, pivot }: Aggregate, context: ExpressionContext): Message {
  const groupings = groupBy === "all" ? [] : groupBy;
  const all = (expressions: readonly Expression[]): Message[] =>
    expressions.map((expression) => encodeExpression(expression, context));
  const [first] = groupings;
  const keys = all((first?.kind === "sets" && first.keys) || groupings.flatMap(groupingKeys));
  if (pivot) {
    return {
      group_type: "GROUP_TYPE_PIVOT",
      grouping_expressions: keys,
      pivot: { col: encodeExpression(pivot.column, context), values: pivot.values?.map(pivotValue) },
    };
  }
  if (first?.kind === "sets") {
    return {
      group_type: "GROUP_TYPE_GROUPING_SETS",
      grouping_expressions: keys,
      grouping_sets: first.sets.map((set) => ({ grouping_set: all(set) })),
    };
  }
  return {
    group_type: !first || first.kind === "key" ? "GROUP_TYPE_GROUPBY" : `GROUP_TYPE_${first.kind.toUpperCase()}`,
    grouping_expressions: keys,
  };
}

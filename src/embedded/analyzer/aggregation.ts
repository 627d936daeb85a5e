/** Splits expressions over groups into an aggregate operator and what is computed from its result. */
import { SparkError } from "../../plan/errors.js";
import { BYTE, LONG } from "../../plan/types.js";
import { columnOf, newField, sql } from "../ir/build.js";
import { keyOf } from "../ir/key.js";
import type { Computed, Field, Relation } from "../ir/relation.js";
import type { AggregateState, ColumnRef, SubqueryValue, Typed } from "../ir/typed.js";
import { columnIdsIn, computed, contains, extend, nodesOf, rewrite } from "../ir/walk.js";
import { hasAggregate, hasWindow } from "./common.js";
import type { Stage } from "./context.js";
import { groupable } from "./ordering.js";
import { isGroupingCall } from "./plan-functions.js";
import { fieldOfColumn } from "./tables.js";

export interface Groups {
  /** Each once. */
  readonly keys: readonly Typed[];
  /** For `ROLLUP`, `CUBE` and `GROUPING SETS`: positions in `keys`. */
  readonly sets?: readonly (readonly number[])[];
}

export function misplacedGrouping(): SparkError {
  return new SparkError("UNSUPPORTED_GROUPING_EXPRESSION", "grouping() and grouping_id() need GROUPING SETS, CUBE or ROLLUP.");
}

function checkKey(key: Typed): void {
  if (hasAggregate(key)) throw new SparkError("GROUP_BY_AGGREGATE", `GROUP BY cannot hold the aggregate "${key.name}".`);
  if (hasWindow(key))
    throw new SparkError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      `GROUP BY cannot hold the window function "${key.name}". Select it first.`,
    );
  if (contains(key, isGroupingCall)) throw misplacedGrouping();
}

/** Collects the states that expressions need, and rewrites those expressions to read the aggregate's output. */
export class Aggregation {
  readonly #stage: Stage;
  readonly #groups: Groups;
  readonly #operands = new Map<string, Computed>();
  readonly #states = new Map<string, Computed<AggregateState>>();
  readonly #keys = new Map<string, Field>();
  readonly #groupingId: Field | undefined;
  readonly #inputIds: ReadonlySet<number>;

  constructor(stage: Stage, groups: Groups) {
    this.#stage = stage;
    this.#groups = groups;
    this.#inputIds = new Set(stage.relation.output.map((field) => field.id));
    this.#groupingId = groups.sets && newField("grouping_id()", LONG, false);
    const window = stage.timeWindow;
    for (const written of groups.keys) {
      checkKey(written);
      // Grouping by a window's end is quicker than by its struct, which is rebuilt afterwards.
      const key = window && !groups.sets && keyOf(written) === keyOf(window.value) ? window.groupBy : written;
      const field = fieldOfColumn(this.#operand(groupable(key)));
      this.#keys.set(keyOf(key), groups.sets ? { ...field, nullable: true } : field);
    }
  }

  /** `value` in terms of keys and states. `onLoose` makes the error for a column that is neither. */
  rewrite(value: Typed, onLoose: (name: string) => SparkError = (name) => this.#looseColumn(name)): Typed {
    const keyIds = new Set([...this.#keys.values()].map((field) => field.id));
    const isLoose = (id: number): boolean => this.#inputIds.has(id) && !keyIds.has(id);
    const rewritten = rewrite(value, (node) => {
      const key = node.kind === "constant" && node !== value ? undefined : this.#keys.get(keyOf(node));
      if (key) return { ...columnOf(key), type: node.type, name: node.name, eventTime: node.eventTime };
      if (node.kind === "aggregate" && !node.over)
        return { ...columnOf(this.#state(node)), type: node.type, nullable: node.nullable };
      if (isGroupingCall(node)) return this.#grouping(node);
      if (node.kind === "column" && isLoose(node.id)) throw onLoose(node.name);
      if (node.kind === "subquery" && [...columnIdsIn(node.relation)].some(isLoose)) throw onLoose(node.name);
      return undefined;
    });
    return this.#groups.sets && !hasAggregate(value) && !isGroupingCall(value) && rewritten.kind !== "constant"
      ? { ...rewritten, nullable: true }
      : rewritten;
  }

  /** Call it after the last `rewrite`. */
  relation(): Relation {
    const keys = [...this.#keys.values()];
    const states = [...this.#states.values()];
    const window = this.#stage.timeWindow;
    return {
      kind: "aggregate",
      input: extend(this.#stage.relation, [...this.#operands.values()]),
      keys,
      states,
      groupingSets: this.#groups.sets,
      groupingId: this.#groupingId,
      window: window?.shape,
      session: window?.kind === "session_window" ? keys.find((key) => key.id === window.groupBy.id) : undefined,
      output: [...keys, ...states.map((state) => state.field), ...(this.#groupingId ? [this.#groupingId] : [])],
    };
  }

  #looseColumn(name: string): SparkError {
    if (this.#groups.keys.length === 0) {
      return new SparkError(
        "MISSING_GROUP_BY",
        `"${name}" stands beside an aggregate. Add GROUP BY, or make the aggregate a window function with OVER.`,
      );
    }
    return new SparkError(
      "MISSING_AGGREGATION",
      `"${name}" is neither grouped by nor aggregated. Add it to GROUP BY, or use any_value(${name}).`,
    );
  }

  /** A select list, unlike `HAVING`, cannot hold a scalar subquery that reads the keys. */
  checkSelected(rewritten: Typed): void {
    const isCorrelated = ({ relation }: SubqueryValue): boolean =>
      [...columnIdsIn(relation)].some((id) => this.#inputIds.has(id));
    for (const node of nodesOf(rewritten)) {
      if (node.kind !== "subquery" || node.form !== "scalar" || !isCorrelated(node)) continue;
      throw new SparkError(
        "SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION",
        `The correlated subquery "${node.name}" is neither grouped by nor aggregated. Put it inside first().`,
      );
    }
  }

  #operand(value: Typed): ColumnRef {
    if (value.kind === "column" && this.#inputIds.has(value.id)) return value;
    const column = this.#operands.get(keyOf(value)) ?? computed(value);
    this.#operands.set(keyOf(value), column);
    return { ...columnOf(column.field), type: value.type };
  }

  #state(state: AggregateState): Field {
    const known = this.#states.get(keyOf(state));
    if (known) return known.field;
    const { filter } = state;
    // An argument is not evaluated for the rows that FILTER rejects: it may fail on them.
    const guarded = (arg: Typed): Typed => (filter && "args" in arg ? sql(arg.type)`CASE WHEN ${filter} THEN ${arg} END` : arg);
    const value = {
      ...state,
      args: state.args.map((arg) => this.#operand(guarded(arg))),
      filter: filter && this.#operand(filter),
    };
    const field = newField(state.name, state.type);
    this.#states.set(keyOf(state), { field, value });
    return field;
  }

  #grouping(call: Typed & { kind: "template" }): Typed {
    if (!this.#groupingId) throw misplacedGrouping();
    const id = columnOf(this.#groupingId);
    const keys = [...this.#keys.keys()];
    const asked = call.args.map(keyOf);
    if (call.type.kind === "long") {
      if (asked.length === 0 || asked.join() === keys.join()) return id;
      throw new SparkError(
        "GROUPING_ID_COLUMN_MISMATCH",
        `${call.name} must list exactly the grouping columns, in their order, or none.`,
      );
    }
    if (!keys.includes(asked[0]))
      throw new SparkError("GROUPING_COLUMN_MISMATCH", `${call.name} must name one of the grouping columns.`);
    return sql(BYTE)`CAST((${id} >> ${keys.length - 1 - keys.indexOf(asked[0])}) & 1 AS TINYINT)`;
  }
}

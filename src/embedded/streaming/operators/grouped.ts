import type { OutputMode } from "../../../plan/streaming.js";
import type { Workspace } from "../../engine/workspace.js";
import type { AggregateRelation, Field, Relation } from "../../ir/relation.js";
import type { AggregateState } from "../../ir/typed.js";
import { notReachedBy, reachedBy, timeOf } from "../event-time.js";
import { type StateShape, StateTable } from "../state-table.js";
import { rowsFrom, summarize, where } from "../tables.js";
import type { Outcome, StatefulOperator, Step } from "./operator.js";

/** The aggregate calls behind a state, which tell a sum from a maximum of the same type. */
function callsOf({ args, partial }: AggregateState): string {
  const names = new Set<string>();
  partial(
    args.map(() => "x"),
    (name) => {
      names.add(name);
      return name;
    },
  );
  return [...names].sort().join("+");
}

/** What aggregations with and without sessions share: their state, and what each output mode emits from it. */
export abstract class GroupedOperator implements StatefulOperator {
  abstract readonly name: string;
  readonly tables: readonly StateTable[];
  readonly meaning: string;
  readonly followsWatermark: boolean;
  readonly unbounded: StatefulOperator["unbounded"];
  protected readonly node: AggregateRelation;
  protected readonly state: StateTable;
  /** The key by which groups are closed. Complete mode closes none. */
  protected readonly closing: Field | undefined;
  readonly #mode: OutputMode;

  constructor(node: AggregateRelation, mode: OutputMode, marked: Field | undefined, shape: StateShape, owner: Workspace) {
    const closing = mode === "complete" ? undefined : marked;
    this.node = node;
    this.closing = closing;
    this.#mode = mode;
    this.state = new StateTable({ ...shape, expired: closing && ((upToMs) => reachedBy(closing, upToMs)) }, owner);
    this.tables = [this.state];
    this.meaning = [...node.states.map(({ value }) => callsOf(value)), ...(node.window ? [node.window] : [])].join(", ");
    this.followsWatermark = mode !== "complete";
    const advice = "Call withWatermark before groupBy, group by a window of that column, and use update or append mode.";
    this.unbounded = closing ? undefined : { advice, fromRows: 10_000 };
  }

  abstract process(inputs: readonly Relation[], step: Step): Promise<Outcome>;

  /** Call it once the batch is in the state. `touched` has the groups that the batch had rows for. */
  protected async emit(touched: string, { workspace, watermarkMs }: Step): Promise<Pick<Outcome, "output" | "held">> {
    const { state, closing, node } = this;
    if (this.#mode === "update") return { output: rowsFrom(touched, node.output) };
    if (!closing) return { output: rowsFrom(state.from, node.output) };
    const output = rowsFrom(where(state.from, reachedBy(closing, watermarkMs)), node.output);
    const time = timeOf(closing);
    const calls = [node.session ? "count(*)" : `count(DISTINCT ${time})`, `epoch_us(min(${time}))`];
    const [windows, first = 0] = await summarize(workspace, calls, where(state.from, notReachedBy(closing, watermarkMs)));
    const firstMs = Math.ceil(first / 1000);
    const eventTimeMs = firstMs + (closing.eventTime?.delayMs ?? 0);
    return { output, held: windows ? { windows, watermarkMs: firstMs, eventTimeMs } : undefined };
  }
}

import type { FrameBound, WindowSpec as Spec, WindowFrame } from "../plan/expression.js";
import { integer, type Many } from "./arguments.js";
import { asSortOrder, type ColumnOrName, columnExpressions, valueExpression } from "./expressions.js";
import { SPEC } from "./internals.js";

function boundOf(offset: number): FrameBound {
  if (offset <= Number.MIN_SAFE_INTEGER) return { kind: "unboundedPreceding" };
  if (offset >= Number.MAX_SAFE_INTEGER) return { kind: "unboundedFollowing" };
  if (integer(offset, "A frame's bound") === 0) return { kind: "currentRow" };
  return { kind: offset < 0 ? "preceding" : "following", offset: valueExpression(Math.abs(offset)) };
}

/** The rows that a window function sees: their partition, their order and the frame around each row. */
export class WindowSpec {
  /** @internal */
  readonly [SPEC]: Spec;

  /** @internal */
  constructor(spec: Spec = { partitionBy: [], orderBy: [] }) {
    this[SPEC] = spec;
  }

  /** Keeps rows with different values of these columns apart. */
  partitionBy(...cols: Many<ColumnOrName>): WindowSpec {
    return new WindowSpec({ ...this[SPEC], partitionBy: columnExpressions(cols) });
  }

  /** Orders the rows of each partition. */
  orderBy(...cols: Many<ColumnOrName>): WindowSpec {
    return new WindowSpec({ ...this[SPEC], orderBy: columnExpressions(cols).map(asSortOrder) });
  }

  /** A frame counted in rows from the current one, both ends included: -1 is the row before. */
  rowsBetween(start: number, end: number): WindowSpec {
    return this.#framed("rows", start, end);
  }

  /** A frame of the rows whose ordering value is within these offsets of the current row's. */
  rangeBetween(start: number, end: number): WindowSpec {
    return this.#framed("range", start, end);
  }

  #framed(unit: WindowFrame["unit"], start: number, end: number): WindowSpec {
    return new WindowSpec({ ...this[SPEC], frame: { unit, lower: boundOf(start), upper: boundOf(end) } });
  }
}

/** The bounds that a frame can have beside offsets. */
export interface FrameBounds {
  /** The partition's first row. */
  readonly unboundedPreceding: number;
  /** The partition's last row. */
  readonly unboundedFollowing: number;
  /** The row that the function is computed for. */
  readonly currentRow: number;
}

/** Starts a window for `Column.over`: `Window.partitionBy("city").orderBy("time")`. */
export const Window: WindowSpec & FrameBounds = Object.assign(new WindowSpec(), {
  unboundedPreceding: Number.MIN_SAFE_INTEGER,
  unboundedFollowing: Number.MAX_SAFE_INTEGER,
  currentRow: 0,
});

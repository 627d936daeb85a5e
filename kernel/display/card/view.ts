import type { Bundle } from "../html.js";
import type { LiveRows } from "../live-rows.js";
import type { ChartKind } from "../options.js";

/** A figure, with its recent history under it. */
export interface Timeline {
  readonly label: string;
  readonly value: string;
  /** Under the drawing. By default, the names of its series. */
  readonly caption?: string;
  /** Bars are stacked. */
  readonly shape: "lines" | "bars";
  /** Oldest value first. The last 40 are drawn. */
  readonly series: readonly { readonly name: string; readonly values: readonly number[]; readonly color: string }[];
}

export interface CardResult {
  /** Absent until they have been read. */
  readonly rows?: LiveRows;
  /** What is shown in place of the rows. */
  readonly chart?: ChartKind;
  /** That chart, once there are rows to draw. */
  readonly picture?: Bundle;
  /** The card keeps room for this many rows, so that it does not grow as they come. */
  readonly reservedRows: number;
}

export interface Note {
  readonly level: "info" | "warning" | "error";
  readonly message: string;
}

/** What a card shows at one moment. All text is plain: the card escapes it. */
export interface CardView {
  readonly title: string;
  /** The last two are final. */
  readonly state: "running" | "live" | "stopped" | "failed";
  /** Beside the title, such as the source and the sink. */
  readonly facts: readonly string[];
  readonly timelines: readonly Timeline[];
  readonly result?: CardResult;
  /** Rows have come in, so an empty result is not for want of data. */
  readonly hasInput?: boolean;
  readonly notes: readonly Note[];
  /** A short line at the foot, such as what the last batch did. */
  readonly summary?: string;
  /** What to type to stop it, for a front end that has no button. */
  readonly stopHint?: string;
}

export function hasEnded({ state }: CardView): boolean {
  return state === "stopped" || state === "failed";
}

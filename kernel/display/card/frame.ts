// One frame of a card. Styles are inline, and of the kinds that JupyterLab keeps in an untrusted notebook.
import { emptyChart } from "../chart/render.js";
import { clockTime, cutText } from "../figures.js";
import { escapeHtml, htmlText, ONE_LINE } from "../html.js";
import { COLORS, RULE_COLOR, translucent } from "../palette.js";
import { tableText } from "../table.js";
import { abridged, extentOf, resultHtml, tableHeight } from "./result-table.js";
import { timelineHtml } from "./timeline.js";
import { type CardView, hasEnded, type Note } from "./view.js";

export const CARD_WIDTH = 920;
const MAX_NOTE_CHARACTERS = 1200;
const STATE_COLORS = { running: COLORS.green, live: COLORS.green, stopped: COLORS.grey, failed: COLORS.red };
const NOTE_STYLES = {
  info: { color: COLORS.blue, word: "Note" },
  warning: { color: COLORS.amber, word: "Warning" },
  error: { color: COLORS.red, word: "Error" },
};
const RULE = `1px solid ${RULE_COLOR}`;
const CARD_STYLE =
  `max-width:${CARD_WIDTH}px;box-sizing:border-box;margin:4px 0;border:${RULE};border-radius:8px;overflow:hidden;` +
  "font-size:12px;line-height:18px;font-variant-numeric:tabular-nums";

export interface Frame {
  readonly html: string;
  readonly text: string;
}

export function renderFrame(whole: CardView, changed: readonly boolean[], updatedAt: number): Frame {
  const view = cutToFit(whole);
  const rows = view.result?.rows;
  const foot = [view.summary, rows?.rows.length ? extentOf(rows) : ""].filter(Boolean).join(" · ");
  const updated = `updated ${clockTime(updatedAt)} UTC`;
  const parts = [headerHtml(view), timelinesHtml(view), bodyHtml(view, changed), footHtml(foot, updated)];
  const lines = [
    `${view.title}: ${view.state} (${view.facts.join(", ")})`,
    view.timelines.map(({ label, value }) => `${label} ${value}`).join(" · "),
    resultText(view),
    ...view.notes.map(({ level, message }) => `${NOTE_STYLES[level].word}: ${message}`),
    [foot, updated].filter(Boolean).join(" · "),
  ];
  return {
    html: `<div class="millrace-card tex2jax_ignore mathjax_ignore" style="${CARD_STYLE}">${parts.join("")}</div>`,
    text: lines.filter(Boolean).join("\n"),
  };
}

function cutToFit(view: CardView): CardView {
  const { result } = view;
  return {
    ...view,
    result: result?.rows ? { ...result, rows: abridged(result.rows) } : result,
    notes: view.notes.map(({ level, message }) => ({ level, message: cutText(message, MAX_NOTE_CHARACTERS) })),
  };
}

/** What stands in the place of a result without rows. */
function emptyText(view: CardView): string {
  if (hasEnded(view)) return "No rows";
  return view.hasInput ? "No rows yet" : "Waiting for data";
}

function resultText(view: CardView): string {
  if (!view.result) return "";
  const { rows, picture } = view.result;
  return rows?.rows.length ? String(picture?.["text/plain"] ?? tableText(rows)) : `${emptyText(view)}.`;
}

function timelinesHtml({ timelines }: CardView): string {
  if (timelines.length === 0) return "";
  return `<div style="display:flex;flex-wrap:wrap;border-top:${RULE}">${timelines.map(timelineHtml).join("")}</div>`;
}

function bodyHtml(view: CardView, changed: readonly boolean[]): string {
  const notes = view.notes.map(noteHtml).join("");
  if (!view.result) return notes;
  const { rows, chart, picture, reservedRows } = view.result;
  if (chart) {
    const drawing = picture ?? emptyChart(chart, emptyText(view));
    return `<div style="border-top:${RULE};padding:8px 12px">${drawing["text/html"]}</div>${notes}`;
  }
  // Notes take the room that rows have yet to fill, so one that explains an empty table comes and goes without moving anything.
  return (
    `<div style="display:flex;flex-direction:column;min-height:${tableHeight(reservedRows)}px;border-top:${RULE}">` +
    (rows ? resultHtml(rows, changed) : "") +
    `<div style="flex:1;display:flex;align-items:center;justify-content:center;opacity:0.55">` +
    `${rows?.rows.length ? "" : emptyText(view)}</div>${notes}</div>`
  );
}

function footHtml(foot: string, updated: string): string {
  return (
    `<div style="display:flex;border-top:${RULE};padding:4px 12px;font-size:11px">` +
    `<span style="flex:1;opacity:0.7;${ONE_LINE}">${htmlText(foot)}</span>` +
    `<span style="opacity:0.7;white-space:nowrap">${updated}</span></div>`
  );
}

function headerHtml({ title, state, facts, stopHint = "" }: CardView): string {
  const color = STATE_COLORS[state];
  const line = facts.join(" · ");
  return (
    `<div style="display:flex;align-items:center;height:38px;padding:0 12px;background:${translucent(COLORS.grey, 0.07)}">` +
    `<b style="font-size:14px;max-width:35%;${ONE_LINE}">${htmlText(title)}</b>` +
    `<span style="margin:0 10px;padding:1px 8px;border-radius:10px;font-size:11px;font-weight:600;white-space:nowrap;` +
    `color:${color};background:${translucent(color, 0.14)}">● ${state}</span>` +
    `<span title="${escapeHtml(line)}" style="flex:1;opacity:0.7;${ONE_LINE}">${htmlText(line)}</span>` +
    `<span style="min-width:70px;max-width:30%;padding-left:10px;font-size:11px;opacity:0.55;${ONE_LINE}">` +
    `<span class="millrace-hint">${htmlText(stopHint)}</span></span></div>`
  );
}

function noteHtml({ level, message }: Note): string {
  const { color, word } = NOTE_STYLES[level];
  return (
    `<div style="padding:5px 12px;border-top:${RULE};background:${translucent(color, 0.08)};` +
    `white-space:pre-wrap;overflow-wrap:break-word">` +
    `<b style="color:${color};margin-right:4px">${word}</b> ${htmlText(message)}</div>`
  );
}

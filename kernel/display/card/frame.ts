// One frame of a card. Styles are inline, and of the kinds that JupyterLab keeps in an untrusted notebook.
import { clockTime } from "../figures.js";
import { escapeHtml, htmlText } from "../html.js";
import { COLORS, RULE_COLOR, translucent } from "../palette.js";
import { tableText } from "../table.js";
import { abridged, extentOf, resultHtml, tableHeight } from "./result-table.js";
import { ONE_LINE, timelineHtml } from "./timeline.js";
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

export interface Frame {
  readonly html: string;
  readonly text: string;
}

export function renderFrame(view: CardView, changed: readonly boolean[], updatedAt: number): Frame {
  const { title, state, facts, timelines, result, summary } = view;
  const rows = result?.rows && abridged(result.rows);
  const notes = view.notes.map(({ level, message }) => ({
    level,
    message: message.length > MAX_NOTE_CHARACTERS ? `${message.slice(0, MAX_NOTE_CHARACTERS)}…` : message,
  }));
  const ifEmpty = hasEnded(view) ? "No rows" : "Waiting for data";
  const foot = [summary, rows?.rows.length ? extentOf(rows) : ""].filter(Boolean).join(" · ");
  const updated = `updated ${clockTime(updatedAt)} UTC`;

  const empty = `<div style="flex:1;display:flex;align-items:center;justify-content:center;opacity:0.55">${rows?.rows.length ? "" : ifEmpty}</div>`;
  const noteLines = notes.map(noteHtml).join("");
  // Notes take the room that rows have yet to fill, so one that explains an empty table comes and goes without moving anything.
  const body = result?.picture
    ? `<div style="border-top:${RULE};padding:8px 12px">${result.picture["text/html"]}</div>${noteLines}`
    : result &&
      `<div style="display:flex;flex-direction:column;min-height:${tableHeight(result.reservedRows)}px;border-top:${RULE}">${rows ? resultHtml(rows, changed) : ""}${empty}${noteLines}</div>`;
  const html = [
    `<div class="millrace-card tex2jax_ignore mathjax_ignore" style="max-width:${CARD_WIDTH}px;box-sizing:border-box;margin:4px 0;border:${RULE};border-radius:8px;overflow:hidden;font-size:12px;line-height:18px;font-variant-numeric:tabular-nums">`,
    headerHtml(view),
    timelines.length > 0
      ? `<div style="display:flex;flex-wrap:wrap;border-top:${RULE}">${timelines.map(timelineHtml).join("")}</div>`
      : "",
    body ?? noteLines,
    `<div style="display:flex;border-top:${RULE};padding:4px 12px;font-size:11px"><span style="flex:1;opacity:0.7;${ONE_LINE}">${htmlText(foot)}</span>`,
    `<span style="opacity:0.7;white-space:nowrap">${updated}</span></div></div>`,
  ];
  const text = [
    `${title}: ${state} (${facts.join(", ")})`,
    timelines.map(({ label, value }) => `${label} ${value}`).join(" · "),
    result && (rows?.rows.length ? (result.picture?.["text/plain"] ?? tableText(rows)) : `${ifEmpty}.`),
    ...notes.map(({ level, message }) => `${NOTE_STYLES[level].word}: ${message}`),
    [foot, updated].filter(Boolean).join(" · "),
  ];
  return { html: html.join(""), text: text.filter(Boolean).join("\n") };
}

function headerHtml({ title, state, facts, stopHint = "" }: CardView): string {
  const color = STATE_COLORS[state];
  const line = facts.join(" · ");
  return (
    `<div style="display:flex;align-items:center;height:38px;padding:0 12px;background:${translucent(COLORS.grey, 0.07)}">` +
    `<b style="font-size:14px;max-width:35%;${ONE_LINE}">${htmlText(title)}</b>` +
    `<span style="margin:0 10px;padding:1px 8px;border-radius:10px;font-size:11px;font-weight:600;white-space:nowrap;color:${color};background:${translucent(color, 0.14)}">● ${state}</span>` +
    `<span title="${escapeHtml(line)}" style="flex:1;opacity:0.7;${ONE_LINE}">${htmlText(line)}</span>` +
    `<span style="min-width:70px;max-width:30%;padding-left:10px;font-size:11px;opacity:0.55;${ONE_LINE}"><span class="millrace-hint">${htmlText(stopHint)}</span></span></div>`
  );
}

function noteHtml({ level, message }: Note): string {
  const { color, word } = NOTE_STYLES[level];
  return (
    `<div style="padding:5px 12px;border-top:${RULE};background:${translucent(color, 0.08)};white-space:pre-wrap;overflow-wrap:break-word">` +
    `<b style="color:${color};margin-right:4px">${word}</b> ${htmlText(message)}</div>`
  );
}

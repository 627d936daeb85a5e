/** SQL that prints rows as Spark's CSV. */
import type { Datum, DatumRow, MapEntries } from "../../../plan/datum.js";
import { datumText } from "../../../plan/text.js";
import { BOOLEAN, type DataType, isNumeric, STRING } from "../../../plan/types.js";
import { fragment, list, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { scalarText } from "../print.js";
import type { CsvOptions } from "./options.js";

const WHITE_SPACE = String.raw`[\x00-\x20]+`;

function nestedText(value: Datum, type: DataType, options: CsvOptions): string {
  const items = value as DatumRow;
  // A null leaves out the space before it too.
  const after = (space: string, item: Datum, itemType: DataType): string =>
    item === null ? options.nullValue && space + options.nullValue : space + nestedText(item, itemType, options);
  switch (type.kind) {
    case "array":
      return `[${items.map((item, i) => after(i ? " " : "", item, type.element)).join(",")}]`;
    case "struct":
      return `{${items.map((item, i) => after(i ? " " : "", item, type.fields[i].type)).join(",")}}`;
    case "map":
      return `{${(value as MapEntries).map(([key, item]) => `${after("", key, type.key)} ->${after(" ", item, type.value)}`).join(", ")}}`;
    case "binary":
      return `[${(
        Buffer.from(value as Uint8Array)
          .toString("hex")
          .toUpperCase()
          .match(/../g) ?? []
      ).join(" ")}]`;
    default:
      return datumText(value, type, options.zone);
  }
}

function trimmed(text: Typed, { trimsStart, trimsEnd }: CsvOptions): Typed {
  const edges = [...(trimsStart ? [`^${WHITE_SPACE}`] : []), ...(trimsEnd ? [`${WHITE_SPACE}$`] : [])];
  if (edges.length === 0) return text;
  return sql(STRING)`CASE WHEN ${text} < '!' OR right(${text}, 1) < '!' THEN regexp_replace(${text}, ${edges.join("|")}, '', 'g')
    ELSE ${text} END`;
}

function quotedIfNeeded(text: Typed, isFirst: boolean, options: CsvOptions): Typed {
  const { escape: escapeMark, quoteAll } = options;
  // With quoting turned off, Spark still quotes, with NUL characters.
  const quote = options.quote || "\0";
  const marks = [options.separator, "\n", "\r", ...(options.escapeQuotes ? [quote] : [])];
  const reasons = marks.map((mark) => fragment`contains(${text}, ${mark})`);
  if (!options.escapeQuotes) reasons.push(fragment`prefix(${text}, ${quote})`);
  if (isFirst) reasons.push(fragment`prefix(${text}, ${options.comment || "#"})`);
  const needsQuotes = quoteAll ? sql(BOOLEAN)`true` : sql(BOOLEAN)`${list(reasons, " OR ")}`;
  const doubled = escapeMark === quote ? text : fragment`replace(${text}, ${escapeMark}, ${escapeMark + escapeMark})`;
  const empty = quoteAll && options.emptyValue === '""' ? quote + quote : options.emptyValue;
  return sql(STRING)`CASE WHEN ${text} = '' THEN ${empty}
    WHEN ${needsQuotes} THEN ${quote} || replace(${doubled}, ${quote}, ${escapeMark + quote}) || ${quote} ELSE ${text} END`;
}

function cell(value: Typed, isFirst: boolean, options: CsvOptions, settings: Settings): Typed {
  const { type } = value;
  const text = ["array", "map", "struct", "binary"].includes(type.kind)
    ? script(STRING, [value], (datum: Datum) => nestedText(datum, type, options))
    : scalarText(value, options, settings);
  const isBare = (isNumeric(type) || type.kind === "boolean") && !options.quoteAll && !/[\w.+-]/.test(options.separator);
  const written = isBare ? text : quotedIfNeeded(trimmed(text, options), isFirst, options);
  const quote = options.quoteAll || options.nullValue.includes(options.separator) ? options.quote : "";
  return sql(STRING, { nullable: false })`coalesce(${written}, ${quote + options.nullValue + quote})`;
}

/** One record, without its line ending. */
export function csvLine(values: readonly Typed[], options: CsvOptions, settings: Settings): Typed {
  const cells = values.map((value, i) => cell(value, i === 0, options, settings));
  return cells.length ? sql(STRING, { nullable: false })`concat_ws(${options.separator}, ${list(cells)})` : sql(STRING)`''`;
}

export function csvHeader(names: readonly string[], options: CsvOptions): string {
  const { separator, quote, escape: escapeMark } = options;
  const written = names.map((name, i) => {
    const text = name.slice(
      options.trimsStart ? name.length - name.trimStart().length : 0,
      options.trimsEnd ? name.trimEnd().length : undefined,
    );
    const needsQuotes =
      [separator, quote, "\n", "\r"].some((mark) => mark && text.includes(mark)) || text === "" || (i === 0 && text[0] === "#");
    if (!options.quoteAll && !needsQuotes) return text;
    return quote + [...text].map((char) => (char === quote || char === escapeMark ? escapeMark + char : char)).join("") + quote;
  });
  return written.join(separator);
}

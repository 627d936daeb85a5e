import { isNumeric, type StructField } from "../../../plan/types.js";
import { decimalCommaHint, type Hint } from "../hints.js";
import { sampleOf } from "../record.js";
import type { CsvOptions } from "./options.js";
import { type Split, splitCsv } from "./split.js";

const SEPARATORS: Readonly<Record<string, string>> = { ";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas" };

function separatorHint(records: readonly string[], options: CsvOptions): Hint | undefined {
  const widths = (separator: string): number[] => records.map((text) => splitCsv(text, { ...options, separator }).values.length);
  // Commas that all stand between digits may be decimal marks.
  const onlyInNumbers = options.separator === "," && records.every((text) => !/(?<!\d),|,(?!\d)/.test(text));
  const present = onlyInNumbers ? 1 : widths(options.separator)[0];
  const better = Object.keys(SEPARATORS).find((separator) => {
    const [first, ...others] = widths(separator);
    return (
      separator !== options.separator && first > present && others.filter((width) => width === first).length * 2 >= others.length
    );
  });
  if (!better) return undefined;
  const message = `seems to have ${SEPARATORS[better]} between its values. Set the option "sep" to ${JSON.stringify(better)}.`;
  return { code: "SEPARATOR", message };
}

function titleHint(records: readonly string[], options: CsvOptions): Hint | undefined {
  const rows = records.map((text) => splitCsv(text, options).values);
  // Spreadsheets pad a title with empty values, but so may a first row be padded.
  const headerAt = rows.findIndex((values) => (options.header ? values.filter(Boolean) : values).length > 1);
  const isTitle = /^sep=.$/.test(records[0]) || (headerAt > 0 && headerAt < records.length - 1);
  if (!isTitle) return undefined;
  const advice = 'Remove the lines above the header, or start each with # and set the option "comment" to "#".';
  return {
    code: "TITLE_LINE",
    message: `starts with a line that seems to be no header or row: ${sampleOf(records[0])}. ${advice}`,
  };
}

function spaceHint(records: readonly string[], options: CsvOptions): Hint | undefined {
  const later = records.flatMap((text) => splitCsv(text, options).values.slice(1));
  if (later.length === 0 || !later.every((value) => value?.startsWith(" "))) return undefined;
  const message =
    'has a space after each separator, which stays in the values. Set the option "ignoreLeadingWhiteSpace" to true.';
  return { code: "LEADING_SPACES", message };
}

/** From the first records of a file. */
export function layoutHint(records: readonly string[], options: CsvOptions): Hint | undefined {
  return records.length
    ? (separatorHint(records, options) ?? titleHint(records, options) ?? spaceHint(records, options))
    : undefined;
}

/** Columns are filled by position, whatever the first record calls them. */
export function headerHint({ values }: Split, fields: readonly StructField[], options: CsvOptions): Hint | undefined {
  const names = fields.map((field) => field.name.toLowerCase());
  const header = values.map((value) => value?.trim().toLowerCase() ?? "");
  if (!options.header) {
    const isHeader = names.length > 0 && names.every((name, i) => name === header[i]);
    return isHeader
      ? { code: "HEADER", message: 'starts with a header, which is read as a row. Set the option "header" to true.' }
      : undefined;
  }
  const moved = names.findIndex((name, i) => name !== header[i] && header.includes(name));
  if (moved < 0) return undefined;
  const places = `as column ${header.indexOf(names[moved]) + 1}, but the schema as column ${moved + 1}`;
  return {
    code: "HEADER",
    message: `has ${fields[moved].name} ${places}. CSV is read by position: put the schema in the file's order.`,
  };
}

export function recordHint({ values, oddity }: Split, fields: readonly StructField[], options: CsvOptions): Hint | undefined {
  if (oddity === "doubled")
    return {
      code: "QUOTES",
      message: `doubles the quotes inside a value, as spreadsheets do. Set the option "escape" to '${options.quote}'.`,
    };
  if (oddity === "unclosed" && !options.multiLine)
    return {
      code: "MULTI_LINE",
      message: 'has a quoted value that runs past the end of its line. Set the option "multiLine" to true.',
    };
  // A decimal takes the comma for a group mark, so nothing else would tell.
  const at = options.locale ? -1 : fields.findIndex((field, i) => isNumeric(field.type) && values[i]?.includes(","));
  return at < 0 ? undefined : decimalCommaHint(values[at] as string);
}

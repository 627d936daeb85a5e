import { SparkError } from "../../../plan/errors.js";
import { flag, option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import { fieldOf, STRING, type StructType, structOf } from "../../../plan/types.js";
import { ENCODING_HINT } from "../../formats/hints.js";
import { lineSeparator } from "../../formats/options.js";
import { sql } from "../../ir/build.js";
import type { FileFormat } from "./file-format.js";
import { readCsv } from "./lines/delimited.js";
import type { LinePlan, NativeRead } from "./lines/line-plan.js";
import { isUsualLineSep, lineFraming, linesPattern, plainFiles, selectLines } from "./lines/select.js";
import { WHOLE_FILE } from "./lines/walk.js";
import { lineWriter } from "./lines/writer.js";
import { selectPlainLines } from "./quick/select.js";
import { readerColumn, readerColumnName } from "./reader-columns.js";

/** DuckDB reads each line as one CSV value, up to a separator that no clean line has. Another mark starts a line in hex. */
const [SEPARATOR, IN_HEX] = ["\x01", "\x02"];
const MARKS = `\r\0${SEPARATOR}${IN_HEX}`;
const PATTERNS: Readonly<Record<string, RegExp>> = Object.fromEntries(
  ["\n", "\r\n"].map((lineEnd) => [lineEnd, linesPattern(`[^\n${MARKS}]*`, lineEnd)]),
);

function nativeText(width: number, hasCleanLines: boolean): NativeRead {
  const text = readerColumn(0);
  return {
    patterns: (lineEnd) => (hasCleanLines ? [PATTERNS[lineEnd]] : []),
    line: ([value]) => IN_HEX + Buffer.from(value as string).toString("hex"),
    source(prepared) {
      const decoded = sql(STRING)`CASE WHEN prefix(${text}, ${IN_HEX}) THEN decode(unhex(${text}[2:])) ELSE ${text} END`;
      const settings = `header = false, delim = '${SEPARATOR}', quote = '', escape = '', force_not_null = ['${readerColumnName(0)}']`;
      return {
        from: readCsv(prepared, ["VARCHAR"], settings),
        columns: [prepared.hasParsedRows ? decoded : text].slice(0, width),
      };
    },
  };
}

function checkOneColumn({ fields }: StructType): void {
  if (fields.length <= 1) return;
  const message = `Text files have one column, but there are ${fields.length}. Join them with concat_ws, or use CSV.`;
  throw new SparkError("_LEGACY_ERROR_TEMP_1290", message);
}

export function textFormat(options: Options): FileFormat {
  const wholeText = flag(options, "wholetext", false);
  const lineSep = lineSeparator(options);
  const isSplittable = !wholeText && isUsualLineSep(lineSep);
  return {
    holds: (type) => type.kind === "string",
    infer: async () => structOf([fieldOf("value", STRING)]),
    reader(schema) {
      checkOneColumn(schema);
      return async (read) => {
        const files = await plainFiles(read.files, { encoding: option(options, "encoding"), lineSep }, read.workspace);
        const native = nativeText(read.positions.length, isSplittable && read.care !== "careful");
        const plain = isSplittable && lineSep !== "\r\n" ? await selectPlainLines(files, native, read) : undefined;
        const plan: LinePlan = {
          native,
          isSplittable,
          framing: (file) => (wholeText ? WHOLE_FILE : lineFraming(file, lineSep)),
          parser: (file) => ({
            awaitsHeader: () => false,
            rows(text, isValidUtf8) {
              if (!isValidUtf8) read.findings.hint(file.name, ENCODING_HINT);
              return [[text]];
            },
          }),
        };
        return plain ?? selectLines(files, plan, read);
      };
    },
    writer(schema, [value]) {
      checkOneColumn(schema);
      return lineWriter(".txt", value, options);
    },
  };
}

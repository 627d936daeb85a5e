import { unsupported } from "../../../../plan/errors.js";
import { option } from "../../../../plan/options.js";
import type { Options } from "../../../../plan/plan.js";
import { quoteText } from "../../../engine/physical.js";
import { lineSeparator } from "../../../formats/options.js";
import type { Typed } from "../../../ir/typed.js";
import { chooseCodec } from "../compression.js";
import type { FileWriter } from "../file-format.js";

const CODECS = { none: { duck: "none", extension: "" }, gzip: { duck: "gzip", extension: ".gz" } };

/** Writes `line` for each row as it stands. DuckDB writes the column's name as the header. */
export function lineWriter(extension: string, line: Typed, options: Options, header?: string): FileWriter {
  const codec = chooseCodec(option(options, "compression", "codec") ?? "none", CODECS);
  const encoding = option(options, "encoding", "charset") ?? "UTF-8";
  if (!/^utf-?8$/i.test(encoding))
    throw unsupported(`Writing in the encoding "${encoding}"`, "Write UTF-8, which is the default.");
  return {
    extension: extension + codec.extension,
    columns: [{ name: header || "line", value: line }],
    copyOptions: `FORMAT csv, QUOTE '', ESCAPE '', DELIMITER e'\\x01', HEADER ${Boolean(header)}, COMPRESSION ${codec.duck},
      NEW_LINE ${quoteText(lineSeparator(options) ?? "\n")}`,
  };
}

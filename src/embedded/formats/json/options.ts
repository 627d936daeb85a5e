import { flag } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import type { Settings } from "../../settings.js";
import { type TextOptions, textOptions } from "../options.js";
import type { JsonLayout } from "./rewrite.js";
import type { JsonSyntax } from "./syntax.js";

export interface JsonOptions extends TextOptions, JsonSyntax, JsonLayout {
  readonly primitivesAsString: boolean;
  readonly prefersDecimal: boolean;
  readonly inferTimestamp: boolean;
  readonly dropFieldIfAllNull: boolean;
  readonly ignoreNullFields: boolean;
  /** Whether a number, array or object in a STRING field keeps its spelling. It does in files; `from_json` rewrites it. */
  readonly keepsSpelling: boolean;
}

export function jsonOptions(options: Options, settings: Settings, source: "file" | "value"): JsonOptions {
  const common = textOptions(options, settings);
  return {
    ...common,
    allowComments: flag(options, "allowComments", false),
    allowUnquotedFieldNames: flag(options, "allowUnquotedFieldNames", false),
    allowSingleQuotes: flag(options, "allowSingleQuotes", true),
    allowNumericLeadingZeros: flag(options, "allowNumericLeadingZeros", false),
    allowNonNumericNumbers: flag(options, "allowNonNumericNumbers", true),
    allowBackslashEscapingAnyCharacter: flag(options, "allowBackslashEscapingAnyCharacter", false),
    allowUnquotedControlChars: flag(options, "allowUnquotedControlChars", false),
    primitivesAsString: flag(options, "primitivesAsString", false),
    prefersDecimal: flag(options, "prefersDecimal", false),
    inferTimestamp: flag(options, "inferTimestamp", false),
    dropFieldIfAllNull: flag(options, "dropFieldIfAllNull", false),
    ignoreNullFields: flag(options, "ignoreNullFields", settings.get("spark.sql.jsonGenerator.ignoreNullFields") !== "false"),
    pretty: flag(options, "pretty", false),
    sortKeys: flag(options, "sortKeys", false),
    escapesNonAscii: flag(options, "writeNonAsciiCharacterAsCodePoint", false),
    keepsSpelling: source === "file" && common.encoding === undefined,
  };
}

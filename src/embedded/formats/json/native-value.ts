/** `from_json` in DuckDB, for the values that it reads exactly as Spark does. */
import type { DataType } from "../../../plan/types.js";
import { fragment, list, sql, variable } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { carry } from "../carrier.js";
import { memberAt } from "../nested.js";
import type { JsonOptions } from "./options.js";
import { loosePattern, orderedPattern, type PatternStyle, ROUGH_STRING, suspectPattern } from "./patterns.js";
import { isNativeShape, JSON_STRING, jsonCarrier, jsonSpelling } from "./spellings.js";

/** Beyond this, RE2 gives up its quick automaton. */
const LONGEST_PATTERN = 40_000;

/** Null for any other text, and where every field would be null. Undefined if the type allows no such reading. */
export function nativeFromJson(text: Typed, type: DataType, options: JsonOptions): Typed | undefined {
  if (!isNativeShape(type, 1)) return undefined;
  const style: PatternStyle = {
    engine: "re2",
    scalar: (scalar) => jsonSpelling(scalar, options).pattern.replace(JSON_STRING, () => ROUGH_STRING),
  };
  const loose = `${loosePattern(type, style)}\\s*`;
  if (loose.length > LONGEST_PATTERN) return undefined;
  const { sqlType, convert } = carry(type, jsonCarrier(options));
  const parsed = variable(type);
  const members = type.kind === "struct" ? type.fields.map((field, i) => memberAt(parsed, i, field.type)) : [parsed];
  const hasValue = list(
    members.map((member) => fragment`${member} IS NOT NULL`),
    " OR ",
  );
  // The one-element list makes DuckDB parse the text once, however many fields there are.
  return sql(type, { nullable: true })`CASE WHEN regexp_full_match(${text}, ${orderedPattern(type, style)})
    OR (regexp_full_match(${text}, ${loose}) AND NOT regexp_matches(${text}, ${suspectPattern(type, style)}))
    THEN list_transform([TRY(json_transform(${text}, ${JSON.stringify(sqlType)}))],
      lambda ${parsed}: CASE WHEN ${hasValue} THEN TRY(${convert(parsed)}) END)[1] END`;
}

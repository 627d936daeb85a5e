/** The quick ways of `from_json`. Each gives null for text that Spark might read otherwise, and where every field would be null. */
import { type DataType, fieldOf, structOf } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, fragment, list, script, sql, variable } from "../../ir/build.js";
import type { Script, Typed } from "../../ir/typed.js";
import { carry } from "../carrier.js";
import { memberAt, repack } from "../nested.js";
import { parsedFields } from "../record.js";
import { Scanner } from "../scanner/scanner.js";
import { scanVector } from "../scanner/vectors.js";
import type { JsonOptions } from "./options.js";
import { loosePattern, orderedPattern, type PatternStyle, ROUGH_STRING, suspectPattern } from "./patterns.js";
import { scannedReadings } from "./scanned.js";
import { isNativeShape, JSON_STRING, jsonCarrier, jsonSpelling } from "./spellings.js";

/** Beyond this, RE2 gives up its quick automaton. */
const LONGEST_PATTERN = 40_000;

/** For a struct of scalars. */
function throughScanner(text: Typed, type: DataType, options: JsonOptions): Typed | undefined {
  if (type.kind !== "struct") return undefined;
  const parsed = parsedFields(type.fields, options);
  const readings = scannedReadings(parsed, options);
  const scanner = readings?.length ? Scanner.ofThisThread() : undefined;
  if (!readings || !scanner) return undefined;
  const fields = readings.map(({ field }) => field);
  const carriers = structOf(readings.map(({ field, carrier }) => fieldOf(field.name, carrier)));
  const scanned: Script = {
    // The function for one row is never called, because `overVectors` takes every chunk.
    ...script(carriers, [text], () => null, { nullable: true }),
    overVectors: ([texts], structs, count) => scanVector(scanner, fields, texts, structs, count),
  };
  if (parsed.length === type.fields.length && !readings.some(({ convert }) => convert)) return scanned;
  return once(scanned, (struct) => {
    const members = type.fields.map((field) => {
      const at = parsed.indexOf(field);
      if (at < 0) return constant(null, field.type);
      const member = memberAt(struct, at, readings[at].carrier);
      return readings[at].convert?.(member) ?? member;
    });
    return sql(type, { nullable: true })`TRY(${repack(struct, type, members)})`;
  });
}

function throughDuckDb(text: Typed, type: DataType, options: JsonOptions): Typed | undefined {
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

/** Undefined if the type allows no quick way. */
export function nativeFromJson(text: Typed, type: DataType, options: JsonOptions): Typed | undefined {
  return throughScanner(text, type, options) ?? throughDuckDb(text, type, options);
}

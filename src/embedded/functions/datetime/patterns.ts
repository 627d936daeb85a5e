/** Printing and reading by a pattern. DuckDB takes the ordinary rows of ordinary patterns, and a script takes the rest. */
import { SparkError } from "../../../plan/errors.js";
import { datePattern } from "../../../plan/time/pattern.js";
import { offsetAs } from "../../../plan/time/pattern-format.js";
import { flatParts, hasLetter, type Part } from "../../../plan/time/pattern-parts.js";
import { zoneOf } from "../../../plan/time/zone.js";
import { type DataType, STRING, TIMESTAMP_NTZ } from "../../../plan/types.js";
import { script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { instantOf, localTime } from "../../types/zones.js";
import type { OnError } from "./failure.js";

const PRINT_CODES = new Map(
  Object.entries({
    ...{ yyyy: "%Y", yyy: "%Y", yy: "%y", y: "%Y", MMMM: "%B", MMM: "%b", MM: "%m", M: "%-m", dd: "%d", d: "%-d", DDD: "%j" },
    ...{ EEEE: "%A", EEE: "%a", EE: "%a", E: "%a", HH: "%H", H: "%-H", hh: "%I", h: "%-I", a: "%p" },
    ...{ mm: "%M", m: "%-M", ss: "%S", s: "%-S", SSS: "%g", SSSSSS: "%f" },
  }),
);

const READ_CODES: Readonly<Record<string, string>> = { y: "%Y", M: "%m", d: "%d", H: "%H", m: "%M", s: "%S", S: "%f" };

function printCode(part: ReturnType<typeof flatParts>[number], zone: string): string | undefined {
  if (part.kind === "literal") return part.text.replaceAll("%", "%%");
  const { fixedOffset } = zoneOf(zone);
  if (fixedOffset !== undefined && "XxZO".includes(part.letter)) return offsetAs(part, fixedOffset);
  return PRINT_CODES.get(part.letter.repeat(part.count));
}

export function printTimestamp(instant: Typed, pattern: Typed, zone: string): Typed {
  if (pattern.kind !== "constant" || pattern.value === null)
    return script(STRING, [instant, pattern], (micros: bigint, text: string) => datePattern(text).format(micros, zone));
  const compiled = datePattern(pattern.value as string);
  const exact = script(STRING, [instant], (micros: bigint) => compiled.format(micros, zone));
  const codes = flatParts(compiled.parts).map((part) => printCode(part, zone));
  if (codes.length === 0 || codes.includes(undefined)) return exact;
  return sql(STRING)`CASE WHEN ${instant} < TIMESTAMP '1000-01-02' OR ${instant} > TIMESTAMP '9999-12-30' THEN ${exact}
    ELSE strftime(${localTime(instant, zone)}, ${codes.join("")}) END`;
}

/** DuckDB's code for a part, and a regular expression for text on which DuckDB, which is lax, and Java agree. */
function readCode(part: Part, index: number, parts: readonly Part[]): { code: string; shape: string } | undefined {
  if (part.kind === "optional") return undefined;
  if (part.kind === "literal")
    return /^[-/:.,_ TZ]$/.test(part.text) ? { code: part.text, shape: part.text.replace(".", "\\.") } : undefined;
  const { letter, count } = part;
  const delimited = [parts[index - 1], parts[index + 1]].every((other) => other?.kind !== "letters");
  if (!(letter in READ_CODES) || hasLetter(parts.slice(0, index), letter)) return undefined;
  const code = READ_CODES[letter];
  if (letter === "y") return count === 4 ? { code, shape: "[1-9]\\d{3}" } : undefined;
  if (letter === "S") return delimited && count <= 6 ? { code, shape: `\\d{1,${count}}` } : undefined;
  if (count === 1) return delimited ? { code, shape: "\\d\\d?" } : undefined;
  return count === 2
    ? { code, shape: "\\d\\d" }
    : { code: count === 3 ? "%b" : "%B", shape: count === 3 ? "[A-Za-z]{3}" : "[A-Za-z]{4,}" };
}

export interface Reading {
  /** One of the two timestamp types. */
  readonly type: DataType;
  readonly zone: string;
  readonly onError: OnError;
  /** The function to suggest to someone who would rather have null. */
  readonly lenientName: string;
}

export function readTimestamp(text: Typed, pattern: Typed, { type, zone, onError, lenientName }: Reading): Typed {
  const read = (value: string, format: string): bigint | null => {
    const compiled = datePattern(format);
    const micros = type.kind === "timestamp" ? compiled.parse(value, zone) : compiled.parseLocal(value);
    if (micros !== undefined || onError === "null") return micros ?? null;
    const problem = `Text '${value}' could not be parsed with the pattern '${format}'. Use \`${lenientName}\` to get NULL instead.`;
    throw new SparkError("CANNOT_PARSE_TIMESTAMP", problem);
  };
  if (pattern.kind !== "constant" || pattern.value === null) return script(type, [text, pattern], read, { nullable: true });
  const format = pattern.value as string;
  const { parts, checkReadable } = datePattern(format);
  checkReadable();
  const exact = script(type, [text], (value: string) => read(value, format), { nullable: true });
  const codes = parts.flatMap((part, i) => readCode(part, i, parts) ?? []);
  if (codes.length < parts.length || ![..."yMd"].every((letter) => hasLetter(parts, letter))) return exact;
  const [shape, code] = [codes.map((part) => part.shape).join(""), codes.map((part) => part.code).join("")];
  const local = sql(TIMESTAMP_NTZ)`CASE WHEN regexp_full_match(${text}, ${shape}) THEN try_strptime(${text}, ${code}) END`;
  return sql(type, { nullable: true })`coalesce(${type.kind === "timestamp" ? instantOf(local, zone) : local}, ${exact})`;
}

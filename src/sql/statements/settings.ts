import { unsupported } from "../../plan/errors.js";
import type { Statement } from "../../plan/statement.js";
import { MICROS_PER_SECOND } from "../../plan/time/calendar.js";
import { fixedZone } from "../../plan/time/zone.js";
import { atInterval, intervalLiteral } from "../expressions/intervals.js";
import type { Parser } from "../parser.js";

const LARGEST_OFFSET_SECONDS = 18 * 3600;

/** The rest of the statement as written, since keys and values follow no grammar. */
function remainder(parser: Parser): string {
  const { start } = parser.peek();
  let end = start;
  while (parser.peek().kind !== "end") {
    const token = parser.next();
    if (token.key !== ";") end = token.start + token.text.length;
  }
  return parser.text.slice(start, end).replace(/;$/, "").trim();
}

function unquoted(text: string): string {
  return /^`.*`$/s.test(text) ? text.slice(1, -1).replaceAll("``", "`") : text;
}

function zoneOffset(parser: Parser): string {
  const token = parser.peek();
  const { value } = intervalLiteral(parser);
  const seconds = typeof value === "bigint" && value % MICROS_PER_SECOND === 0n ? Number(value / MICROS_PER_SECOND) : Number.NaN;
  if (!(Math.abs(seconds) <= LARGEST_OFFSET_SECONDS)) {
    throw parser.error(
      "INVALID_INTERVAL_FORMAT.TIMEZONE_INTERVAL_OUT_OF_RANGE",
      "A zone's offset is whole seconds, up to 18 hours.",
      token,
    );
  }
  return fixedZone(seconds).id;
}

function timeZone(parser: Parser): string {
  if (parser.accept("LOCAL")) return Intl.DateTimeFormat().resolvedOptions().timeZone;
  return atInterval(parser) ? zoneOffset(parser) : parser.string();
}

/** What follows SET. */
export function set(parser: Parser): Statement {
  if (parser.accept("TIME", "ZONE")) return { kind: "set", key: "spark.sql.session.timeZone", value: timeZone(parser) };
  if (["VAR", "VARIABLE", "CATALOG", "ROLE"].includes(parser.key()) && !["=", "."].includes(parser.key(1))) {
    throw unsupported(`SET ${parser.key()}`);
  }
  const token = parser.peek();
  const text = remainder(parser);
  if (text === "" || text === "-v") return { kind: "set" };
  const match = /^(`[^`]+`|[\w.:]+)\s*(?:=(.*))?$/s.exec(text);
  if (!match)
    throw parser.error("INVALID_SET_SYNTAX", "Write SET key=value, with backquotes around a key of unusual characters.", token);
  const key = unquoted(match[1]);
  return match[2] === undefined ? { kind: "set", key } : { kind: "set", key, value: unquoted(match[2].trim()) };
}

/** What follows RESET. */
export function reset(parser: Parser): Statement {
  const key = unquoted(remainder(parser));
  return key === "" ? { kind: "reset" } : { kind: "reset", key };
}

import type { Datum } from "../../plan/datum.js";
import { unsupported } from "../../plan/errors.js";
import { type Literal, literalOf } from "../../plan/expression.js";
import { MICROS_PER_DAY } from "../../plan/time/calendar.js";
import { fromLocal, parseDate, parseTimestamp, parseTimestampNtz, toLocal } from "../../plan/time/index.js";
import { BINARY, DATE, type DataType, TIMESTAMP, TIMESTAMP_NTZ } from "../../plan/types.js";
import type { Parser } from "../parser.js";

const DAYS_FROM_TODAY = new Map([
  ["yesterday", -1n],
  ["today", 0n],
  ["tomorrow", 1n],
]);

/** The local time that `now`, `today`, `yesterday`, `tomorrow` or `epoch` stands for. */
function specialLocalTime(text: string, zone: string): bigint | undefined {
  const word = text.trim().toLowerCase();
  if (word === "epoch") return 0n;
  const days = DAYS_FROM_TODAY.get(word);
  if (days === undefined && word !== "now") return undefined;
  const now = toLocal(BigInt(Date.now()) * 1000n, zone);
  return days === undefined ? now : (now / MICROS_PER_DAY + days) * MICROS_PER_DAY;
}

function date(text: string, zone: string): Datum | undefined {
  const local = specialLocalTime(text, zone);
  return local === undefined ? parseDate(text) : Number(local / MICROS_PER_DAY);
}

function timestamp(text: string, zone: string): Datum | undefined {
  const local = specialLocalTime(text, zone);
  if (local === undefined) return parseTimestamp(text, zone);
  return local === 0n ? local : fromLocal(local, zone);
}

function binary(text: string): Datum | undefined {
  return /^[\da-f]*$/i.test(text) ? new Uint8Array(Buffer.from(text.length % 2 ? `0${text}` : text, "hex")) : undefined;
}

type Reader = readonly [type: DataType, read: (text: string, zone: string) => Datum | undefined, example: string];

const EXAMPLE_TIME = "2024-01-31 09:30:00";
const READERS: Readonly<Record<string, Reader>> = {
  DATE: [DATE, date, "2024-01-31"],
  TIMESTAMP: [TIMESTAMP, timestamp, EXAMPLE_TIME],
  TIMESTAMP_LTZ: [TIMESTAMP, timestamp, EXAMPLE_TIME],
  TIMESTAMP_NTZ: [TIMESTAMP_NTZ, (text, zone) => specialLocalTime(text, zone) ?? parseTimestampNtz(text), EXAMPLE_TIME],
  X: [BINARY, binary, "1F2A"],
};

/** A word and a string, such as `DATE '2024-01-31'`. */
export function typedLiteral(parser: Parser): Literal {
  const token = parser.next();
  const text = parser.string();
  if (token.key === "TIME") throw unsupported("The TIME type");
  if (!(token.key in READERS)) {
    const message = `Literals of the type "${token.key}" do not exist; those of ${Object.keys(READERS).join(", ")} and INTERVAL do. If the string is an alias, write it in backquotes.`;
    throw parser.error("UNSUPPORTED_TYPED_LITERAL", message, token);
  }
  const [type, read, example] = READERS[token.key];
  const value = read(text, parser.options.timeZone);
  if (value !== undefined) return literalOf(value, type);
  throw parser.error(
    "INVALID_TYPED_LITERAL",
    `'${text}' is not a valid ${token.key}. Write it as in ${token.key} '${example}'.`,
    token,
  );
}

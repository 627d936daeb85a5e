import { SparkError } from "../errors.js";
import { DAYS_PER_CYCLE, daysOf, floorDiv, MICROS_PER_SECOND, SECONDS_PER_DAY } from "./calendar.js";

export interface Zone {
  /** As Java's `ZoneId.getId` spells it. */
  readonly id: string;
  /** Seconds ahead of UTC, if that never changes. */
  readonly fixedOffset?: number;
  /** Seconds ahead of UTC at an instant given in seconds. */
  offsetAt(seconds: number): number;
}

/** Java's `ZoneId.SHORT_IDS`. */
const SHORT_IDS = new Map(
  `ACT Australia/Darwin,AET Australia/Sydney,AGT America/Argentina/Buenos_Aires,ART Africa/Cairo,AST America/Anchorage,
  BET America/Sao_Paulo,BST Asia/Dhaka,CAT Africa/Harare,CNT America/St_Johns,CST America/Chicago,CTT Asia/Shanghai,
  EAT Africa/Addis_Ababa,ECT Europe/Paris,IET America/Indiana/Indianapolis,IST Asia/Kolkata,JST Asia/Tokyo,MIT Pacific/Apia,
  NET Asia/Yerevan,NST Pacific/Auckland,PLT Asia/Karachi,PNT America/Phoenix,PRT America/Puerto_Rico,PST America/Los_Angeles,
  SST Pacific/Guadalcanal,VST Asia/Ho_Chi_Minh,EST -05:00,MST -07:00,HST -10:00`
    .split(",")
    .map((pair) => pair.trim().split(" ") as [string, string]),
);

const UTC_NAMES = /^(?:UT|(?:Etc\/)?(?:UTC|UCT|GMT0?|Greenwich|Universal|Zulu))$/;
const MAX_OFFSET = 18 * 3600;
const MAX_CACHED = 50_000;
/** No zone changed its offset before this, and after `RULES_SETTLED` each follows a yearly rule. */
const RULES_BEGIN = daysOf(1800, 1, 1);
const RULES_SETTLED = daysOf(2200, 1, 1);

/** `+05:30`, with seconds only if there are any. */
export function offsetText(offset: number): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, ...(size % 60 ? [size % 60] : [])];
  return (offset < 0 ? "-" : "+") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function parseOffset(text: string): number | undefined {
  const match = /^([+-])(\d\d)(?:(:?)(\d\d)(?:\3(\d\d))?)?$/.exec(text) ?? /^([+-])(\d)$/.exec(text);
  if (!match) return undefined;
  const [hours, minutes, seconds] = [match[2], match[4], match[5]].map((part) => Number(part ?? 0));
  const size = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || size > MAX_OFFSET) return undefined;
  return match[1] === "-" ? 0 - size : size;
}

export function fixedZone(offset: number, id: string = offset === 0 ? "Z" : offsetText(offset)): Zone {
  return { id, fixedOffset: offset, offsetAt: () => offset };
}

/** A region's rules, from the runtime's tz database. Asking it is slow, so each day is asked about once. */
class RegionZone implements Zone {
  readonly #format: Intl.DateTimeFormat;
  readonly #days = new Map<number, { readonly before: number; readonly change: number; readonly after: number }>();

  constructor(
    readonly id: string,
    format: Intl.DateTimeFormat,
  ) {
    this.#format = format;
  }

  offsetAt(seconds: number): number {
    let day = Math.floor(seconds / SECONDS_PER_DAY);
    const ofDay = seconds - day * SECONDS_PER_DAY;
    day = day > RULES_SETTLED ? RULES_SETTLED + ((day - RULES_SETTLED) % DAYS_PER_CYCLE) : Math.max(day, RULES_BEGIN);
    let known = this.#days.get(day);
    if (!known) {
      const start = day * SECONDS_PER_DAY;
      const [before, after] = [this.#ask(start), this.#ask(start + SECONDS_PER_DAY)];
      let change = SECONDS_PER_DAY;
      for (let low = 0; before !== after && change - low > 1; ) {
        const middle = (low + change) >> 1;
        if (this.#ask(start + middle) === before) low = middle;
        else change = middle;
      }
      known = { before, change, after };
      if (this.#days.size >= MAX_CACHED) this.#days.clear();
      this.#days.set(day, known);
    }
    return ofDay < known.change ? known.before : known.after;
  }

  #ask(seconds: number): number {
    const [, offset] = this.#format.format(seconds * 1000).split("GMT");
    return parseOffset(offset.replace("\u2212", "-")) ?? 0;
  }
}

function regionZone(id: string): Zone | undefined {
  // Intl ignores letter case and Java does not.
  if (!/^[A-Z][\w+-]+(?:\/[A-Z][\w+-]*)*$/.test(id)) return undefined;
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone: id, timeZoneName: "longOffset", year: "numeric" });
    const known = format.resolvedOptions().timeZone;
    return known !== id && known.toLowerCase() === id.toLowerCase() ? undefined : new RegionZone(id, format);
  } catch {
    return undefined;
  }
}

function readZone(written: string): Zone | undefined {
  const id = SHORT_IDS.get(written) ?? written.replace(/([+-])(\d):/, "$10$2:").replace(/([+-]\d\d):(\d)$/, "$1:0$2");
  if (id === "Z" || UTC_NAMES.test(id)) return fixedZone(0, id);
  const [, prefix, offsetPart] = /^(UTC|GMT|UT|)([+-].*)$/.exec(id) ?? [];
  if (offsetPart === undefined) return regionZone(id);
  const offset = parseOffset(offsetPart);
  if (offset === undefined) return undefined;
  return prefix ? fixedZone(offset, prefix + (offset ? offsetText(offset) : "")) : fixedZone(offset);
}

const zones = new Map<string, Zone | undefined>();

/** The zone that Spark reads `id` as: a region, an offset, a prefixed offset or a short id such as `PST`. */
export function findZone(id: string): Zone | undefined {
  const known = zones.get(id);
  if (known || zones.has(id)) return known;
  if (zones.size >= MAX_CACHED) zones.clear();
  const zone = readZone(id);
  zones.set(id, zone);
  return zone;
}

export function zoneOf(id: string): Zone {
  const zone = findZone(id);
  if (zone) return zone;
  throw new SparkError(
    "INVALID_TIMEZONE",
    `The timezone: ${id} is invalid. Give a region such as 'America/Los_Angeles', or an offset from '-18:00' to '+18:00'.`,
  );
}

export function checkZone(id: string): string {
  return zoneOf(id).id;
}

export function isUtc(zone: string): boolean {
  return zoneOf(zone).fixedOffset === 0;
}

/** Seconds ahead of UTC at an instant. */
export function offsetAt(micros: bigint, zone: string): number {
  const rules = zoneOf(zone);
  return rules.fixedOffset ?? rules.offsetAt(Number(floorDiv(micros, MICROS_PER_SECOND)));
}

/** The wall time of an instant. */
export function toLocal(micros: bigint, zone: string): bigint {
  const offset = offsetAt(micros, zone);
  return offset === 0 ? micros : micros + BigInt(offset * 1e6);
}

/**
 * The instant of a wall time. As in Java, a time that the clocks skipped moves on by the length of the gap, and one that
 * they repeated is the earlier of the two, unless the later has the `preferred` offset.
 */
export function fromLocal(micros: bigint, zone: string, preferred?: number): bigint {
  const rules = zoneOf(zone);
  let offset = rules.fixedOffset;
  if (offset === undefined) {
    const seconds = Number(floorDiv(micros, MICROS_PER_SECOND));
    const [before, after] = [rules.offsetAt(seconds - MAX_OFFSET), rules.offsetAt(seconds + MAX_OFFSET)];
    const holds = (candidate: number): boolean => rules.offsetAt(seconds - candidate) === candidate;
    offset = before !== after && holds(after) && (after === preferred || !holds(before)) ? after : before;
  }
  return offset === 0 ? micros : micros - BigInt(offset * 1e6);
}

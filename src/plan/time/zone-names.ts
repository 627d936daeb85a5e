/** The English names of time zones, for the pattern letter `z`. */
import { unsupported } from "../errors.js";
import { zoneOf } from "./zone.js";

/** Java's abbreviations for standard and summer time, with the region that it reads them as. */
const ABBREVIATIONS = `UTC UTC UTC,GMT GMT GMT,Europe/London GMT BST,Europe/Paris CET CEST,Europe/Bucharest EET EEST,
  Atlantic/Canary WET WEST,Europe/Moscow MSK MSD,America/New_York EST EDT,America/Chicago CST CDT,America/Denver MST MDT,
  America/Los_Angeles PST PDT,America/Anchorage AKST AKDT,Pacific/Honolulu HST HDT,America/Halifax AST ADT,
  America/St_Johns NST NDT,America/Sao_Paulo BRT BRST,America/Argentina/Buenos_Aires ART ARST,Asia/Tokyo JST JDT,
  Asia/Seoul KST KDT,Asia/Shanghai CST CDT,Asia/Hong_Kong HKT HKST,Asia/Singapore SGT SGST,Asia/Kolkata IST IDT,
  Asia/Jerusalem IST IDT,Asia/Karachi PKT PKST,Asia/Dubai GST GDT,Asia/Bangkok ICT ICST,Asia/Jakarta WIB WIST,
  Australia/Sydney AEST AEDT,Australia/Adelaide ACST ACDT,Australia/Perth AWST AWDT,Pacific/Auckland NZST NZDT,
  Africa/Johannesburg SAST SAST,Africa/Lagos WAT WAST,Africa/Nairobi EAT EAST,Africa/Maputo CAT CAST`
  .split(",")
  .map((row) => row.trim().split(" "));

/** Abbreviations with several meanings, of which Java picks one that nobody expects: BST is Bougainville's. */
const MISREAD = new Set(["BST", "IST", "IDT", "GST", "ACST"]);

/** A winter and a summer, whichever way round they are. */
const SEASONS = [Date.UTC(2024, 0, 15), Date.UTC(2024, 6, 15)];
const SUMMER = /Daylight|Summer|Irish/;

const formats = new Map<string, Intl.DateTimeFormat>();

function longName(zone: string, millis: number): string {
  let format = formats.get(zone);
  if (!format) {
    format = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "long" });
    formats.set(zone, format);
  }
  const name = format.format(Math.max(-8e15, Math.min(8e15, millis))).split(", ")[1];
  // Java calls a zone by today's name even before it had one.
  if (!/^GMT[+\u2212-]/.test(name) || SEASONS.includes(millis)) return name;
  const offset = (at: number): number => zoneOf(zone).offsetAt(Math.floor(at / 1000));
  const season = SEASONS.find((at) => offset(at) === offset(millis)) ?? SEASONS.find((at) => !SUMMER.test(longName(zone, at)));
  return season === undefined ? name : longName(zone, season);
}

let knownNames: { readonly zone: string; readonly long: string; readonly short: string }[] | undefined;

function names(): NonNullable<typeof knownNames> {
  knownNames ??= ABBREVIATIONS.flatMap(([zone, standard, summer]) =>
    SEASONS.map((season) => {
      const long = zone === "GMT" ? "Greenwich Mean Time" : longName(zone, season);
      return { zone, long, short: SUMMER.test(long) ? summer : standard };
    }),
  );
  return knownNames;
}

export function zoneName(micros: bigint, zone: string, style: "short" | "long"): string {
  const { id, fixedOffset } = zoneOf(zone);
  if (fixedOffset !== undefined && /^(Z|UT)$|[+-]/.test(id)) return id;
  if (fixedOffset === 0) return names().find((name) => name.zone === (/GMT|Greenwich/.test(id) ? "GMT" : "UTC"))?.[style] ?? id;
  const long = longName(id, Number(micros / 1000n));
  const name = style === "long" ? long : names().find((known) => known.long === long)?.short;
  if (name) return name;
  throw unsupported(`The abbreviation of the time zone ${id}`, "Write 'VV', 'zzzz' or 'XXX' in the pattern instead of 'z'.");
}

/** The zone whose name `text` begins with, and that name's length. */
export function zoneNamedAt(text: string, style: "short" | "long"): { zone: string; length: number } | undefined {
  const upper = text.toUpperCase();
  const found = names().find((name) => upper.startsWith(name[style].toUpperCase()));
  if (found && style === "short" && MISREAD.has(found.short)) {
    const what = `Reading the zone name ${found.short}, which Spark takes for another zone than ${found.zone},`;
    throw unsupported(what, "Replace it with an offset or a region, and read that with 'XXX' or 'VV'.");
  }
  return found && { zone: found.zone, length: found[style].length };
}

import { type CivilTime, civilTime, daysOf, weekdayOf } from "./calendar.js";
import { padded } from "./iso.js";
import { DAY_NAMES, flatParts, hasLetter, type Letters, MONTH_NAMES, type Part } from "./pattern-parts.js";
import { offsetAt, offsetText, toLocal, zoneOf } from "./zone.js";
import { zoneName } from "./zone-names.js";

type Printer = (time: CivilTime, micros: bigint, zone: string) => string;

const QUARTER_NAMES = ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"];

const NUMBERS: Readonly<Record<string, (time: CivilTime) => number>> = {
  M: ({ month }) => month,
  L: ({ month }) => month,
  Q: ({ month }) => Math.ceil(month / 3),
  q: ({ month }) => Math.ceil(month / 3),
  D: ({ year, month, day }) => daysOf(year, month, day) - daysOf(year, 1, 0),
  d: ({ day }) => day,
  F: ({ day }) => ((day - 1) % 7) + 1,
  H: ({ hour }) => hour,
  k: ({ hour }) => hour || 24,
  K: ({ hour }) => hour % 12,
  h: ({ hour }) => hour % 12 || 12,
  m: ({ minute }) => minute,
  s: ({ second }) => second,
};

function yearText(year: number, count: number): string {
  if (count === 2) return padded(Math.abs(year) % 100);
  const digits = padded(Math.abs(year), count);
  if (year < 0) return `-${digits}`;
  return count > 3 && digits.length > count ? `+${digits}` : digits;
}

/** An offset as the letters `X`, `x`, `Z` and `O` print it. */
export function offsetAs({ letter, count }: Letters, offset: number): string {
  const full = offsetText(offset);
  if (letter === "O" || (letter === "Z" && count === 4)) {
    if (offset === 0) return "GMT";
    return `GMT${count === 4 ? full : full.replace(/^(.)0/, "$1").replace(/:00$/, "")}`;
  }
  const style = letter === "Z" && count < 4 ? 2 : count;
  if (offset === 0 && (letter === "X" || (letter === "Z" && count === 5))) return "Z";
  const withMinutes = style > 3 ? full : full.slice(0, 6);
  const shown = style === 1 ? withMinutes.replace(":00", "") : withMinutes;
  return style === 3 || style === 5 ? shown : shown.replaceAll(":", "");
}

function printerOf(part: Letters, hasEra: boolean): Printer {
  const { letter, count } = part;
  const sized = (name: string): string => (count < 4 ? name.slice(0, 3) : name);
  if (count > 2 && "ML".includes(letter)) return ({ month }) => sized(MONTH_NAMES[month - 1]);
  if (count > 2 && "Qq".includes(letter))
    return (time) => (count === 3 ? `Q${NUMBERS.Q(time)}` : QUARTER_NAMES[NUMBERS.Q(time) - 1]);
  if (letter in NUMBERS) return (time) => padded(NUMBERS[letter](time), count);
  switch (letter) {
    case "G":
      return ({ year }) => (count < 4 ? ["BC", "AD"] : ["Before Christ", "Anno Domini"])[Number(year > 0)];
    case "y":
      return ({ year }) => yearText(hasEra && year < 1 ? 1 - year : year, count);
    case "E":
      return ({ year, month, day }) => sized(DAY_NAMES[weekdayOf(daysOf(year, month, day))]);
    case "a":
      return ({ hour }) => (hour < 12 ? "AM" : "PM");
    case "S":
      return ({ micro }) => `${padded(micro, 6)}000`.slice(0, count);
    case "V":
      return (_time, _micros, zone) => zoneOf(zone).id;
    case "z":
      return (_time, micros, zone) => zoneName(micros, zone, count < 4 ? "short" : "long");
    default:
      return (_time, micros, zone) => offsetAs(part, offsetAt(micros, zone));
  }
}

export function formatterOf(parts: readonly Part[]): (micros: bigint, zone: string) => string {
  const hasEra = hasLetter(parts, "G");
  const printers = flatParts(parts).map((part): Printer => (part.kind === "literal" ? () => part.text : printerOf(part, hasEra)));
  return (micros, zone) => {
    const time = civilTime(toLocal(micros, zone));
    let text = "";
    for (const print of printers) text += print(time, micros, zone);
    return text;
  };
}

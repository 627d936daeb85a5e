import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SparkError } from "../../dist/src/plan/errors.js";
import { datumText, javaDouble, javaFloat, literalName } from "../../dist/src/plan/text.js";
import * as time from "../../dist/src/plan/time/index.js";
import { datePattern } from "../../dist/src/plan/time/pattern.js";
import { CALENDAR_INTERVAL, type DayTimeType, decimalOf, YEAR_MONTH } from "../../dist/src/plan/types.js";

const SEEDED = { seed: 20, numRuns: 400 };
const HOUR = 3_600_000_000n;

const int = fc.integer();
const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
/** From 1900 to 2100, where zones change their offsets. */
const recent = fc.bigInt(-2_208_988_800_000_000n, 4_102_444_800_000_000n);
const zone = fc.constantFrom("UTC", "+05:45", "America/Los_Angeles", "Australia/Lord_Howe", "Europe/Dublin", "Pacific/Apia");

function errorClassOf(action: () => unknown): string | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof SparkError) return error.errorClass;
    throw error;
  }
}

describe("dates and timestamps", () => {
  test("the calendar agrees with JavaScript's", () => {
    const property = fc.property(fc.integer({ min: -719_528, max: 2_932_896 }), (days) => {
      expect(time.formatDate(days)).toBe(new Date(days * 86_400_000).toISOString().slice(0, 10));
    });
    fc.assert(property, SEEDED);
  });

  test("every date and timestamp reads back from its text", () => {
    const property = fc.property(int, long, (days, micros) => {
      expect(time.parseDate(time.formatDate(days))).toBe(days);
      expect(time.parseTimestampNtz(time.formatTimestamp(micros, "UTC"))).toBe(micros);
    });
    fc.assert(property, SEEDED);
  });

  test("a wall time names its own instant, or an earlier one that shows the same", () => {
    const property = fc.property(recent, zone, (micros, id) => {
      const local = time.toLocal(micros, id);
      expect(time.fromLocal(local, id)).toBeLessThanOrEqual(micros);
      expect(time.toLocal(time.fromLocal(local, id), id)).toBe(local);
    });
    fc.assert(property, SEEDED);
  });

  test.each([
    ["a skipped time moves on", "2023-03-26 02:30:00", "2023-03-26 01:30:00"],
    ["a repeated time is the earlier", "2023-10-29 02:30:00", "2023-10-29 00:30:00"],
    ["summer time goes on for ever", "+20000-07-01 12:00:00", "+20000-07-01 10:00:00"],
    ["local mean time goes back for ever", "1000-07-01 12:00:00", "1000-07-01 11:06:32"],
  ])("%s", (_, berlin, utc) => {
    expect(time.parseTimestamp(berlin, "Europe/Berlin")).toBe(time.parseTimestamp(utc, "UTC"));
  });

  test("zone ids are normalised, and unknown ones refused", () => {
    expect(["PST", "+1:30", "GMT+8", "-0000"].map(time.checkZone)).toEqual(["America/Los_Angeles", "+01:30", "GMT+08:00", "Z"]);
    for (const id of ["utc", "+19:00", "Europe/Nowhere", ""])
      expect(errorClassOf(() => time.checkZone(id))).toBe("INVALID_TIMEZONE");
  });
});

describe("intervals", () => {
  const fields = ["day", "hour", "minute", "second"] as const;
  const units = { day: 24n * HOUR, hour: HOUR, minute: HOUR / 60n, second: 1n };
  const dayTimeType = fc
    .subarray([...fields], { minLength: 1 })
    .map((chosen): DayTimeType => ({ kind: "dayTimeInterval", start: chosen[0], end: chosen[chosen.length - 1] }));

  test("every interval reads back from its text", () => {
    const property = fc.property(int, int, long, dayTimeType, (months, days, micros, type) => {
      const whole = micros - (micros % units[type.end]);
      expect(time.parseDayTime(datumText(whole, type, "UTC"), type)).toBe(whole);
      expect(time.parseYearMonth(datumText(months, YEAR_MONTH, "UTC"), YEAR_MONTH)).toBe(months);
      expect(time.parseCalendarInterval(datumText({ months, days, micros }, CALENDAR_INTERVAL, "UTC"))).toEqual({
        months,
        days,
        micros,
      });
    });
    fc.assert(property, SEEDED);
  });

  test.each(["", "interval", "5", "1.5 hours", "1 fortnight", "1hour", "2147483648 months"])("'%s' is no interval", (text) => {
    expect(time.parseCalendarInterval(text)).toBeUndefined();
  });

  test("any text parses or gets Spark's error", () => {
    const text = fc.string({ unit: fc.constantFrom(..."0159-+:. 'T", "interval ", " day", "99999999999") });
    const property = fc.property(text, dayTimeType, (written, type) => {
      expect(errorClassOf(() => [time.parseDate(written), time.parseTimestamp(written, "UTC")])).toBeUndefined();
      expect(errorClassOf(() => time.parseDayTime(written, type)) ?? "INVALID_INTERVAL_FORMAT").toMatch(
        /^INVALID_INTERVAL_FORMAT/,
      );
    });
    fc.assert(property, SEEDED);
  });
});

describe("patterns", () => {
  test("a pattern that holds every field reads what it prints", () => {
    const date = fc.constantFrom("yyyy-MM-dd", "d MMMM y G", "yyyyMMdd", "yyyy/DDD", "MMM d, yyyy");
    const clock = fc.constantFrom("HH:mm:ss", "h:m:s a", "kkmmss", "a K.mm.ss");
    const offset = fc.constantFrom("XXXXX", "xxxx", "OOOO", "O", "[ZZZZZ]");
    const property = fc.property(recent, zone, date, clock, offset, (micros, id, ...parts) => {
      const pattern = datePattern(`${parts[0]}'T'${parts[1]}.SSSSSS ${parts[2]}`);
      expect(pattern.parse(pattern.format(micros, id), "Asia/Tokyo")).toBe(micros);
    });
    fc.assert(property, SEEDED);
  });

  test("any pattern works or is refused as a pattern", () => {
    const text = fc.string({ unit: fc.constantFrom(..."yMdHhmsSaEXZOVGDYT'[]-: ") });
    const property = fc.property(text, long, (written, micros) => {
      const refusal = errorClassOf(() => datePattern(written).parse(datePattern(written).format(micros, "UTC"), "UTC"));
      expect(refusal ?? "PATTERN").toContain("PATTERN");
    });
    fc.assert(property, { ...SEEDED, numRuns: 2000 });
  });
});

describe("numbers", () => {
  test("doubles and floats read back from their text", () => {
    const property = fc.property(fc.double(), fc.float(), (double, float) => {
      expect(Number(javaDouble(double))).toBe(double);
      expect(Math.fround(Number(javaFloat(float)))).toBe(float);
    });
    fc.assert(property, SEEDED);
  });

  test("they are laid out as in Java", () => {
    expect([1e7, 9_999_999, 0.001, 0.00099, -0, 5e-324].map(javaDouble).join(" ")).toBe(
      "1.0E7 9999999.0 0.001 9.9E-4 -0.0 4.9E-324",
    );
    expect([0.1, 1e10, 16_777_216].map(javaFloat).join(" ")).toBe("0.1 1.0E10 1.6777216E7");
    expect([1n, -125n].map((unscaled) => literalName(unscaled, decimalOf(8, 8), "UTC"))).toEqual(["1E-8", "-0.00000125"]);
  });
});

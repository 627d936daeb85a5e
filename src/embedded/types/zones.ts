import { fromLocal, toLocal, zoneOf } from "../../plan/time/zone.js";
import { type DataType, TIMESTAMP, TIMESTAMP_NTZ } from "../../plan/types.js";
import { constant, script, sql } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";

function shifted(value: Typed, type: DataType, zone: string, convert: (micros: bigint, zone: string) => bigint): Typed {
  if (value.kind === "constant") return constant(value.value === null ? null : convert(value.value as bigint, zone), type);
  const { fixedOffset } = zoneOf(zone);
  // DuckDB's own conversion takes the later of two repeated times, where Java takes the earlier.
  if (fixedOffset === undefined) return script(type, [value], (micros: bigint) => convert(micros, zone));
  return fixedOffset === 0 ? sql(type)`${value}` : sql(type)`${value} + to_microseconds(${convert(0n, zone)})`;
}

/** The wall time, in `zone`, of an instant. */
export function localTime(instant: Typed, zone: string): Typed {
  return shifted(instant, TIMESTAMP_NTZ, zone, toLocal);
}

/** The instant at which clocks in `zone` show a wall time. */
export function instantOf(local: Typed, zone: string): Typed {
  return shifted(local, TIMESTAMP, zone, fromLocal);
}

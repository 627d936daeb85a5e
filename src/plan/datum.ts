export interface CalendarInterval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

/**
 * One value in its exact internal form. It means nothing without its `DataType`:
 *
 * | Type | Form |
 * |---|---|
 * | tinyint, smallint, int, float, double | `number` |
 * | bigint | `bigint` |
 * | decimal | `bigint`, unscaled |
 * | date | `number` of days since 1970-01-01 |
 * | timestamp, timestamp_ntz | `bigint` of microseconds since 1970 |
 * | year-month interval | `number` of months |
 * | day-time interval | `bigint` of microseconds |
 * | interval | `CalendarInterval` |
 * | variant | `string` of JSON |
 * | array | `Datum[]` |
 * | struct | `Datum[]`, by position |
 * | map | `[key, value][]` |
 *
 * Users never see these: `src/plan/values.ts` converts to and from the values of `collect()`.
 */
export type Datum = null | boolean | number | bigint | string | Uint8Array | CalendarInterval | readonly Datum[];

export type DatumRow = readonly Datum[];
export type MapEntries = readonly (readonly [Datum, Datum])[];

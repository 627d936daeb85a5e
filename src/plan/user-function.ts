import type { Datum } from "./datum.js";
import type { UserFunction } from "./expression.js";
import type { DataType } from "./types.js";
import { fromUserValue, toUserValue } from "./values.js";

/** A user's function, which takes and returns the values of `collect()`, as a function of datums. */
export function onDatums(
  fn: UserFunction["fn"],
  argumentTypes: readonly DataType[],
  returnType: DataType,
  timeZone?: string,
): (...datums: Datum[]) => Datum {
  const decoders = argumentTypes.map((type) => toUserValue(type));
  const encode = fromUserValue(returnType, timeZone === undefined ? undefined : () => timeZone);
  return (...datums) => {
    const result =
      datums.length === 1
        ? fn(decoders[0](datums[0]) as never)
        : fn(...(datums.map((datum, i) => decoders[i](datum)) as never[]));
    if (!(result instanceof Promise)) return encode(result);
    result.catch(() => {});
    throw new Error("It returned a promise, but a UDF must be synchronous. Do asynchronous work in foreachBatch.");
  };
}

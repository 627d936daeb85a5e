/** `rowsPerSecond` numbered rows for each second since the query first started. An offset is a count of those seconds. */
import { SparkError } from "../../plan/errors.js";
import { wholeOption } from "../../plan/options.js";
import { storageFor } from "../storage/index.js";
import type { Connector, SourceContext, StreamSource } from "./connector.js";
import { checkRateRequest, generatedRows, RATE_SCHEMA } from "./generated-rows.js";
import { readRecord, writeRecord } from "./source-record.js";
import { durationOption } from "./stream-options.js";

interface Rate {
  readonly rowsPerSecond: bigint;
  readonly rampUpSeconds: bigint;
}

/** How many rows there are after `seconds`. While ramping up, each second brings a fixed whole number more than the last. */
function rowsAfter(seconds: bigint, { rowsPerSecond, rampUpSeconds }: Rate): bigint {
  const ramping = seconds < rampUpSeconds ? seconds : rampUpSeconds;
  const step = rowsPerSecond / (rampUpSeconds + 1n);
  const rows = (step * ramping * (ramping + 1n)) / 2n + (seconds - ramping) * rowsPerSecond;
  if (BigInt.asIntN(64, rows) === rows) return rows;
  throw new SparkError("ARITHMETIC_OVERFLOW", "The rate source has run out of BIGINT values. Lower rowsPerSecond.");
}

/** Kept in the checkpoint, so that a restart gives the same times and goes on with the same numbers. */
async function firstStartMs(context: SourceContext): Promise<number> {
  const storage = await storageFor(context.folder, context.settings);
  const path = `${context.folder}/start`;
  const record = await readRecord<{ startMs: number }>(storage, path, ({ startMs }) => Number.isInteger(startMs));
  const startMs = record?.startMs ?? Math.floor(context.now());
  if (!record) await writeRecord(storage, path, { startMs });
  return startMs;
}

async function openRate(rate: Rate, context: SourceContext): Promise<StreamSource> {
  const startMs = await firstStartMs(context);
  const elapsed = (): number => Math.floor((context.now() - startMs) / 1000);
  let frozen: number | undefined;
  return {
    description: `RateStreamV2[rowsPerSecond=${rate.rowsPerSecond}, rampUpTimeSeconds=${rate.rampUpSeconds}]`,
    async freeze() {
      frozen = elapsed();
    },
    latestOffset: async (start = 0) => Math.max(Number(start), frozen ?? elapsed()),
    async batch(start, end) {
      const [from, to] = [Number(start ?? 0), Number(end)];
      return generatedRows(rowsAfter(BigInt(from), rate), rowsAfter(BigInt(to), rate), startMs + from * 1000, (to - from) * 1000);
    },
    async commit() {},
    async close() {},
  };
}

export const rateConnector: Connector = {
  async readStream(request) {
    checkRateRequest(request);
    const rate: Rate = {
      rowsPerSecond: BigInt(wholeOption(request.options, "rowsPerSecond", 1) ?? 1),
      rampUpSeconds: BigInt(Math.floor((durationOption(request.options, "rampUpTime", "s") ?? 0) / 1000)),
    };
    return { schema: RATE_SCHEMA, kind: "rate", open: (context) => openRate(rate, context) };
  },
};

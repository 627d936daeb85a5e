/** The same number of rows in every batch, with times that do not depend on any clock. */

import { missingOption, wholeOption } from "../../plan/options.js";
import type { Connector, Offset, StreamSource } from "./connector.js";
import { checkRateRequest, generatedRows, RATE_SCHEMA } from "./generated-rows.js";

/** The next value, and the time of its batch in milliseconds. */
type Position = { readonly offset: number; readonly timestamp: number };

function openSource(rowsPerBatch: number, startTimestamp: number, advanceMs: number): StreamSource {
  const positionOf = (offset: Offset | undefined): Position =>
    (offset as Position | undefined) ?? { offset: 0, timestamp: startTimestamp };
  let frozen = false;
  let latest: Position | undefined;
  return {
    description: `RatePerMicroBatchStream[rowsPerBatch=${rowsPerBatch}, startTimestamp=${startTimestamp}, advanceMsPerBatch=${advanceMs}]`,
    async freeze() {
      frozen = true;
    },
    async latestOffset(start) {
      const { offset, timestamp } = positionOf(start);
      // As in Spark, what is available now is one batch.
      if (!frozen || !latest) latest = { offset: offset + rowsPerBatch, timestamp: timestamp + advanceMs };
      return latest;
    },
    async batch(start, end) {
      const { offset, timestamp } = positionOf(start);
      return generatedRows(BigInt(offset), BigInt(positionOf(end).offset), timestamp, 0);
    },
    async commit() {},
    async close() {},
  };
}

export const rateMicroBatchConnector: Connector = {
  async readStream(request) {
    checkRateRequest(request);
    const rowsPerBatch = wholeOption(request.options, "rowsPerBatch", 1);
    if (rowsPerBatch === undefined) throw missingOption("rowsPerBatch", "the number of rows in each batch");
    const startTimestamp = wholeOption(request.options, "startTimestamp", 0) ?? 0;
    const advanceMs = wholeOption(request.options, "advanceMillisPerBatch", 0) ?? 1000;
    return {
      schema: RATE_SCHEMA,
      kind: "rate-micro-batch",
      open: async () => openSource(rowsPerBatch, startTimestamp, advanceMs),
    };
  },
};

import type { DatumRow } from "./datum.js";
import { cancelled } from "./errors.js";
import type { ForeachWriter } from "./streaming.js";
import type { StructType } from "./types.js";
import { toUserValue } from "./values.js";

/** Takes one batch through a `foreach` writer: `open`, each row, `close`. */
export async function writeEachRow(
  writer: ForeachWriter,
  batch: {
    readonly id: number;
    readonly schema: StructType;
    readonly pages: AsyncIterable<readonly DatumRow[]> | Iterable<readonly DatumRow[]>;
  },
  signal?: AbortSignal,
): Promise<void> {
  const toRow = toUserValue(batch.schema);
  let failure: unknown = null;
  try {
    if ((await writer.open?.(0, batch.id)) === false) return;
    for await (const page of batch.pages) {
      for (const row of page) {
        if (signal?.aborted) throw cancelled();
        const result = writer.process(toRow(row) as Record<string, unknown>);
        if (result !== undefined) await result;
      }
    }
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    await writer.close?.(failure);
  }
}

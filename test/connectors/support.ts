import fs from "node:fs";
import path from "node:path";
import { type DataFrame, SparkSession, type StreamingQuery } from "millrace";
import { afterAll, afterEach, expect } from "vitest";
import { temporaryFolders } from "../support/folders.js";

export const spark = await SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();
const { root, newFolder } = temporaryFolders("connectors");

export { newFolder };

afterEach(async () => {
  for (const query of spark.streams.active) await query.stop();
});

afterAll(() => spark.stop());

/** Makes a file of `{"n":…}` lines appear whole, optionally as modified this many seconds after 1970. */
export function addFile(file: string, numbers: readonly number[], modified?: number): void {
  const temporary = `${root}/next`;
  fs.writeFileSync(temporary, numbers.map((n) => `{"n":${n}}\n`).join(""));
  if (modified !== undefined) fs.utimesSync(temporary, modified, modified);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.renameSync(temporary, file);
}

export function numbersIn(folder: string, options: Record<string, string | number | boolean> = {}, schema = "n INT"): DataFrame {
  return spark.readStream.schema(schema).options(options).json(folder);
}

export interface Run {
  readonly query: StreamingQuery;
  readonly batches: Record<string, unknown>[][];
  /** Processes what is there, and gives the column `n` of each batch so far. */
  numbers(): Promise<unknown[][]>;
  /** Waits for the notice and gives its message. */
  notice(code: string): Promise<string>;
}

type Trigger = { availableNow: true } | { once: true };

export async function noticeOf(query: StreamingQuery, code: string): Promise<string> {
  const find = (): string | undefined => query.notices.find((notice) => notice.code === code)?.message;
  await until(() => find() !== undefined);
  return find() as string;
}

export async function run(frame: DataFrame, checkpoint: string = newFolder(), trigger?: Trigger): Promise<Run> {
  const batches: Record<string, unknown>[][] = [];
  const writer = frame.writeStream.option("checkpointLocation", checkpoint).foreachBatch(async (batch) => {
    batches.push(await batch.collect());
  });
  const query = await (trigger ? writer.trigger(trigger) : writer).start();
  return {
    query,
    batches,
    async numbers() {
      await (trigger ? query.awaitTermination() : query.processAllAvailable());
      return batches.map((rows) => rows.map((row) => row.n));
    },
    notice: (code) => noticeOf(query, code),
  };
}

export async function until(condition: () => boolean): Promise<void> {
  await expect.poll(condition, { timeout: 60_000, interval: 10 }).toBe(true);
}

/** The message of the error with which a query fails, at its start or later. */
export async function failureOf(frame: DataFrame, checkpoint?: string): Promise<string> {
  try {
    await (await run(frame, checkpoint)).numbers();
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error("The query did not fail.");
}

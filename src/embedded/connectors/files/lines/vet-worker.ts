import { parentPort } from "node:worker_threads";
import type { VetJob } from "./vet.js";
import { separatedBy, walkRecords } from "./walk.js";

parentPort?.on("message", async ({ span, lineEnd, patterns }: VetJob) => {
  const framing = { ...separatedBy("\n"), lineEnd };
  parentPort?.postMessage(await walkRecords(span, framing, { patterns: () => patterns, record: () => false }));
});

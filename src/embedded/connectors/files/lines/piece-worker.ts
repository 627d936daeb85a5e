import { parentPort } from "node:worker_threads";
import { type PieceJob, runPieceJob } from "./piece-jobs.js";

parentPort?.on("message", async (job: PieceJob) => parentPort?.postMessage(await runPieceJob(job)));

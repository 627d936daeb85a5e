import { parentPort, workerData } from "node:worker_threads";
import type { Answer, Question } from "./checker.js";
import { TslabChecker } from "./tslab-checker.js";

const checker = new TslabChecker();
for (const code of workerData as string[]) checker.remember(code);

parentPort?.on("message", ({ id, method, args }: Question) => {
  let answer: Answer = { id };
  try {
    answer = { id, result: Reflect.apply(checker[method], checker, args) };
  } catch {
    // The compiler is older than the syntax that cells may use, and can trip on it.
  }
  parentPort?.postMessage(answer);
});

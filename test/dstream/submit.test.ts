import { expect, test } from "vitest";
import { eventually, millrace, write } from "../jobs/support.js";

function submit(name: string, output: string, after = "") {
  const code = `import { SparkSession, StreamingContext } from "millrace";
    const ssc = new StreamingContext(await SparkSession.builder().getOrCreate(), 0.1);
    ssc.queueStream([["word"]]).${output};
    await ssc.start();
    ${after}`;
  return millrace(["submit", write(name, code)]);
}

test("a job whose context fails has status 1, though nobody waits for it", async () => {
  const { status, stderr } = await submit("fails.ts", 'foreachRDD(() => { throw new Error("bad batch"); })').ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining("bad batch")]);
});

test("a signal stops a job's context, which is a success", async () => {
  const job = submit("runs.ts", "print()", 'await ssc.awaitTermination(); console.log("tidied");');
  await eventually(() => job.output.stderr).toContain("1 input rows");
  await job.stop();
  expect(await job.ended).toMatchObject({ status: 0, stdout: expect.stringMatching(/word.*tidied/s) });
});

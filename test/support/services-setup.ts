/** Starting Spark takes longer than most test files run, so they share one server. They ask for it over loopback. */
import { once } from "node:events";
import { createServer } from "node:http";
import { startSpark } from "../../scripts/services/spark.js";

const conf = {
  // The quick compiler alone suits a server that lives for minutes.
  "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
  // Without Hadoop's native library, the default manager starts several processes for each checkpoint file.
  "spark.sql.streaming.checkpointFileManagerClass":
    "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager",
  "spark.sql.streaming.checkpoint.fileChecksum.enabled": false,
};

export default async function setup(project) {
  let spark;
  const server = createServer(async (_, response) => {
    spark ??= startSpark({ master: "local[2]", conf });
    await spark.then(
      ({ url, port }) => response.end(JSON.stringify({ url, port })),
      (error) => response.writeHead(500).end(error.message),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  project.provide("servicesUrl", `http://127.0.0.1:${server.address().port}`);
  return async () => {
    server.close();
    await (await spark?.catch(() => undefined))?.stop();
  };
}

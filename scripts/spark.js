// `npm run spark [-- --port N]`: a local Spark Connect server with the Kafka connector, until Ctrl+C.
import { parseArgs } from "node:util";
import { script } from "./project.js";
import { SPARK_VERSION, startSpark } from "./services/spark.js";

await script(async () => {
  const { values } = parseArgs({ options: { port: { type: "string", default: "15002" } } });
  const server = await startSpark({ port: Number(values.port) });
  console.log(
    `Spark ${SPARK_VERSION} is ready. In a notebook:\n\n%%configure -f\n{"remote": "${server.url}"}\n\nCtrl+C stops it.`,
  );
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.stop());
  await server.exited;
});

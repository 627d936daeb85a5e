// `npm run spark [-- --port N]`: a local Spark Connect server with the Kafka connector, until Ctrl+C.
import { portArgument, script } from "./project.js";
import { SPARK_VERSION, startSpark } from "./services/spark.js";

await script(async () => {
  const server = await startSpark({ port: portArgument(15002) });
  console.log(
    `Spark ${SPARK_VERSION} is ready. In a notebook:\n\n%%configure -f\n{"remote": "${server.url}"}\n\nCtrl+C stops it.`,
  );
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => server.stop());
  await server.exited;
});

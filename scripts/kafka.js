// `npm run kafka [-- --port N]`: a local Kafka broker, until Ctrl+C. Its topics end with it.
import { parseArgs } from "node:util";
import { script } from "./project.js";
import { KAFKA_VERSION, startKafka } from "./services/kafka.js";

await script(async () => {
  const { values } = parseArgs({ options: { port: { type: "string", default: "9092" } } });
  const port = Number(values.port);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) throw new Error(`--port takes a port number, not "${values.port}".`);
  const broker = await startKafka({ port, jvm: ["-Xmx1g"] });
  console.log(`Kafka ${KAFKA_VERSION} is ready at ${broker.address}. Ctrl+C stops it and deletes its topics.`);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => broker.kill());
  const [status] = await broker.exited();
  await broker.stop();
  // Java gives 130 if Ctrl+C reached it first.
  if (status && status !== 130) throw new Error(`Kafka has stopped:\n${broker.log()}`);
});

// `npm run kafka [-- --port N]`: a local Kafka broker, until Ctrl+C. Its topics end with it.
import { portArgument, script } from "./project.js";
import { KAFKA_VERSION, startKafka } from "./services/kafka.js";

await script(async () => {
  const broker = await startKafka({ port: portArgument(9092), jvm: ["-Xmx1g"] });
  console.log(`Kafka ${KAFKA_VERSION} is ready at ${broker.address}. Ctrl+C stops it and deletes its topics.`);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => broker.kill());
  const [status] = await broker.exited();
  await broker.stop();
  // Java gives 130 if Ctrl+C reached it first.
  if (status && status !== 130) throw new Error(`Kafka has stopped:\n${broker.log()}`);
});

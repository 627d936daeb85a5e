import type { Connector } from "../connector.js";
import { readKafka } from "./batch-read.js";
import { writeKafka, writeKafkaStream } from "./sink.js";
import { readKafkaStream } from "./stream-source.js";

export const kafkaConnector: Connector = {
  read: async (request) => readKafka(request),
  readStream: async (request) => readKafkaStream(request),
  write: writeKafka,
  writeStream: writeKafkaStream,
};

import { SparkError, unsupported } from "../../plan/errors.js";
import type { Connector } from "./connector.js";

/** Each format loads on first use. */
const CONNECTORS: Readonly<Record<string, () => Promise<Connector>>> = {
  json: async () => (await import("./files/connector.js")).fileConnector,
  csv: async () => (await import("./files/connector.js")).fileConnector,
  text: async () => (await import("./files/connector.js")).fileConnector,
  parquet: async () => (await import("./files/connector.js")).fileConnector,
  kafka: async () => (await import("./kafka/connector.js")).kafkaConnector,
  socket: async () => (await import("./socket.js")).socketConnector,
  zeromq: async () => (await import("./zeromq.js")).zeromqConnector,
  rate: async () => (await import("./rate.js")).rateConnector,
  "rate-micro-batch": async () => (await import("./rate-micro-batch.js")).rateMicroBatchConnector,
  memory: async () => (await import("./memory.js")).memoryConnector,
  noop: async () => (await import("./noop.js")).noopConnector,
};

const ONLY_ON_SPARK = new Set([
  "orc",
  "avro",
  "jdbc",
  "xml",
  "binaryfile",
  "image",
  "libsvm",
  "hive",
  "delta",
  "iceberg",
  "statestore",
]);

const USES: Record<Use, string> = {
  read: "spark.read",
  write: "df.write",
  readStream: "spark.readStream",
  writeStream: "df.writeStream",
};

type Use = "read" | "write" | "readStream" | "writeStream";

/** The connector of a format, which is sure to have the method `use`. */
export async function connectorFor<U extends Use>(format: string, use: U): Promise<Connector & Required<Pick<Connector, U>>> {
  if (ONLY_ON_SPARK.has(format)) throw unsupported(`The format "${format}"`);
  if (!Object.hasOwn(CONNECTORS, format)) {
    throw new SparkError(
      "DATA_SOURCE_NOT_FOUND",
      `There is no format "${format}". The formats are ${Object.keys(CONNECTORS).join(", ")}.`,
    );
  }
  const connector = await CONNECTORS[format]();
  if (!connector[use])
    throw new SparkError("UNSUPPORTED_OPERATION_FOR_DATA_SOURCE", `The format "${format}" does not work with ${USES[use]}.`);
  return connector as Connector & Required<Pick<Connector, U>>;
}

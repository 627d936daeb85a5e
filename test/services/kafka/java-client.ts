import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { javaArguments } from "../../../scripts/services/kafka.js";

type Bytes = string | Uint8Array | null;
type Settings = Record<string, string | number>;

export interface Sent {
  key?: Bytes;
  value?: Bytes;
  partition?: number;
  timestamp?: number;
  headers?: { key: string; value: Bytes }[];
}

const encode = (bytes: Bytes = null): string | null => (bytes === null ? null : Buffer.from(bytes).toString("base64"));
const decode = (text: string | null): Uint8Array | null => (text === null ? null : new Uint8Array(Buffer.from(text, "base64")));

/** Kafka's Java clients, in one JVM. Await each call before the next. */
export function startJavaClient(address: string) {
  const source = fileURLToPath(new URL("JavaClient.java", import.meta.url));
  const child = spawn("java", javaArguments(source, [address]));
  const exited = once(child, "exit");
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let log = "";
  child.stderr.on("data", (text) => {
    log = (log + text).slice(-5000);
  });
  const call = async (action: string, command: object) => {
    child.stdin.write(`${JSON.stringify({ do: action, ...command })}\n`);
    const { done, value } = await answers.next();
    const { result, error } = done ? { result: undefined, error: `The Java client has ended:\n${log}` } : JSON.parse(value);
    if (error) throw new Error(error);
    return result;
  };
  return {
    call,
    /** Gives each record's partition. */
    send(topic: string, records: readonly Sent[], settings: Settings = {}): Promise<number[]> {
      const encoded = records.map(({ key, value, headers = [], ...rest }) => ({
        ...rest,
        key: encode(key),
        value: encode(value),
        headers: headers.map((header) => ({ key: header.key, value: encode(header.value) })),
      }));
      return call("send", { topic, settings, records: encoded });
    },
    async read(topic: string) {
      const records = (await call("read", { topic })).map(([partition, offset, key, value, headers]) => ({
        partition,
        offset,
        key: decode(key),
        value: decode(value),
        headers: headers.map(([name, bytes]) => ({ key: name, value: decode(bytes) })),
      }));
      return records.sort((a, b) => a.partition - b.partition || a.offset - b.offset);
    },
    stop: () => child.kill("SIGKILL") && exited,
  };
}

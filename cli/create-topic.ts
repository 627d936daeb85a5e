import { writeSync } from "node:fs";
import { parseArgs } from "node:util";
import { createKafkaTopic } from "../src/hosting.js";
import { type Command, CommandError, wholeNumber } from "./command.js";

function count(flag: string, text: string | undefined): number | undefined {
  return text === undefined ? undefined : wholeNumber(`--${flag}`, text, 1, 9999);
}

function clientOption(text: string): [string, string] {
  const [, key, value] = /^(?:kafka\.)?([^=]+)=(.*)$/is.exec(text) ?? [];
  if (!key) throw new CommandError("--option takes KEY=VALUE.", { isUsage: true });
  return [`kafka.${key.toLowerCase()}`, value];
}

export const main: Command = async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      "bootstrap-server": { type: "string" },
      partitions: { type: "string" },
      "replication-factor": { type: "string" },
      "if-not-exists": { type: "boolean" },
      option: { type: "string", multiple: true, default: [] },
    },
  });
  const servers = values["bootstrap-server"];
  if (positionals.length !== 1 || !servers) throw new CommandError("Name one topic and a --bootstrap-server.", { isUsage: true });
  const [name] = positionals;
  const options = { ...Object.fromEntries(values.option.map(clientOption)), "kafka.bootstrap.servers": servers };
  const topic = {
    name,
    partitions: count("partitions", values.partitions),
    replicationFactor: count("replication-factor", values["replication-factor"]),
  };
  const { isNew, partitions } = await createKafkaTopic(options, topic).catch((error) =>
    Promise.reject(error.errorClass ? new CommandError(error.message) : error),
  );
  const size = `with ${partitions} partition${partitions === 1 ? "" : "s"}`;
  if (!isNew && !values["if-not-exists"])
    throw new CommandError(`The topic ${name} exists already, ${size}. --if-not-exists accepts that.`);
  writeSync(1, isNew ? `Created the topic ${name} ${size}.\n` : `The topic ${name} exists already, ${size}.\n`);
  return 0;
};

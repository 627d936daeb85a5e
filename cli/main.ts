#!/usr/bin/env node
// The `millrace` command.
import { writeSync } from "node:fs";
import { VERSION } from "../kernel/info.js";
import { type Command, CommandError } from "./command.js";

interface Entry {
  readonly usage: string;
  readonly summary: string;
  load(): Promise<{ main: Command }>;
}

const COMMANDS: Readonly<Record<string, Entry>> = {
  install: {
    usage: "[--user | --sys-prefix | --prefix DIR]",
    summary: "Registers the kernel with Jupyter.",
    load: () => import("./install.js"),
  },
  run: {
    usage: "NOTEBOOK.ipynb [--output FILE]",
    summary: "Runs a notebook's cells in order, without Jupyter. Exits with 1 if a cell fails.",
    load: () => import("./run.js"),
  },
  submit: {
    usage: `[--name NAME] [--master local[N] | --remote sc://HOST:PORT] [--driver-memory SIZE] [--driver-cores N]
        [--conf KEY=VALUE]... [--properties-file FILE] [--supervise] APP [ARGUMENT]...`,
    summary: "Runs a .ts, .js or .ipynb application until its queries end. Exits with 1 if one fails.",
    load: () => import("./submit.js"),
  },
  serve: {
    usage: `--apps DIR... [--port 8998] [--host 127.0.0.1] [--state DIR] [--max-jobs 8]
        [--token-file FILE] [--users-file FILE] [--conf KEY=VALUE]... [--properties-file FILE]`,
    summary: "Runs the applications in DIR on request, through Apache Livy's batch API.",
    load: () => import("./serve.js"),
  },
  "create-topic": {
    usage: `NAME --bootstrap-server HOST:PORT [--partitions N] [--replication-factor N] [--if-not-exists]
        [--option KEY=VALUE]...`,
    summary: "Creates a Kafka topic. An --option is one of the kafka.* options, for TLS and SASL.",
    load: () => import("./create-topic.js"),
  },
};

const [name = "--help", ...args] = process.argv.slice(2);
const isHelp = (word: string): boolean => word === "--help" || word === "-h";
const describe = (key: string): string => `millrace ${key} ${COMMANDS[key].usage}\n    ${COMMANDS[key].summary}\n`;
const help = `Usage:\n${Object.keys(COMMANDS).map(describe).join("")}`;

if (name === "--version") {
  writeSync(1, `${VERSION}\n`);
} else if (isHelp(name) || name === "help") {
  writeSync(1, help);
} else if (!Object.hasOwn(COMMANDS, name)) {
  writeSync(2, `millrace has no command "${name}".\n${help}`);
  process.exitCode = 2;
} else if (isHelp(args[0])) {
  writeSync(1, describe(name));
} else {
  process.exit(await run(COMMANDS[name]));
}

async function run(entry: Entry): Promise<number> {
  try {
    return await (await entry.load()).main(args);
  } catch (error) {
    const { code, message, stack } = error as NodeJS.ErrnoException;
    const isUsage = code?.startsWith("ERR_PARSE_ARGS") || (error instanceof CommandError && error.isUsage);
    const explainsItself = code !== undefined || error instanceof CommandError;
    writeSync(2, `millrace ${name}: ${explainsItself ? message : stack}\n`);
    if (isUsage) writeSync(2, `Usage: ${describe(name)}`);
    return isUsage ? 2 : 1;
  }
}

/** The options of Spark's Kafka source that say what to read. */
import { SparkError } from "../../plan/errors.js";
import { flag, invalidOption, option, wholeOption } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import { type ClientOptions, choice, clientOptions } from "./client-options.js";
import { EARLIEST, isKafkaOffsets, isRecordOf, LATEST, type OffsetMap, partitionName, toOffsetMap } from "./offsets.js";

const FETCH_BYTES = 2 << 20;
const LARGEST_INT = 2 ** 31 - 1;
const IN_BYTES = 'Keys and values are always binary: convert them with DataFrame operations, such as cast("string").';

/** As in Spark. */
const FORBIDDEN: Readonly<Record<string, string>> = {
  "kafka.auto.offset.reset": 'Set "startingOffsets" to "earliest" or "latest" instead.',
  "kafka.enable.auto.commit": "Offsets are kept in the checkpoint, and never committed to Kafka.",
  "kafka.key.deserializer": IN_BYTES,
  "kafka.value.deserializer": IN_BYTES,
  "kafka.key.serializer": IN_BYTES,
  "kafka.value.serializer": IN_BYTES,
};

export interface Subscription {
  /** As Spark prints it. */
  readonly description: string;
  /** Undefined if any topic may match. */
  readonly topics?: readonly string[];
  readonly pattern?: RegExp;
  /** The names of the only partitions to read. */
  readonly assigned?: ReadonlySet<string>;
}

/** Where reading starts or ends: offsets, among them `EARLIEST` and `LATEST`, or times; one for all partitions, or one for each. */
export interface Bound {
  readonly option: string;
  readonly isTime: boolean;
  readonly at: number | OffsetMap;
  /** Whether it is an error that a partition has no record at or after its time. If not, its end is taken. */
  readonly needsMatch?: boolean;
}

export interface ReadOptions {
  readonly client: ClientOptions;
  readonly subscription: Subscription;
  readonly starting: Bound | undefined;
  readonly ending: Bound | undefined;
  readonly failOnDataLoss: boolean;
  readonly committedOnly: boolean;
  readonly checksCrcs: boolean;
  readonly fetchBytes: number;
  readonly partitionFetchBytes: number;
}

export function refuseForbidden(options: Options, side: RegExp): void {
  const name = Object.keys(FORBIDDEN).find((key) => side.test(key) && options[key] !== undefined);
  if (name) throw new SparkError("INVALID_OPTION_VALUE", `The option "${name}" is not allowed. ${FORBIDDEN[name]}`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Topic names are ASCII, so Java's patterns differ only in quoting and flags. What JavaScript cannot read is refused. */
function topicPattern(text: string): RegExp {
  const literal = (characters: string): string => characters.replace(/\W|_/g, (one) => `\\u{${one.charCodeAt(0).toString(16)}}`);
  const body = text
    .replace(/^\(\?i\)/, "")
    .replace(/\\Q(.*?)(?:\\E|$)|\\([\W_])/g, (_, quoted?: string, single = "") => literal(quoted ?? single));
  try {
    if (/\[[^\]]*(&&|\[)/.test(body)) throw new SyntaxError("Nested classes mean something else in JavaScript.");
    return new RegExp(`^(?:${new RegExp(body, "u").source})$`, text.startsWith("(?i)") ? "iu" : "u");
  } catch {
    throw invalidOption("subscribePattern", text, 'a regular expression that both Java and JavaScript take, such as "orders-.*"');
  }
}

function assignment(text: string): Subscription {
  const json = parseJson(text) as Record<string, number[]>;
  const isPartitions = (list: unknown): boolean => Array.isArray(list) && list.every((n) => Number.isInteger(n) && n >= 0);
  const names = isRecordOf(json, isPartitions)
    ? Object.entries(json).flatMap(([topic, list]) => list.map((partition) => partitionName({ topic, partition })))
    : [];
  if (names.length === 0) throw invalidOption("assign", text, 'JSON such as {"topicA":[0,1],"topicB":[2]}');
  return { description: `Assign[${names.join(", ")}]`, topics: Object.keys(json), assigned: new Set(names) };
}

function subscriptionOf(options: Options): Subscription {
  const given = ["subscribe", "subscribePattern", "assign"].filter((name) => option(options, name) !== undefined);
  if (given.length !== 1) {
    const found = given.length ? `, not ${given.join(" and ")}` : "";
    throw new SparkError(
      "INVALID_OPTION_VALUE",
      `A Kafka source needs exactly one of the options subscribe, subscribePattern and assign${found}.`,
    );
  }
  const text = (option(options, given[0]) as string).trim();
  if (given[0] === "assign") return assignment(text);
  const topics = [...new Set(text.split(",").map((topic) => topic.trim()))].filter(Boolean);
  if (topics.length === 0) throw invalidOption(given[0], text, "the name of at least one topic");
  if (given[0] === "subscribe") return { description: `Subscribe[${topics.join(", ")}]`, topics };
  return { description: `SubscribePattern[${text}]`, pattern: topicPattern(text) };
}

/** Of several options, Spark takes the first of these. */
function boundOf(options: Options, side: "starting" | "ending"): Bound | undefined {
  const [time, times, offsets] = [`${side}Timestamp`, `${side}OffsetsByTimestamp`, `${side}Offsets`];
  const needsMatch =
    side === "starting" && choice(options, "startingOffsetsByTimestampStrategy", ["error", "latest"]) === "error";
  const each = (name: string, least: number, expected: string): OffsetMap => {
    const text = option(options, name) as string;
    const json = parseJson(text);
    if (!isKafkaOffsets(json, least)) throw invalidOption(name, text, expected);
    return toOffsetMap(json);
  };
  const at = wholeOption(options, time, 0);
  if (at !== undefined) return { option: time, isTime: true, at, needsMatch };
  if (option(options, times) !== undefined)
    return { option: times, isTime: true, at: each(times, 0, 'JSON such as {"topicA":{"0":1700000000000}}'), needsMatch };
  const word = option(options, offsets)?.trim().toLowerCase();
  if (word === undefined) return undefined;
  const named = word === "earliest" ? EARLIEST : word === "latest" ? LATEST : undefined;
  const expected = '"earliest", "latest" or JSON such as {"topicA":{"0":23,"1":-2}}';
  return { option: offsets, isTime: false, at: named ?? each(offsets, EARLIEST, expected) };
}

export function readOptions(options: Options): ReadOptions {
  refuseForbidden(options, /\.auto\.|deserializer/);
  const bytes = (name: string): number => Math.min(wholeOption(options, name, 1) ?? FETCH_BYTES, LARGEST_INT);
  return {
    subscription: subscriptionOf(options),
    client: clientOptions(options),
    starting: boundOf(options, "starting"),
    ending: boundOf(options, "ending"),
    failOnDataLoss: flag(options, "failOnDataLoss", true),
    committedOnly: choice(options, "kafka.isolation.level", ["read_uncommitted", "read_committed"]) === "read_committed",
    checksCrcs: flag(options, "kafka.check.crcs", true),
    fetchBytes: bytes("kafka.fetch.max.bytes"),
    partitionFetchBytes: bytes("kafka.max.partition.fetch.bytes"),
  };
}

/**
 * A workload is one SQL query over views, which both engines run unchanged. `inputs` describes each view and its data,
 * `bare` is the same work as one DuckDB statement over the inputs' folders, and `target` is the ratio to PySpark to reach.
 */
import { pick } from "../data.js";
import { quote } from "../duck.js";

const files = (folder, extension) => quote(`${folder}/*.${extension}`);
const lines = (folder) =>
  `read_csv(${files(folder, "text")}, columns = {value: 'VARCHAR'}, delim = '\t', quote = '', header = false, auto_detect = false)`;
const json = (folder, columns) => `read_json(${files(folder, "json")}, format = 'newline_delimited', columns = {${columns}})`;

export const READINGS = {
  schema: "time TIMESTAMP, temp STRING",
  data: {
    name: "readings",
    rows: 20e6,
    files: 4,
    select: `1469500000 + i // 20 AS time, (60 + ${pick(0, 40)})::VARCHAR AS temp`,
  },
};

export const hourly = {
  name: "hourly",
  title: "Hourly min, avg and max, 20 M JSON lines, 4 batches",
  target: 10,
  inputs: { readings: READINGS },
  mode: "complete",
  sql: "SELECT unix_seconds(window.start), min(temp), bigint(round(avg(temp) * 1e6)), max(temp) FROM readings GROUP BY window(time, '1 hour')",
  bare: ({ readings }) =>
    `SELECT time - time % 3600, min(temp), round(avg(temp::DOUBLE) * 1e6)::BIGINT, max(temp) FROM ${json(readings, "time: 'BIGINT', temp: 'VARCHAR'")} GROUP BY 1`,
};

const tenWords = Array.from({ length: 10 }, (_, n) => `'word' || ${pick(n, 5000)}`).join(", ");

export const words = {
  name: "words",
  title: "Word count, 40 M words, 5,000 distinct, 4 batches",
  target: 4,
  inputs: { lines: { data: { name: "words", format: "text", rows: 4e6, files: 4, select: `concat_ws(' ', ${tenWords})` } } },
  mode: "complete",
  sql: "SELECT word, count(*) FROM (SELECT explode(split(value, ' ')) AS word FROM lines) GROUP BY word",
  bare: (folders) =>
    `SELECT word, count(*) FROM (SELECT unnest(string_split(value, ' ')) AS word FROM ${lines(folders.lines)}) GROUP BY word`,
};

const uuid = (number) => `md5((${number})::VARCHAR)::UUID::VARCHAR`;

/** Yahoo's streaming benchmark: views of each ad campaign in ten-second windows. */
export const yahoo = {
  name: "yahoo",
  title: "Yahoo ad query, 5 M JSON events",
  target: 5,
  inputs: {
    events: {
      schema:
        "user_id STRING, page_id STRING, ad_id STRING, ad_type STRING, event_type STRING, event_time BIGINT, ip_address STRING",
      data: {
        name: "ad-events",
        rows: 5e6,
        files: 4,
        select: `${uuid(pick(0, 1e5))} AS user_id, ${uuid(pick(1, 1e4))} AS page_id, ${uuid(pick(2, 1000))} AS ad_id,
          ['banner', 'modal', 'sponsored-search', 'mail', 'mobile'][1 + ${pick(3, 5)}] AS ad_type,
          ['view', 'click', 'purchase'][1 + ${pick(4, 3)}] AS event_type, 1700000000000 + i // 10 AS event_time, '192.0.2.1' AS ip_address`,
      },
    },
    ads: {
      isStatic: true,
      schema: "ad_id STRING, campaign_id STRING",
      data: { name: "ads", rows: 1000, files: 1, select: `${uuid("i")} AS ad_id, ${uuid("-1 - i // 10")} AS campaign_id` },
    },
  },
  mode: "complete",
  sql: `SELECT campaign_id, unix_seconds(window.start), count(*) FROM events JOIN ads USING (ad_id) WHERE event_type = 'view'
    GROUP BY campaign_id, window(timestamp_millis(event_time), '10 seconds')`,
  bare: ({ events, ads }) => `SELECT campaign_id, event_time // 10000 * 10, count(*)
    FROM ${json(events, "ad_id: 'VARCHAR', event_type: 'VARCHAR', event_time: 'BIGINT'")}
    JOIN ${json(ads, "ad_id: 'VARCHAR', campaign_id: 'VARCHAR'")} USING (ad_id) WHERE event_type = 'view' GROUP BY 1, 2`,
};

export const duplicates = {
  name: "duplicates",
  title: "dropDuplicates, 5 M distinct 32-character keys, 20 batches",
  target: 5,
  inputs: {
    keys: { dropDuplicates: true, data: { name: "keys", format: "text", rows: 5e6, files: 20, select: "md5(i::VARCHAR)" } },
  },
  mode: "append",
  sql: "SELECT value FROM keys",
  bare: ({ keys }) => `SELECT DISTINCT value FROM ${lines(keys)}`,
};

/** Each engine registers `with_length`, which gives `[s, "s <its length>"]`, in its own language. */
export const udf = {
  name: "udf",
  title: "String-to-array UDF, explode and count, 5 M rows",
  target: 3,
  inputs: {
    lines: { data: { name: "greetings", format: "text", rows: 5e6, files: 4, select: `'Hello world ' || ${pick(0, 1000)}` } },
  },
  mode: "complete",
  sql: "SELECT item, count(*) FROM (SELECT explode(with_length(value)) AS item FROM lines) GROUP BY item",
};

export const kafka = {
  name: "kafka",
  title: "Kafka, from_json, windowed count, 5 M messages, 8 partitions",
  target: 5,
  inputs: { messages: { ...yahoo.inputs.events, viaKafka: true } },
  mode: "complete",
  sql: `SELECT e.event_type, unix_seconds(window.start), count(*)
    FROM (SELECT from_json(CAST(value AS STRING), 'event_type STRING, event_time BIGINT') AS e FROM messages)
    GROUP BY e.event_type, window(timestamp_millis(e.event_time), '10 seconds')`,
};

/** What is measured is the time from one batch's start to the next. */
export const latency = {
  name: "latency",
  title: "Batch to batch, 100 rows into 1,000 keys",
  target: 20,
  inputs: {
    ticks: {
      schema: "key INT, value INT",
      data: { name: "ticks", rows: 20_000, files: 200, select: `i % 1000 AS key, ${pick(0, 100)} AS value` },
    },
  },
  mode: "update",
  sql: "SELECT key, sum(value), count(*) FROM ticks GROUP BY key",
};

/** Tutorial 1's query on one small file. */
export const firstResult = { ...hourly, inputs: { readings: { ...READINGS, data: { ...READINGS.data, rows: 1000, files: 1 } } } };

/** Its state is bounded by the watermark. */
export function scaled(factor) {
  const data = { ...READINGS.data, rows: 2e6 * factor, files: 4 * factor };
  return { ...hourly, mode: "append", inputs: { readings: { ...READINGS, watermark: ["time", "1 hour"], data } } };
}

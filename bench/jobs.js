import { SparkSession } from "millrace";
import { generate } from "./data.js";

const PARTITIONS = 8;
const FEWEST_ROWS_A_FILE = 100;

/** Makes the jobs' data: files in the cache and, for a workload that needs one, a topic on a broker of its own. */
export class Jobs {
  #share;
  #broker;
  #topics = new Set();

  /** Every job gets this `share` of its rows. */
  constructor(share = 1) {
    this.#share = share;
  }

  /** With a `share` below 1, that share of those rows again. */
  async prepare({ inputs, sql, mode }, share = 1) {
    const folders = {};
    const views = [];
    for (const [name, { data, viaKafka, ...view }] of Object.entries(inputs)) {
      const rows = view.isStatic ? data.rows : Math.ceil(data.rows * share * this.#share);
      const path = await generate({ ...data, rows, files: Math.min(data.files, Math.ceil(rows / FEWEST_ROWS_A_FILE)) });
      folders[name] = path;
      const options = view.isStatic ? { path } : { path, maxFilesPerTrigger: "1" };
      views.push(
        viaKafka
          ? { name, format: "kafka", options: await this.#topic(`${data.name}-${rows}`, path) }
          : { name, ...view, format: data.format ?? "json", options },
      );
    }
    return { job: { views, sql, mode }, folders };
  }

  async close() {
    await this.#broker?.stop();
  }

  async #topic(topic, folder) {
    this.#broker ??= await (await import("../scripts/services/kafka.js")).startKafka({
      properties: { "num.partitions": PARTITIONS },
      jvm: ["-Xmx1g"],
    });
    const server = { "kafka.bootstrap.servers": this.#broker.address };
    if (!this.#topics.has(topic)) {
      const spark = await SparkSession.builder().create();
      await spark.read
        .text(folder)
        .selectExpr("substr(value, 13, 8) AS key", "value")
        .write.format("kafka")
        .options({ ...server, topic })
        .save();
      await spark.stop();
      this.#topics.add(topic);
    }
    return { ...server, subscribe: topic, startingOffsets: "earliest" };
  }
}

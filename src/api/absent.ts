/** Members of Spark's classes that ours lack. They are not in the types, but pasted code learns the way round. */
import { unsupported } from "../plan/errors.js";
import { DataFrame } from "./dataframe/dataframe.js";
import { RelationalGroupedDataset } from "./dataframe/grouped.js";
import { DataFrameWriter } from "./io/writer.js";
import { Catalog } from "./session/catalog.js";
import { SparkContext } from "./session/context.js";
import { SparkSession } from "./session/session.js";
import { DataStreamWriter } from "./streaming/writer.js";

/** The way round, by the members' names. */
type Advice = Readonly<Record<string, string>>;

const ABSENT: readonly (readonly [owner: { readonly name: string; readonly prototype: object }, Advice])[] = [
  [
    DataFrame,
    {
      "rdd map flatMap mapPartitions reduce mapInPandas mapInArrow":
        "Use select with F.udf and F.explode, or await collect() for an array.",
      "toPandas pandas_api": "Await collect() or toArrow().",
      plot: "In a notebook, use display(df).",
      observe: "Compute the figures with agg; on a stream, in foreachBatch.",
      "writeTo mergeInto": "Use df.write.saveAsTable or insertInto. On Spark, MERGE INTO runs through spark.sql.",
      inputFiles: "Select F.input_file_name() and keep the distinct rows.",
      joinWith: "Use join, and F.struct to keep the sides apart.",
      withMetadata: "Give the comment in the schema.",
      "storageLevel is_cached": "Call cache() or unpersist() without asking: both can be repeated.",
    },
  ],
  [
    RelationalGroupedDataset,
    {
      "apply applyInPandas applyInArrow cogroup": "Gather each group with F.collect_list, and pass that to F.udf.",
      "applyInPandasWithState transformWithState transformWithStateInPandas": "Use groupByKey(…).flatMapGroupsWithState.",
    },
  ],
  [DataFrameWriter, { clusterBy: "Use partitionBy." }],
  [DataStreamWriter, { clusterBy: "Use partitionBy." }],
  [
    SparkSession,
    {
      createDataset: "Use createDataFrame.",
      tvf: "Call the table function in spark.sql.",
      udtf: "Return an array from F.udf, and use F.explode.",
      dataSource: "Read with a Receiver, and write with foreachBatch.",
    },
  ],
  [
    SparkContext,
    {
      parallelize: "Use spark.createDataFrame.",
      "textFile wholeTextFiles": "Use spark.read.text.",
      broadcast: "Use the variable itself in the function, or F.broadcast for a join.",
      "accumulator longAccumulator": "Count with agg.",
      "getConf hadoopConfiguration appName": "Use spark.conf.",
      setCheckpointDir: "Leave it out. A stream takes the option checkpointLocation.",
    },
  ],
  [
    Catalog,
    {
      isCached: "Call cacheTable or uncacheTable without asking: both can be repeated.",
      "recoverPartitions listPartitions analyzeTable getTableProperties getCreateTableString setCurrentCatalog":
        "On Spark, run the statement through spark.sql.",
      listViews: 'Use listTables, or spark.sql("SHOW VIEWS").',
      getFunction: "Use functionExists or listFunctions.",
      createExternalTable: "Use createTable.",
    },
  ],
];

export function refuseAbsentMembers(): void {
  for (const [owner, advice] of ABSENT) {
    for (const [names, wayRound] of Object.entries(advice)) {
      for (const name of names.split(" ")) {
        const get = (): never => {
          throw unsupported(`${owner.name}.${name}`, wayRound);
        };
        Object.defineProperty(owner.prototype, name, { get, configurable: true });
      }
    }
  }
}

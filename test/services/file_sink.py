"""Prints, as JSON, what Spark reads from the file sink folder argv[1], and has Spark's own sink write 11 batches to argv[2].

test/connectors/fixtures/written-by-spark is such a folder, without its checksum files and with /data/out as its path.
"""

import json
import os
import sys
import tempfile

from pyspark.sql import SparkSession

ours, theirs = sys.argv[1:]
builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
spark = builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1").getOrCreate()

with tempfile.TemporaryDirectory() as work:
    os.mkdir(f"{work}/in")
    for n in range(11):
        with open(f"{work}/in/{n}.json", "w") as file:
            json.dump({"n": n, "k": "a b" if n % 2 else "c"}, file)
    stream = spark.readStream.schema("n INT, k STRING").option("maxFilesPerTrigger", 1).json(f"{work}/in")
    writer = stream.writeStream.format("json").partitionBy("k").option("checkpointLocation", f"{work}/checkpoint")
    writer.trigger(availableNow=True).start(theirs).awaitTermination()

print(json.dumps([row.asDict() for row in spark.read.parquet(ours).orderBy("n").collect()]))

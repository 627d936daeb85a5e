"""Runs jobs on PySpark, one for each line of standard input. millrace.js is its twin; process.js has the protocol."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

from pyspark.sql import SparkSession, functions

settings = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.streaming.numRecentProgressUpdates": "1000",
    "spark.sql.shuffle.partitions": str(os.cpu_count()),
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    **json.loads(sys.argv[1]),
}
spark = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()
spark.sparkContext.setLogLevel("ERROR")


def peak_bytes(pid):
    status = Path(f"/proc/{pid}/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024


def run(views, sql, mode, checkpoint, output):
    if "with_length" in sql:
        spark.udf.register("with_length", functions.udf(lambda s: [s, f"{s} {len(s)}"], "array<string>", useArrow=True))
    started = time.perf_counter()
    for view in views:
        reader = spark.read if view.get("isStatic") else spark.readStream
        frame = reader.load(format=view["format"], schema=view.get("schema"), **view["options"])
        frame = frame.dropDuplicates() if view.get("dropDuplicates") else frame
        (frame.withWatermark(*view["watermark"]) if "watermark" in view else frame).createOrReplaceTempView(view["name"])
    result = spark.sql(sql)
    writer = result.toDF(*(f"c{i}" for i, _ in enumerate(result.columns))).writeStream.trigger(availableNow=True)
    sink = {"format": "parquet", "path": output} if mode == "append" else {"format": "memory", "queryName": "result"}
    query = writer.start(outputMode=mode, checkpointLocation=checkpoint, **sink)
    query.awaitTermination()
    if mode != "append":
        spark.table("result").take(1)
    measured = {"seconds": time.perf_counter() - started, "finishedAt": time.time() * 1000}
    measured["peakBytes"] = peak_bytes(os.getpid()) + peak_bytes(spark.sparkContext._gateway.proc.pid)
    if mode != "append":
        spark.table("result").write.parquet(output)
    # State of finished queries would otherwise fill the heap and slow the next one.
    spark._jvm.org.apache.spark.sql.execution.streaming.state.StateStore.stop()
    return {**measured, "batchStarts": [progress.timestamp for progress in query.recentProgress if progress.numInputRows]}


for line in sys.stdin:
    print("RESULT", json.dumps(run(**json.loads(line))), flush=True)

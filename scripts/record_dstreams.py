"""Records what Spark's DStreams give, for test/dstream/spark-answers.test.ts. Run it with a Python that has PySpark.

The names that start with "scala" go through Spark's Scala code, where that differs from PySpark's.
"""
import glob
import json
import os
import tempfile
from operator import add, sub

from pyspark import SparkConf, SparkContext
from pyspark.streaming import StreamingContext

BATCHES = [[], ["a", "b", "a"], ["b", "c"], [], ["a"], ["d", "d", "c"], [], [], [], [], [], ["b"]]
OUTPUT = os.path.join(os.path.dirname(__file__), "..", "test", "dstream", "fixtures", "spark-answers.json")


def expiring(values, state):
    total = (state or 0) + sum(values) - (0 if values else 1)
    return total or None


def streams(words):
    pairs = words.map(lambda word: (word, 1))
    counts = pairs.reduceByKey(add)
    return {
        "count": words.count(),
        "reduce": words.reduce(max),
        "window 3": words.window(3),
        "window 3 by 2": words.window(3, 2),
        "window 1 by 3": words.window(1, 3),
        "window of a window": words.window(2, 2).window(4),
        "reduceByWindow": words.reduceByWindow(max, None, 2, 2),
        "reduceByKeyAndWindow": pairs.reduceByKeyAndWindow(add, None, 4, 2),
        "inverse": pairs.reduceByKeyAndWindow(add, sub, 5),
        "inverse with a filter": pairs.reduceByKeyAndWindow(add, sub, 5, 1, 1, lambda pair: pair[1] > 0),
        "state": pairs.updateStateByKey(expiring, 1, [("z", 3)]),
        "state of a window": pairs.window(2, 2).updateStateByKey(expiring),
        "fullOuterJoin": counts.fullOuterJoin(pairs.filter(lambda pair: pair[0] != "a").window(2)),
    }


def scala_streams(ssc):
    queue = ssc._jvm.java.util.LinkedList()
    for batch in BATCHES:
        queue.add(ssc._sc._jsc.parallelize(batch, 1))
    words, seconds = ssc._jssc.queueStream(queue, True), ssc._jduration
    return {
        "scala countByWindow": words.countByWindow(seconds(2), seconds(1)),
        "scala countByWindow 2 by 2": words.countByWindow(seconds(2), seconds(2)),
        "scala countByValueAndWindow": words.countByValueAndWindow(seconds(3), seconds(2), 1),
    }


def main(folder):
    conf = SparkConf().setMaster("local[1]").set("spark.ui.enabled", "false").set("spark.driver.host", "127.0.0.1")
    ssc = StreamingContext(SparkContext(conf=conf), 1)
    ssc.checkpoint(f"{folder}/checkpoint")
    words = ssc.queueStream(BATCHES)
    log = f"{folder}/log"

    def keep(name):
        # Spark pickles the function for its checkpoint, so it reports through a file.
        def write(time, rdd):
            with open(log, "a") as file:
                file.write(json.dumps([name, int(time.timestamp() * 1000), rdd.collect()]) + "\n")

        return write

    def logged():
        return [json.loads(line) for line in open(log) if line.endswith("\n")] if os.path.exists(log) else []

    for name, stream in streams(words).items():
        stream.foreachRDD(keep(name))
    scala = scala_streams(ssc)
    for name, stream in scala.items():
        stream.dstream().saveAsTextFiles(f"{folder}/{name}", "")
    ssc.start()
    times = []
    while len(times) <= len(BATCHES):
        ssc.awaitTerminationOrTimeout(1)
        times = [time for name, time, _ in logged() if name == "count"]
    results = {}
    for name, time, rows in logged():
        results.setdefault(name, {})[time] = rows
    for name in scala:
        for path in glob.glob(f"{folder}/{name}-*"):
            lines = [line.strip() for part in glob.glob(f"{path}/part-*") for line in open(part)]
            results.setdefault(name, {})[int(path.rsplit("-", 1)[1])] = lines
    numbers = {time: number + 1 for number, time in enumerate(times[: len(BATCHES)])}
    answers = {name: {numbers[time]: rows[time] for time in sorted(rows) if time in numbers} for name, rows in results.items()}
    with open(OUTPUT, "w") as file:
        file.write(json.dumps({"spark": ssc._sc.version, "batches": BATCHES, "answers": answers}) + "\n")
    ssc.stop(True, False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        main(temporary)

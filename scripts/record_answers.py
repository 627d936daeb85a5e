"""Stores real Spark's answer in each case of test/answers/. test/support/answers.js replays them; docs/testing.md has the format."""

import argparse
import json
import logging
import math
import operator
import re
import tempfile
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

from pyspark.sql import SparkSession, Window, functions, types
from pyspark.sql.classic.column import Column

OPERATORS = {
    "plus": operator.add, "minus": operator.sub, "multiply": operator.mul, "divide": operator.truediv, "mod": operator.mod,
    "equalTo": operator.eq, "notEqual": operator.ne, "gt": operator.gt, "geq": operator.ge, "lt": operator.lt, "leq": operator.le,
    "and_": operator.and_, "or_": operator.or_, "not_": operator.invert,
}
EXACT_IN_PYTHON = (types.NullType, types.BooleanType, types.IntegralType, types.FloatType, types.DoubleType, types.BinaryType)


def teach_columns_our_method_names():
    for name, apply in OPERATORS.items():
        setattr(Column, name, lambda *operands, apply=apply: apply(*operands))


def carrier(kind):
    """A type that reaches Python unchanged, and a function from its values to the recording's JSON."""
    def nullable(convert):
        return lambda value: None if value is None else convert(value)

    if isinstance(kind, types.ArrayType):
        element, convert = carrier(kind.elementType)
        return types.ArrayType(element), nullable(lambda values: [convert(value) for value in values])
    if isinstance(kind, types.MapType):
        (key, key_of), (value, value_of) = carrier(kind.keyType), carrier(kind.valueType)
        return types.MapType(key, value), nullable(lambda pairs: {"$map": [[key_of(k), value_of(v)] for k, v in pairs.items()]})
    if isinstance(kind, types.StructType):
        members = [carrier(field.dataType) for field in kind]
        struct = types.StructType([types.StructField(f"m{i}", member) for i, (member, _) in enumerate(members)])
        return struct, nullable(lambda row: {name: convert(value) for name, (_, convert), value in zip(kind.names, members, row)})
    if isinstance(kind, types.TimestampType):
        return types.DecimalType(30, 6), nullable(lambda seconds: {"$time": iso_time(math.floor(seconds * 1000))})
    return (kind if isinstance(kind, EXACT_IN_PYTHON) else types.StringType()), nullable(tagged)


def iso_time(milliseconds):
    return (datetime(1970, 1, 1) + timedelta(milliseconds=milliseconds)).isoformat(timespec="milliseconds") + "Z"


def tagged(value):
    if isinstance(value, (bytes, bytearray)):
        return {"$hex": value.hex()}
    if isinstance(value, float):
        return value if math.isfinite(value) else {"$number": json.dumps(value)}
    return {"$bigint": str(value)} if isinstance(value, int) and abs(value) > 2**53 - 1 else value


def header(frame):
    numbered = frame.toDF(*(f"c{i}" for i, _ in enumerate(frame.columns)))
    return numbered, {"names": frame.columns, "schema": numbered.schema.simpleString()}


def fetch(numbered):
    carriers = [carrier(field.dataType) for field in numbered.schema]
    rows = numbered.select(*(numbered[name].cast(kind) for name, (kind, _) in zip(numbered.columns, carriers))).collect()
    return [[convert(value) for (_, convert), value in zip(carriers, row)] for row in rows]


class Recording:
    """One case. `phase` says whether a failure came before any data was read."""

    def __init__(self, spark, case, folder):
        self.spark, self.case, self.folder, self.phase = spark, case, folder, "analysis"

    def frame(self, **streams):
        source = self.case.get("sql", self.case.get("chain")).replace("$DIR", str(self.folder))
        if "sql" in self.case:
            return self.spark.sql(source)
        names = {"spark": self.spark, "F": functions, "Window": Window, "true": True, "false": False, "null": None}
        return eval(re.sub(r"\.(and|or|not)(?=\()", r".\1_", source), {**names, **streams})

    def put(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / "incoming").write_bytes(text.encode())
        (self.folder / "incoming").rename(self.folder / name)

    def batch(self):
        for name, text in self.case.get("files", {}).items():
            self.put(name, text)
        for statement in self.case.get("setup", []):
            self.spark.sql(statement.replace("$DIR", str(self.folder)))
        numbered, columns = header(self.frame())
        self.phase = "run"
        return {**columns, "rows": fetch(numbered)}

    def start(self):
        streams = {}
        for name, schema in self.case["streams"].items():
            (self.folder / name).mkdir(exist_ok=True)
            streams[name] = self.spark.readStream.json(str(self.folder / name), schema=schema)
            streams[name].createOrReplaceTempView(name)
        sink = {"format": "parquet", "path": str(self.folder / "out")} if self.case.get("sink") == "parquet" else {"format": "memory", "queryName": "result"}
        return self.frame(**streams).writeStream.start(outputMode=self.case["mode"], checkpointLocation=str(self.folder / "checkpoint"), **sink)

    def stream(self):
        query, steps, seen = self.start(), [], Counter()
        self.phase = "run"
        for number, step in enumerate(self.case["steps"]):
            if step.get("restart"):
                query.stop()
            self.put(f"{step['add']}/{number}.json", "".join(f"{json.dumps(row)}\n" for row in step["rows"]))
            query = self.start() if step.get("restart") else query
            query.processAllAvailable()
            numbered, columns = header(self.spark.read.parquet(str(self.folder / "out")) if self.case.get("sink") == "parquet" else self.spark.table("result"))
            held = Counter(json.dumps(row) for row in fetch(numbered))
            added, seen = (held, seen) if self.case["mode"] == "complete" else (held - seen, held)
            progress = next(p for p in reversed(query.recentProgress) if "addBatch" in p.durationMs)
            steps.append({
                "rows": [json.loads(row) for row in sorted(added.elements())],
                "batchId": progress.batchId,
                "watermark": progress.eventTime.get("watermark"),
                "stateRows": sum(state.numRowsTotal for state in progress.stateOperators),
            })
        return {**columns, "steps": steps}

    def answer(self):
        settings = {"spark.sql.session.timeZone": "UTC", **self.case.get("conf", {})}
        try:
            for key, value in settings.items():
                self.spark.conf.set(key, value)
            return self.stream() if "streams" in self.case else self.batch()
        except Exception as error:
            own = error.getCondition() if hasattr(error, "getCondition") else None
            first, *causes = dict.fromkeys([own] * bool(own) + re.findall(r"(?:xception|Error): \[([A-Z][A-Z_.]+)\]", str(error))) or ["_LEGACY"]
            return {"error": first, **({"causes": causes} if causes else {}), "when": self.phase}
        finally:
            for query in self.spark.streams.active:
                query.stop()
            for key in settings:
                self.spark.conf.unset(key)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--all", action="store_true", help="ask again for the cases that have an answer")
    arguments = parser.parse_args()
    teach_columns_our_method_names()
    logging.disable()  # PySpark logs each failure with its Java stack, and failures are answers here.
    with tempfile.TemporaryDirectory() as scratch:
        settings = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.sql.shuffle.partitions": "1", "spark.sql.warehouse.dir": scratch}
        spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        spark.sparkContext.setLogLevel("OFF")
        for file in arguments.files:
            cases = [json.loads(line) for line in file.read_text("utf-8").split("\n") if line]
            asked = [case for case in cases if arguments.all or "expect" not in case]
            for case in asked:
                case["expect"] = Recording(spark, case, Path(tempfile.mkdtemp(dir=scratch))).answer()
            file.write_text("".join(f"{json.dumps(case, ensure_ascii=False)}\n" for case in cases), "utf-8")
            print(f"{file}: {len(asked)} answers from Spark {spark.version}")


if __name__ == "__main__":
    main()

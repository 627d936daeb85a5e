/** The Python that Spark's workers run for us. It holds no user code. */
import { FUNCTION_FAILURE } from "../transport/errors.js";

const FAIL = `
import json

def fail(error_class, message):
    raise RuntimeError("${FUNCTION_FAILURE} " + json.dumps({"errorClass": error_class, "message": message}))
`;

/** Pipes Arrow batches through a `node` child, in the frames that `worker/serve.ts` reads. A child outlives its task. */
const CHILDREN = `${FAIL}
import contextlib, os, shutil, struct, subprocess, sys
import pyarrow

MOST_CHILDREN = 8
LOADER = "const fs=require('fs'),read=n=>{const b=Buffer.alloc(n);for(let i=0;i<n;){const k=fs.readSync(0,b,i,n-i);if(!k)process.exit();i+=k}return b};new Function('require',read(read(4).readUInt32LE()).toString())(require)"

def send(child, payload):
    child.stdin.write(struct.pack("<I", len(payload)))
    child.stdin.write(payload)
    child.stdin.flush()

def start(settings):
    node = shutil.which(os.environ.get("MILLRACE_NODE", "node"))
    if not node:
        fail("MILLRACE_NODE_NOT_FOUND", "A TypeScript UDF needs Node.js 20 or later on every executor. Put node on their PATH, or name it in spark.executorEnv.MILLRACE_NODE.")
    child = subprocess.Popen([node, "-e", LOADER], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    send(child, settings["program"].encode())
    return child

def exchange(child, columns, name):
    batch = pyarrow.record_batch(list(columns), names=[f"c{i}" for i in range(len(columns))])
    sink = pyarrow.BufferOutputStream()
    with pyarrow.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    try:
        send(child, sink.getvalue())
        succeeded, length = struct.unpack("<?I", child.stdout.read(5))
    except (BrokenPipeError, struct.error):
        fail("FAILED_EXECUTE_UDF", f"The node process that ran the function \`{name}\` ended. See the executor's log.")
    payload = child.stdout.read(length)
    if not succeeded:
        fail(*json.loads(payload))
    return pyarrow.ipc.open_stream(payload).read_all().column(0).combine_chunks()

@contextlib.contextmanager
def borrowed_child(settings):
    idle = sys.__dict__.setdefault("millrace_children", {})
    child = idle.pop(settings["key"], None)
    if child is None or child.poll() is not None:
        child = start(settings)
    try:
        yield child
    except BaseException:
        child.kill()
        raise
    idle[settings["key"]] = child
    while len(idle) > MOST_CHILDREN:
        idle.pop(next(iter(idle))).kill()
`;

export const UDF_RELAY = `${CHILDREN}
import base64

def build(settings):
    from pyspark.sql.pandas.types import from_arrow_type

    def relay(batches):
        with borrowed_child(settings) as child:
            for columns in batches:
                yield exchange(child, columns if isinstance(columns, tuple) else (columns,), settings["name"])

    result = pyarrow.ipc.open_stream(base64.b64decode(settings["emptyResult"])).schema.field(0)
    return relay, from_arrow_type(result.type, prefer_timestamp_ntz=True)
`;

/** Gives each key's packed rows and state to `callGroup` in `worker/groups.ts`, and hands its answer to Spark. */
export const GROUP_RELAY = `${CHILDREN}
def build(settings):
    import pandas
    from pyspark.sql.types import StringType, StructType

    def watermark_of(state):
        try:
            return state.getCurrentWatermarkMs()
        except RuntimeError:
            return None

    def relay(key, frames, state):
        before = state.get[0] if state.exists else None
        now = state.getCurrentProcessingTimeMs()
        rows = [row for frame in frames for row in frame["row"]]
        request = {"rows": rows, "state": before, "hasTimedOut": state.hasTimedOut, "processingMs": now, "watermarkMs": watermark_of(state)}
        with borrowed_child(settings) as child:
            answer = json.loads(exchange(child, [pyarrow.array([json.dumps(request)])], settings["name"])[0].as_py())
        if answer["state"] is None:
            state.remove()
        elif answer["state"] != before:
            state.update((answer["state"],))
        if answer["timeoutMs"] is not None and settings["timeout"] == "eventTime":
            state.setTimeoutTimestamp(answer["timeoutMs"])
        elif answer["timeoutMs"] is not None:
            state.setTimeoutDuration(answer["timeoutMs"] - now)
        return [pandas.DataFrame({"output": [answer["output"]]})]

    return relay, StructType().add("output", StringType())
`;

/** Posts each batch in the session's settings and waits there for the client's answer, so the client opens no port. */
export const BATCH_RELAY = `${FAIL}
import time, uuid
from pyspark.sql import SparkSession

def build(settings):
    conf = SparkSession.getActiveSession().conf

    def relay(frame, batch_id):
        ticket = str(uuid.uuid4())
        post = {"ticket": ticket, "batchId": batch_id, "sessionId": frame.sparkSession.session_id, "relationId": frame._plan._relation_id}
        conf.set(settings["requestKey"], json.dumps(post))
        pause, last_sign, last_change = 0.005, None, time.monotonic()
        while True:
            sign = conf.get(settings["answerKey"], "{}")
            answer = json.loads(sign)
            if answer.get("ticket") == ticket:
                break
            if sign != last_sign:
                last_sign, last_change = sign, time.monotonic()
            if time.monotonic() - last_change > settings["patienceSeconds"]:
                fail("MILLRACE_CLIENT_GONE", "The client that runs this query's batch function has gone. Start the query again from its checkpoint.")
            time.sleep(pause)
            pause = min(pause * 1.5, 0.1)
        if "failure" in answer:
            fail("FOREACH_BATCH_USER_FUNCTION_ERROR", answer["failure"])

    return relay
`;

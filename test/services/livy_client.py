"""Drives `millrace serve` with the Livy client, and prints what it saw as JSON. Arguments: URL APP PASSWORD."""

import json
import sys

import requests
from livy import LivyBatch
from livy.client import LivyClient

url, app, password = sys.argv[1:]
auth = ("etl", password)
client = LivyClient(url, auth)

good = LivyBatch.create(
    url, app, auth=auth, name="good", args=["6"], driver_memory="512m", driver_cores=1, spark_conf={"spark.factor": 7}
)
bad = LivyBatch.create(url, app, auth=auth, args=["many"])
seen = {"states": [good.wait().value, bad.wait().value], "log": good.log(), "page": good.log(from_=1, size=1)}
bad.kill()
seen["left"] = [batch.batch_id for batch in client.list_batches()]
seen["deleted"] = client.get_batch(bad.batch_id)
try:
    LivyClient(url).list_batches()
except requests.HTTPError as error:
    seen["anonymous"] = error.response.status_code
print(json.dumps(seen))

import { execFileSync } from "node:child_process";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { ROOT } from "../../dist/src/connect/transport/messages.js";
import { RESPONSES } from "../../dist/src/connect/transport/schema.js";
import { sparkPython } from "../../scripts/services/spark.js";

const DUMP_DESCRIPTORS = `
import json
from google.protobuf.descriptor_pb2 import FieldDescriptorProto
from pyspark.sql.connect.proto import base_pb2
messages = {}
def visit(message):
    if message.full_name not in messages:
        fields = messages[message.full_name] = {}
        for f in message.fields:
            fields[f.name] = {
                "number": f.number, "repeated": f.is_repeated, "scalar": FieldDescriptorProto.Type.Name(f.type)[5:].lower(),
                "message": f.message_type and visit(f.message_type),
                "values": f.enum_type and {v.name: v.number for v in f.enum_type.values},
            }
    return message.full_name
methods = {m.name: [visit(m.input_type), visit(m.output_type)] for m in base_pb2.DESCRIPTOR.services_by_name["SparkConnectService"].methods}
print(json.dumps({"messages": messages, "methods": methods}))
`;

test("every field that we declare has the installed Spark's number and type", () => {
  const { messages, methods } = JSON.parse(
    execFileSync(sparkPython(), ["-c", DUMP_DESCRIPTORS], { encoding: "utf8", maxBuffer: 1e8 }),
  );
  ROOT.resolveAll();
  const compared = new Set();
  const compareValue = (ours, theirs, place) => {
    if (ours.resolvedType instanceof protobuf.Type) compare(ours.resolvedType, theirs.message);
    else if (ours.resolvedType) expect(theirs.values, place).toMatchObject({ ...ours.resolvedType.values });
    else expect(theirs.scalar, place).toBe(ours.type);
  };
  const compare = (type, sparkName) => {
    if (compared.has(`${type.fullName} ${sparkName}`)) return;
    compared.add(`${type.fullName} ${sparkName}`).add(type);
    for (const field of type.fieldsArray) {
      const [place, theirs] = [`${sparkName}.${field.name}`, messages[sparkName][field.name]];
      expect(theirs, place).toMatchObject({ number: field.id, repeated: field.repeated || field.map });
      compareValue(field, field.map ? messages[theirs.message].value : theirs, place);
    }
  };
  for (const [method, response] of Object.entries(RESPONSES)) {
    compare(ROOT.lookupType(`.${method}Request`), methods[method][0]);
    compare(ROOT.lookupType(`.${response}`), methods[method][1]);
  }

  const typesIn = (namespace) =>
    namespace.nestedArray.filter((item) => item instanceof protobuf.Type).flatMap((type) => [type, ...typesIn(type)]);
  const unreached = typesIn(ROOT).filter((type) => !compared.has(type));
  expect(unreached.map((type) => type.fullName)).toEqual([".RpcStatus", ".RpcStatus.Detail", ".RpcErrorInfo"]);
});

import { expect, test } from "vitest";
import { Comms } from "../../dist/kernel/protocol/comms.js";
import type { Incoming, Json, Outgoing } from "../../dist/kernel/protocol/wire.js";

const incoming = (msg_type: string, content: Json): Incoming => ({ header: { msg_type, msg_id: msg_type }, content }) as Incoming;

test("a comm that the kernel opens is listed, answers under the request, and is silent once closed", () => {
  const sent: Outgoing[] = [];
  const comms = new Comms((message) => sent.push(message));
  const comm = comms.open("jupyter.widget", { state: {} }, { metadata: { version: "2.1.0" } });
  comm.onMessage = (data) => comm.send({ echo: data });
  expect([comms.info("jupyter.widget"), comms.info("other")]).toEqual([{ [comm.id]: { target_name: "jupyter.widget" } }, {}]);
  comms.handle(incoming("comm_msg", { comm_id: comm.id, data: { n: 1 } }));
  comms.handle(incoming("comm_close", { comm_id: comm.id }));
  comm.send({ late: true });
  expect(sent).toMatchObject([
    { type: "comm_open", metadata: { version: "2.1.0" } },
    { type: "comm_msg", content: { data: { echo: { n: 1 } } }, parent: { msg_id: "comm_msg" } },
  ]);
});

test("a registered target takes the comms that the front end opens", () => {
  const sent: Outgoing[] = [];
  const comms = new Comms((message) => sent.push(message));
  comms.registerTarget("greeter", (comm, data) => comm.send({ hello: data.name }));
  comms.handle(incoming("comm_open", { comm_id: "c", target_name: "greeter", data: { name: "you" } }));
  expect(sent).toMatchObject([{ type: "comm_msg", content: { comm_id: "c", data: { hello: "you" } } }]);
});

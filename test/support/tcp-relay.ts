import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A loopback port that forwards to another, and whose connections a test can cut or freeze. */
export async function startRelay(targetPort) {
  const sockets = new Set();
  let isOpen = true;
  const server = createServer((client) => {
    if (!isOpen) return void client.destroy();
    const upstream = connect(targetPort, "127.0.0.1");
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on("error", () => {}).pipe(to);
      from.on("close", () => sockets.delete(from) && to.destroy());
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const cut = () => {
    isOpen = false;
    for (const socket of sockets) socket.destroy();
  };
  return {
    port: server.address().port,
    cut,
    /** The open connections carry nothing more, and neither end is told. */
    freeze: () => {
      isOpen = false;
      for (const socket of sockets) socket.unpipe();
    },
    mend: () => {
      isOpen = true;
    },
    close: () => {
      cut();
      return once(server.close(), "close");
    },
  };
}

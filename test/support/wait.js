const { once } = require("node:events");
const { createServer } = require("node:net");
const { setTimeout: pause } = require("node:timers/promises");
const { freePort } = require("../../dist/scripts/choose-port");
const { afterTest } = require("./clean-up");

/** Resolves with the first truthy result of `probe`. */
async function until(probe, ms = 10_000) {
  const deadline = Date.now() + ms;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${probe}`);
    await pause(10);
  }
}

/** A TCP server on loopback that keeps its sockets, and what they have received. */
async function tcpServer(port = 0, onConnection = () => {}) {
  const sockets = [];
  const received = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on("error", () => {}).on("data", (bytes) => received.push(bytes)));
    onConnection(socket);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  afterTest(close);
  return { port: server.address().port, sockets, received: () => Buffer.concat(received), close };
}

module.exports = { until, pause, freePort, tcpServer };

const { once } = require("node:events");
const { connect } = require("node:net");
const { afterTest } = require("./clean-up");
const { runFlow } = require("./flow");
const { freePort, tcpServer, until } = require("./wait");

/** A share's client, on a loopback port or a socket path. */
async function shareClient(address) {
  const socket = connect(typeof address === "number" ? { host: "127.0.0.1", port: address } : address);
  const chunks = [];
  socket.setNoDelay().on("error", () => {});
  socket.on("data", (bytes) => chunks.push(bytes));
  afterTest(() => socket.destroy());
  await once(socket, "connect");
  const received = () => Buffer.concat(chunks);
  return Object.assign(socket, { received, untilHas: (bytes) => until(() => received().includes(bytes)) });
}

/** A gnss-share node for each entry, named share0 and so on, on a receiver that the test plays over TCP. */
async function runShares(shares, greeting) {
  const device = await tcpServer(0, (socket) => socket.write(greeting));
  const nodes = [];
  for (const [index, settings] of shares.entries()) {
    const [id, listen] = [`share${index}`, await freePort()];
    nodes.push({ id, type: "gnss-share", receiver: "rx", listen, wires: [["events"]], ...settings });
  }
  const rx = { id: "rx", type: "gnss-receiver", source: "tcp", host: "127.0.0.1", port: device.port };
  const flow = await runFlow([{ ...rx, silenceTimeout: 0 }, ...nodes]);
  const events = (topic) => flow.got.events.filter((msg) => msg.topic === topic).map((msg) => msg.payload);
  return {
    flow,
    device,
    events,
    addresses: nodes.map(({ listen }) => listen),
    emit: (bytes) => device.sockets.at(-1).write(bytes),
    warnings: (index = 0) =>
      flow
        .node(`share${index}`)
        .warn.getCalls()
        .filter((call) => call.thisValue.id === `share${index}`)
        .map((call) => call.args[0]),
    async join(index = 0) {
      await flow.untilStatus(`share${index}`, /client/);
      const count = flow.got.events.length;
      const client = await shareClient(nodes[index].listen);
      await flow.untilCount("events", count + 1);
      return client;
    },
  };
}

module.exports = { shareClient, runShares };

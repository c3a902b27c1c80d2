const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { UnixDatagram } = require("../../dist/src/clock/unix-datagram");
const { freeUdpPort, startChronyd } = require("./chronyd");
const { afterTest } = require("./clean-up");
const { runFlow } = require("./flow");

/** Feeds a SOCK refclock with true time minus `late` seconds. It returns the function that stops it. */
function feedRefclock(path, late = 0) {
  const socket = new UnixDatagram("a test");
  const timer = setInterval(() => {
    const now = Date.now();
    const sample = Buffer.alloc(40);
    sample.writeBigInt64LE(BigInt(Math.floor(now / 1000)), 0);
    sample.writeBigInt64LE(BigInt((now % 1000) * 1000), 8);
    sample.writeDoubleLE(-late + 2e-5 * Math.sin(now), 16);
    sample.writeInt32LE(0x534f434b, 36);
    try {
      socket.send(path, sample);
    } catch (error) {
      if (!["EAGAIN", "ENOENT", "ECONNREFUSED"].includes(error.code)) throw error;
    }
  }, 20);
  const stop = () => {
    clearInterval(timer);
    socket.close();
  };
  afterTest(stop);
  return stop;
}

const refclockLine = (path, options = "refid GPS") => `refclock SOCK ${path} poll -3 filter 1 ${options}`;

/** Lines that make a chronyd serve NTP on a port of loopback. */
const serving = (port, address = "127.0.0.1") => [
  `port ${port}`,
  `bindaddress ${address}`,
  "allow 127.0.0.0/8",
];

/** A second chronyd that serves this machine's time. It resolves with the line that uses it. */
async function startNtpServer(test, address = "127.0.0.1") {
  const port = await freeUdpPort();
  await startChronyd(test, [...serving(port, address), "local stratum 3"]);
  return `server ${address} port ${port} minpoll -3 maxpoll -3`;
}

/** A flow of one chronyc node. `ask` resolves with what it sends, and rejects with what it reports. */
async function runChronyc(settings) {
  if (!settings.port && !settings.socket) throw new Error("A test must name its own port or socket");
  const flow = await runFlow([{ id: "c", type: "chronyc", ...settings, wires: [["out"]] }]);
  const ask = async (msg = {}) => {
    const { error, request } = await flow.ask("c", msg, 20_000);
    if (error) throw Object.assign(new Error(error.message), { code: error.code });
    return flow.got.out.find((sent) => sent.request === request);
  };
  return { flow, ask, report: async (report, options) => (await ask({ report, options })).payload };
}

/** The reply to `request` that has this format and data. */
function replyTo(request, format, data = Buffer.alloc(0), status = 0) {
  const header = Buffer.alloc(28);
  header.set([6, 2]);
  request.copy(header, 4, 4, 6);
  header.writeUInt16BE(format, 6);
  header.writeUInt16BE(status, 8);
  request.copy(header, 16, 8, 12);
  return Buffer.concat([header, data]);
}

/** A UDP server on loopback. `answer(request, sender)` gives the datagrams to send back. */
async function udpServer(answer = () => []) {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  afterTest(() => socket.close());
  const requests = [];
  socket.on("message", async (request, sender) => {
    requests.push(request);
    for (const packet of [await answer(request, sender)].flat())
      socket.send(packet, sender.port, sender.address);
  });
  return { port: socket.address().port, socket, requests };
}

module.exports = { feedRefclock, refclockLine, serving, startNtpServer, runChronyc, replyTo, udpServer };

const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { Socket } = require("node:net");
const { delimiter, join } = require("node:path");
const { promisify } = require("node:util");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { ACK, measx, nmea } = require("../support/frames");
const { startGpsd } = require("../support/gpsd");
const { scriptedGpsd } = require("../support/gpsd-script");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { Pty } = require("../support/pty");
const { freePort, pause, tcpServer, until } = require("../support/wait");

/** GNSS_NODE_BINARIES lists further Node.js executables, as PATH lists folders. */
const NODE_BINARIES = [process.execPath, ...(process.env.GNSS_NODE_BINARIES?.split(delimiter) ?? [])];

const reading = (receiver) =>
  runFlow([
    { id: "rx", type: "gnss-receiver", host: "127.0.0.1", ...receiver },
    { id: "in", type: "gnss-in", receiver: "rx", wires: [["out"]] },
  ]);

/** The sockets that this process connects during the test. */
function clientSockets() {
  const [sockets, { connect }] = [[], Socket.prototype];
  Socket.prototype.connect = function (...options) {
    sockets.push(this);
    return connect.apply(this, options);
  };
  afterTest(() => (Socket.prototype.connect = connect));
  return sockets;
}

async function inThreeWrites(socket, record) {
  const bytes = Buffer.from(record);
  for (const [from, to] of [[0, 3], [3, 7], [7]]) {
    socket.write(bytes.subarray(from, to));
    await pause(5);
  }
}

describe("faults of sources", function () {
  this.timeout(90_000);

  for (const binary of NODE_BINARIES) {
    it(`a real port reopens at once, also in mid-open, under ${binary} (fault 3)`, async function () {
      async function inChild(module, path) {
        for (let round = 0; round < 20; round++) {
          const receiver = require(module).createReceiver({
            source: "serial",
            path,
            baud: 9600,
            silenceTimeout: 0,
          });
          receiver.attach({ state: ({ error }) => error && console.log(error.code) });
          if (round % 2 === 0) await new Promise(setImmediate);
          else await receiver.whenReady(10_000);
          await receiver.close();
        }
        console.log("done");
      }
      const sources = require.resolve("../../dist/src/receiver/sources");
      const script = `(${inChild})(...process.argv.slice(1))`;
      const { stdout } = await promisify(execFile)(binary, ["-e", script, sources, new Pty(this).path]);
      assert.equal(stdout, "done\n");
    });
  }

  it("without native binaries, recordings and gpsd work and I2C says why it does not (fault 4)", async () => {
    const [preload, path, bus] = ["no-binaries.js", "log.ubx", "bus"].map((name) =>
      join(scratchDirectory(), name),
    );
    writeFileSync(preload, 'process.dlopen = () => { throw new Error("invalid ELF header"); };');
    writeFileSync(path, measx());
    const { port } = await scriptedGpsd({ onWatch: (socket) => socket.write(ACK) });
    const sources = { file: { path }, gpsd: { host: "127.0.0.1", port }, i2c: { path: bus } };
    const nodeRed = await startNodeRed({
      nodeArguments: ["--require", preload],
      flow: onTab([
        ...Object.entries(sources).flatMap(([source, settings]) => [
          { id: `${source}-rx`, type: "gnss-receiver", source, ...settings },
          { id: `${source}-in`, type: "gnss-in", receiver: `${source}-rx`, wires: [["print"]] },
        ]),
        printer("print", "msg.topic"),
      ]),
    });
    await until(
      () => nodeRed.printed.length === 2 && /I2C is off.*npm install koffi/.test(nodeRed.log.join("\n")),
    );
    assert.deepEqual(nodeRed.printed.sort(), ["ACK-ACK", "RXM-MEASX"]);
  });

  it("survives a refusal, a reset in mid-record, split records and an error after closing (fault 5)", async () => {
    const [port, sockets] = [await freePort(), clientSockets()];
    const flow = await reading({ source: "gpsd", port });
    await flow.untilStatus("in", /gpsd not running/);
    const resetting = await tcpServer(port, (socket) =>
      socket.write('{"class":"VERS', () => setTimeout(() => socket.resetAndDestroy(), 20)),
    );
    await flow.untilStatus("in", /disconnected/);
    resetting.close();
    await scriptedGpsd({ port, write: inThreeWrites, onWatch: (socket) => inThreeWrites(socket, ACK) });
    assert.deepEqual((await flow.untilCount("out", 1, 20_000))[0].payload, ACK);
    await flow.stop();
    assert.ok(sockets.length >= 3);
    for (const socket of sockets) assert.ok(socket.destroyed && socket.emit("error", new Error("late")));
  });

  it("follows a real gpsd that is down, up, restarted and mute (fault 6)", async function () {
    const device = await tcpServer(0, (socket) => {
      const timer = setInterval(() => socket.write(nmea("GPTXT,01,01,02,hello")), 50);
      socket.on("close", () => clearInterval(timer));
    });
    const port = await freePort();
    const start = () => startGpsd(this, `tcp://127.0.0.1:${device.port}`, { port, flags: ["-b"] });
    const flow = await reading({ source: "gpsd", port, silenceTimeout: 1 });
    const resumed = async () => {
      await flow.untilCount("out", flow.got.out.length + 2, 30_000);
      await flow.untilStatus("in", /^connected/);
    };
    await flow.untilStatus("in", /gpsd not running/);
    const first = await start();
    await resumed();
    await first.stop();
    await flow.untilStatus("in", /disconnected|gpsd not running/);
    const { child } = await start();
    await resumed();
    afterTest(() => child.kill("SIGCONT"));
    child.kill("SIGSTOP");
    await flow.untilStatus("in", /no data/);
    await flow.untilStatus("in", /gpsd mute/);
    child.kill("SIGCONT");
    await resumed();
  });
});

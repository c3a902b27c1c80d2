const { get } = require("node:http");
const { connect } = require("node:net");
const { SimulatedOpenLog } = require("../../dist/src/openlog/simulator/device");
const { openLogTransport } = require("../../dist/src/openlog/simulator/transport");
const { SimulatedBoard } = require("../../dist/src/sentiboard/simulator/data-board");
const { startChronyd } = require("../support/chronyd");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { startService } = require("../support/mqtt");
const { cardReader } = require("../support/openlog");
const { Pty } = require("../support/pty");
const { ptyConsole } = require("../support/pty-console");
const { ptyReceiver } = require("../support/pty-receiver");
const { freePort } = require("../support/wait");

const NEVER_MS = 2 ** 31 - 1;

function repeat(ms, work) {
  const timer = setInterval(work, ms);
  afterTest(() => clearInterval(timer));
}

async function ptyOpenLog(test) {
  const [pty, device] = [new Pty(test), new SimulatedOpenLog({ config: { baud: 115200 } })];
  const link = await openLogTransport(device).open(
    { data: (bytes) => void pty.write(bytes) },
    { baud: 115200 },
  );
  afterTest(() => link.close());
  pty.onData = (bytes) => link.write(bytes);
  return { pty, ...cardReader(device) };
}

function ptyBoard(test) {
  const [data, board] = [new Pty(test), new SimulatedBoard(Date.now(), { imuRate: 100, driftPpm: 30 })];
  repeat(50, () => data.write(board.advance(Date.now())));
  return { data, console: ptyConsole(test).pty };
}

async function restartableBroker(respond) {
  const port = await freePort();
  let service = await startService(respond, { port });
  return {
    port,
    stop: () => service.close(),
    start: async () => (service = await startService(respond, { port })),
  };
}

/** A client that comes back whenever it is dropped. `open(heard)` makes its connection. */
function returningClient(open) {
  const client = { isServed: false };
  let connection;
  repeat(50, () => {
    connection ??= open(() => (client.isServed = true))
      .on("error", () => {})
      .on("close", () => ([connection, client.isServed] = [undefined, false]));
  });
  afterTest(() => connection?.destroy());
  return client;
}

/** The devices and servers around Node-RED. `respond` plays CloudLocate. */
async function startWorld(test, respond) {
  const world = {
    // It only answers commands: the soak writes the epochs.
    receiver: ptyReceiver(test, "F9", { port: "USB", epochMs: NEVER_MS }),
    openLog: await ptyOpenLog(test),
    board: ptyBoard(test),
    broker: await restartableBroker(respond),
    chronyd: await startChronyd(test, (own) => [
      `refclock SOCK ${own.refclockSocket} refid GPS poll 0 filter 1`,
    ]),
    sharePort: await freePort(),
    serverPort: await freePort(),
    tracks: scratchDirectory(),
  };
  world.ptys = [world.receiver.pty, world.openLog.pty, world.board.data, world.board.console];
  world.visit = (url) => [
    returningClient((heard) => connect(world.sharePort, "127.0.0.1").on("data", heard)),
    returningClient((heard) =>
      get(`${url}/gnss/events`, { agent: false }, (response) =>
        response.on("error", () => {}).on("data", () => response.statusCode === 200 && heard()),
      ),
    ),
  ];
  return world;
}

module.exports = { startWorld };

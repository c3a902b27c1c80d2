const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gzipSync } = require("node:zlib");
const { splitFrames } = require("../../dist/src/protocol/framing/framer");
const { scratchDirectory } = require("../support/clean-up");
const { envelope, header } = require("../support/envelopes");
const { runFlow } = require("../support/flow");
const { capture, capturePath } = require("../support/needs");
const { Pty } = require("../support/pty");
const { tcpServer, until } = require("../support/wait");

const SECOND = 1e8;

function recording(frames, pack = (bytes) => bytes) {
  const path = join(scratchDirectory(), "board.log");
  writeFileSync(path, pack(Buffer.concat(frames)));
  return path;
}

const read = (board, node, ...others) =>
  runFlow([
    { id: "board", type: "sentiboard-device", name: "rig", speed: 0, ...board },
    { id: "in", type: "sentiboard-in", board: "board", wires: [["out"], ["stats"]], ...node },
    ...others,
  ]);

describe("sentiboard-in", function () {
  this.timeout(30_000);

  for (const [name, layout, pack] of [
    ["mixed/mixed.log", "live"],
    ["mixed/mixed-rtcm3.log", "inserted", gzipSync],
    ["mixed/nmea.log", "counted"],
  ]) {
    it(`gives the messages and positions of ${name} from ${layout} envelopes`, async function () {
      const frames = splitFrames(capture(this, name));
      const wrapped = frames.flatMap(({ raw }, index) => {
        const times = {
          toa: (index * SECOND) / 4,
          logTime: 1.7e9 + index / 4,
          layout,
          padded: index % 3 > 0,
        };
        return [envelope({ ...times, data: raw }), envelope({ ...times, id: 2, data: [0xb5, 0x62, index] })];
      });
      const chain = (id) => [
        { id, type: "ubx-decode", wires: [[`${id}-messages`, `${id}-fix`]] },
        { id: `${id}-fix`, type: "gnss-fix", wires: [[`${id}-positions`]] },
      ];
      const flow = await read(
        { dataPath: recording(wrapped, pack) },
        { ports: "uart1", wires: [["wrapped"]] },
        {
          id: "rx",
          type: "gnss-receiver",
          name: "rig/uart1",
          source: "file",
          path: capturePath(this, name),
          speed: 0,
        },
        { id: "direct", type: "gnss-in", receiver: "rx", wires: [["bare"]] },
        ...chain("wrapped"),
        ...chain("bare"),
      );
      for (const id of ["wrapped-fix", "bare-fix"]) await flow.untilStatus(id, /end of file/);
      const content = (id) =>
        flow.got[id].map(({ topic, payload, raw, gnss }) => [topic, payload, raw, gnss.source, gnss.end]);
      assert.equal(flow.got["wrapped-messages"].length, frames.length);
      assert.deepEqual(content("wrapped-messages"), content("bare-messages"));
      assert.deepEqual(content("wrapped-positions"), content("bare-positions"));
      assert.ok(flow.got["wrapped-positions"].length > 0);
      assert.ok(flow.got["wrapped-positions"].every(({ sentiboard }) => sentiboard.id === 4));
      assert.deepEqual(
        flow.got["wrapped-messages"].map(({ sentiboard: { toa, loggedAt } }) => [toa, loggedAt]),
        frames.map((_, index) => [index / 4, layout === "live" ? undefined : 1.7e12 + index * 250]),
      );
      assert.deepEqual(flow.errors, []);
    });
  }

  it("batches a fast port by count, keeps every stamp, flushes at the end and counts errors", async () => {
    const imu = Array.from({ length: 4550 }, (_, index) =>
      envelope({ id: 6, toa: index * 50_000, data: [index, 1, 2] }),
    );
    const damaged = envelope({ id: 2, data: "abcdef" }).fill(9, 20, 21);
    const dataPath = recording([envelope({ id: 8 }), damaged, ...imu]);
    const flow = await read({ dataPath }, { batchPorts: ["SPI 1"], batchSize: "100" });
    const [{ payload }] = await flow.untilCount("stats", 1);
    const [edge, ...batches] = flow.got.out;
    assert.deepEqual([edge.topic, edge.payload.length, edge.gnss.end], ["ic", 0, true]);
    assert.deepEqual(
      batches.map(({ sentiboard }) => sentiboard.samples.length),
      [...Array(45).fill(100), 50],
    );
    assert.deepEqual(batches.map(({ gnss }) => gnss.end).slice(-2), [undefined, true]);
    assert.deepEqual(
      batches.flatMap((msg) =>
        msg.sentiboard.samples.map(({ offset, length, toa }) => [msg.payload[offset], length, toa]),
      ),
      imu.map((_, index) => [index % 256, 3, index / 2000]),
    );
    assert.deepEqual(payload.ports.spi1, { id: 6, frames: 4550, bytes: 13650, errors: 0, rate: 2000 });
    assert.deepEqual([payload.ports.rs422.errors, payload.skippedBytes], [1, damaged.length]);
    await flow.untilStatus("in", /end of file/);
  });

  it("marks the end for a port that fell silent long before", async () => {
    const filler = Array(100).fill(envelope({ id: 7, data: Buffer.alloc(30_000, 1) }));
    const flow = await read({ dataPath: recording([envelope({ data: "x" }), ...filler]) }, { ports: 4 });
    const got = await flow.untilCount("out", 2);
    assert.deepEqual(
      got.map(({ topic, gnss }) => [topic, gnss.source, gnss.end]),
      [
        ["uart1", "rig/uart1", undefined],
        ["END", "rig/uart1", true],
      ],
    );
  });

  it("paces a recording by the counter across a wrap, and loops", async () => {
    const dataPath = recording([42, 43, 44].map((seconds) => envelope({ toa: seconds * SECOND })));
    const flow = await read({ dataPath, speed: 10, loop: true });
    const got = (await flow.untilCount("out", 4)).slice(0, 4);
    assert.deepEqual(
      got.map(({ sentiboard }) => sentiboard.toa),
      [42, 43, 44, 42],
    );
    assert.ok(got[2].gnss.receivedAt - got[0].gnss.receivedAt > 100);
  });

  it("reads a port past a cut-off frame and an unplug, notices the restart and writes nothing", async function () {
    const pty = new Pty(this);
    const flow = await read({ dataPath: pty.path }, { batchPorts: "spi1" });
    await flow.untilStatus("in", /waiting for data/);
    await pty.write(Buffer.concat([header(4, 60_000), envelope({ id: 6, toa: 20 * SECOND, data: "a" })]));
    const [first] = await flow.untilCount("out", 1);
    assert.deepEqual(
      [String(first.payload), first.gnss.live, first.sentiboard.samples.length],
      ["a", true, 1],
    );
    await flow.untilStatus("in", /1 bad/);
    pty.unplug();
    await flow.untilError("LINK_LOST");
    pty.plug();
    await flow.untilStatus("in", /waiting for data/);
    await pty.write(envelope({ toa: SECOND }));
    const { sentiboard } = (await flow.untilCount("out", 2))[1];
    assert.ok(sentiboard.restarted && sentiboard.toa > 20);
    assert.equal(pty.received.length, 0);
  });

  it("reads over TCP, leaves the console shut, and reconnects after silence", async () => {
    const terminal = await tcpServer();
    const server = await tcpServer(0, (socket) => socket.write(envelope({ data: "a" })));
    const [dataPath, consolePath] = [server, terminal].map(({ port }) => `tcp://127.0.0.1:${port}`);
    const flow = await read({ dataPath, consolePath, silenceTimeout: 0.3 });
    await flow.untilError("SILENT");
    await flow.untilCount("out", 2);
    await flow.stop();
    await until(() => server.sockets.every((socket) => socket.destroyed));
    assert.equal(terminal.sockets.length, 0);
  });

  it("says so when a port sends something else", async () => {
    const server = await tcpServer(0, (socket) => {
      const timer = setInterval(() => socket.write("main> "), 50);
      socket.on("close", () => clearInterval(timer));
    });
    await (await read({ dataPath: `tcp://127.0.0.1:${server.port}` })).untilError("NOT_SENTIBOARD", 20_000);
  });

  it("ties the simulated IMU to UTC through a port that it does not send", async () => {
    const flow = await read(
      { dataPath: "simulator", imuRate: 2000 },
      { ports: "spi1", batchPorts: "spi1", statistics: 0.5 },
    );
    const msg = await until(() => flow.got.out.find(({ sentiboard }) => sentiboard.time), 20_000);
    assert.ok(Math.abs(Date.parse(msg.sentiboard.time) - msg.gnss.receivedAt) < 6000);
    assert.ok(msg.gnss.simulated && flow.got.out.every(({ topic }) => topic === "spi1"));
    await flow.untilStatus("in", /^2k\/s UTC$/);
    const { payload } = await until(() => flow.got.stats.find((stats) => stats.payload.clock.timePort));
    assert.deepEqual([payload.clock.timePort, Math.round(payload.clock.driftPpm)], ["uart1", 30]);
  });

  for (const [what, board, node, text] of [
    [
      "a board without a data port",
      () => ({ consolePath: join(scratchDirectory(), "console") }),
      {},
      /"dataPath" is empty/,
    ],
    ["an unknown port", () => ({ source: "simulator" }), { ports: "uart9" }, /"uart9", which is no port/],
    ["an address without a port", () => ({ dataPath: "tcp://127.0.0.1" }), {}, /tcp:..host:port/],
  ]) {
    it(`refuses ${what}`, async () =>
      assert.match((await (await read(board(), node)).ask("in", {})).error.message, text));
  }

  for (const [what, board, status] of [
    ["a missing recording", () => ({ dataPath: join(scratchDirectory(), "no.log") }), /file missing/],
    ["a missing port", () => ({ dataPath: join(scratchDirectory(), "port") }), /port missing/],
    ["a file without frames", () => ({ dataPath: recording([Buffer.from("text")]) }), /not sentiboard/],
  ]) {
    it(`names ${what}`, async () => (await read(board())).untilStatus("in", status));
  }
});

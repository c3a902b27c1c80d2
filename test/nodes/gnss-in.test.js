const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gzipSync } = require("node:zlib");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { ACK, bytes, nmea } = require("../support/frames");
const { Pty } = require("../support/pty");
const { ptyReceiver } = require("../support/pty-receiver");
const { freePort, pause, tcpServer, until } = require("../support/wait");

const reading = (receiver, ...more) =>
  runFlow([
    { id: "rx", type: "gnss-receiver", ...receiver },
    { id: "in", type: "gnss-in", receiver: "rx", wires: [["out"]] },
    ...more,
  ]);
const second = (number) =>
  nmea(`GNGLL,4730.0000,N,00815.0000,E,1200${String(number).padStart(2, "0")}.00,A,A`);

function fileWith(content) {
  const path = join(scratchDirectory(), "log.ubx");
  writeFileSync(path, content);
  return path;
}

describe("gnss-in", () => {
  it("finds the baud rate by listening, and writes nothing (fault 21)", async function () {
    const { pty } = ptyReceiver(this, "F9", { baud: 115200 });
    const flow = await reading({ name: "roof", path: pty.path });
    await flow.untilStatus("in", /^115200 baud/);
    const [{ topic, payload, raw, gnss }] = await flow.untilCount("out", 1);
    assert.equal(payload.toString("latin1", 3, 6), topic);
    assert.deepEqual(
      [raw, gnss],
      [payload, { protocol: "nmea", source: "roof", receivedAt: gnss.receivedAt, live: true }],
    );
    assert.ok(flow.statuses.in.includes("finding baud rate"));
    assert.equal(pty.received.length, 0);
  });

  it("says when its data is simulated or replayed", async () => {
    const simulated = await reading({ source: "simulator" });
    await simulated.untilStatus("in", /^simulated$/);
    await simulated.stop();
    const replayed = await reading({ source: "file", path: fileWith(Buffer.concat([1, 2, 3].map(second))) });
    await replayed.untilStatus("in", /^replaying$/);
  });

  it("says when a fixed baud rate is wrong", async function () {
    const { pty } = ptyReceiver(this, "F9", { baud: 38400 });
    const flow = await reading({ path: pty.path, baud: "9600" });
    assert.match((await flow.untilError("WRONG_BAUD")).error.message, /noise at 9600 baud/);
    await flow.untilStatus("in", /wrong baud rate/);
  });

  it("stamps a frame when its first byte is read, and is not held up by a false header", async function () {
    const pty = new Pty(this);
    const flow = await reading({ path: pty.path, baud: 9600 });
    await flow.untilStatus("in", /waiting for data/);
    await pty.write(Buffer.concat([bytes("B5 62 01 35 00 10"), ACK.subarray(0, 1)]));
    await pause(200);
    const restAt = Date.now();
    await pty.write(ACK.subarray(1));
    assert.ok((await flow.untilCount("out", 1))[0].gnss.receivedAt < restAt);
  });

  it("follows a server that is down, up, restarted and mute (faults 5 and 6)", async () => {
    const port = await freePort();
    const flow = await reading({ source: "tcp", host: "127.0.0.1", port, silenceTimeout: 0.5 });
    await flow.untilStatus("in", /connection refused/);
    const resetting = await tcpServer(port, (socket) =>
      socket.write(ACK.subarray(0, 4), () => setTimeout(() => socket.resetAndDestroy(), 20)),
    );
    await flow.untilStatus("in", /disconnected/);
    resetting.close();
    let isMute = true;
    const server = await tcpServer(port, async (socket) => {
      for (const [from, to] of isMute ? [] : [[0, 3], [3, 7], [7]]) {
        socket.write(ACK.subarray(from, to));
        await pause(10);
      }
    });
    await flow.untilStatus("in", /no data/);
    isMute = false;
    assert.deepEqual((await flow.untilCount("out", 1))[0].payload, ACK);
    await flow.stop();
    server.sockets.at(-1).resetAndDestroy();
    await pause(50);
    assert.deepEqual(
      flow.errors.map(({ error }) => error.code),
      ["CONNECTION_REFUSED", "LINK_LOST", "SILENT"],
    );
  });

  it("plays a gzipped file from its first frame to its end", async () => {
    const path = fileWith(gzipSync(Buffer.concat([0, 1, 2].map(second))).subarray(0, -4));
    const flow = await reading({ source: "file", path, speed: 0 });
    await flow.untilStatus("in", /end of file/);
    assert.deepEqual(
      flow.got.out.map(({ payload }) => payload),
      [0, 1, 2].map(second),
    );
    assert.deepEqual(
      flow.got.out.map(({ gnss }) => [gnss.source, gnss.live, gnss.end]),
      [undefined, undefined, true].map((end) => ["log.ubx", false, end]),
    );
  });

  it("keeps the recording's pace, and loops", async () => {
    const flow = await reading({
      source: "file",
      path: fileWith(Buffer.concat([0, 2].map(second))),
      speed: 10,
      loop: true,
    });
    const [first, next, again] = await flow.untilCount("out", 3);
    assert.ok(next.gnss.receivedAt - first.gnss.receivedAt >= 190);
    assert.deepEqual(again.payload, first.payload);
  });

  it("explains a file without frames, and bad settings", async () => {
    const flow = await reading({ source: "file", path: fileWith("hello"), loop: true });
    await flow.untilError("NOT_GNSS");
    await flow.stop();
    const other = await reading({ source: "serial" }, { id: "write", type: "gnss-out", receiver: "rx" });
    assert.match((await other.ask("write", { payload: ACK })).error.message, /"path" is empty/);
  });
});

describe("gnss-out", () => {
  it("writes in order, and refuses what is not bytes", async () => {
    const server = await tcpServer();
    const flow = await reading(
      { source: "tcp", host: "127.0.0.1", port: server.port },
      { id: "write", type: "gnss-out", receiver: "rx" },
    );
    for (const payload of [ACK, [1, 2], "$PXYZQ,1,2*59"]) flow.send("write", { payload });
    flow.send("write", { payload: { clsID: 6 }, raw: ACK });
    const wanted = Buffer.concat([ACK, Buffer.of(1, 2), nmea("PXYZQ,1,2"), ACK]);
    await until(() => server.received().equals(wanted));
    assert.equal((await flow.ask("write", { payload: 5 })).error.code, "BAD_INPUT");
  });

  it("fails with the link's own reason", async () => {
    const flow = await reading(
      { path: join(scratchDirectory(), "absent") },
      { id: "write", type: "gnss-out", receiver: "rx" },
    );
    const { error } = await flow.ask("write", { payload: ACK });
    assert.deepEqual([error.code, /does not exist/.test(error.message)], ["LINK_DOWN", true]);
  });
});

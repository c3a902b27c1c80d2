const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { bytes, nmea, splitFrames, ubx } = require("../support/frames");
const { runShares, shareClient } = require("../support/share");
const { freePort, pause, tcpServer, until } = require("../support/wait");

const TEXT = nmea("GPTXT,01,01,02,hello");
const RTCM = bytes("D3 00 13 3E D7 D3 02 02 98 0E DE EF 34 B4 BD 62 AC 09 41 98 6F 33 36 0B 98");
const numbered = (number) => ubx(0x7e, 1, [number, 2, 3, 4]);
const [A, B, C] = [1, 2, 3].map(numbered);
const start = (...shares) => runShares(shares, TEXT);
const writable = (more) => ({ readOnly: false, ...more });

describe("gnss-share", () => {
  describe("to clients", () => {
    it("sends whole frames of the chosen protocols, also to a client that joins inside one", async () => {
      const rig = await start({}, { protocols: "NMEA" }, { protocols: ["rtcm", "ubx"] });
      await rig.flow.untilStatus("share0", /^0 clients$/);
      rig.emit(A.subarray(0, 7));
      const [all, text, binary] = [await rig.join(0), await rig.join(1), await rig.join(2)];
      const corrupt = Buffer.from(B).fill(9, 7, 8);
      const unended = TEXT.subarray(0, -2);
      rig.emit(Buffer.concat([A.subarray(7), Buffer.from("noise"), corrupt, unended, RTCM, C]));
      await Promise.all([all.untilHas(C), binary.untilHas(C), text.untilHas(TEXT)]);
      assert.deepEqual(all.received(), Buffer.concat([A, TEXT, RTCM, C]));
      assert.deepEqual(text.received(), TEXT);
      assert.deepEqual(binary.received(), Buffer.concat([A, RTCM, C]));
    });

    it("counts its clients, turns away those past the limit, and shows a lost receiver", async () => {
      const rig = await start({ maxClients: "2" });
      const [first, second, third] = [await rig.join(), await rig.join(), await rig.join()];
      await until(() => third.destroyed);
      await rig.flow.untilStatus("share0", /^2 clients$/);
      first.destroy();
      await rig.flow.untilCount("events", 4);
      assert.deepEqual(
        rig.flow.got.events.map(({ topic, payload }) => [topic, payload.clients, payload.reason]),
        [
          ["connect", 1, undefined],
          ["connect", 2, undefined],
          ["drop", 2, "too-many"],
          ["disconnect", 1, undefined],
        ],
      );
      assert.equal(rig.events("connect")[1].client, `127.0.0.1:${second.localPort}`);
      rig.device.close();
      await rig.flow.untilStatus("share0", /^1 client, no data$/);
      await tcpServer(rig.device.port, (socket) => socket.write(A));
      await second.untilHas(A);
    });

    it("drops a client that stops reading during a fast replay, and another misses nothing", async () => {
      const directory = scratchDirectory();
      const [path, listen] = [join(directory, "log.ubx"), join(directory, "socket")];
      const frames = Array.from({ length: 256 }, (_, index) => ubx(0x7e, 1, Array(1000).fill(index)));
      writeFileSync(path, Buffer.concat(frames));
      const flow = await runFlow([
        { id: "rx", type: "gnss-receiver", source: "file", path, speed: 0, loop: true },
        { id: "share", type: "gnss-share", receiver: "rx", listen, wires: [["events"]] },
      ]);
      await flow.untilStatus("share", /clients/);
      const reader = await shareClient(listen);
      (await shareClient(listen)).pause();
      const { topic, payload } = (await flow.untilCount("events", 3, 25_000))[2];
      assert.deepEqual([topic, payload.reason, payload.client], ["drop", "too-slow", `${listen}#2`]);
      const { bytesRead } = reader;
      await until(() => reader.bytesRead > bytesRead + 500_000);
      const numbers = splitFrames(reader.received()).map(({ raw }) => raw[6]);
      assert.ok(numbers.length > 4000);
      assert.ok(numbers.every((number, index) => number === (numbers[0] + index) % 256));
    });
  });

  describe("from clients", () => {
    it("discards and counts by default, and says once how to allow writes", async () => {
      const rig = await start({});
      const client = await rig.join();
      client.write(A);
      await until(() => rig.warnings().length > 0);
      client.end(B);
      const { bytesDiscarded, framesWritten } = await until(() => rig.events("disconnect")[0]);
      assert.deepEqual([bytesDiscarded, framesWritten, rig.device.received().length], [24, 0, 0]);
      assert.equal(rig.warnings().length, 1);
      assert.match(rig.warnings()[0], /untick "Read-only"/);
    });

    it("writes whole frames only, up to the last that a leaving client sent", async () => {
      const rig = await start(writable({ writeLockTimeout: 0 }));
      const [slow, quick] = [await rig.join(), await rig.join()];
      slow.write(A.subarray(0, 7));
      quick.write(B);
      await until(() => rig.device.received().includes(B));
      slow.end(Buffer.concat([A.subarray(7), Buffer.from("xyz"), RTCM, TEXT.subarray(0, -2)]));
      const { framesWritten, bytesDiscarded } = await until(() => rig.events("disconnect")[0]);
      await until(() => rig.device.received().includes(TEXT));
      assert.deepEqual(rig.device.received(), Buffer.concat([B, A, RTCM, TEXT]));
      assert.deepEqual([framesWritten, bytesDiscarded], [3, 3]);
    });

    it("loses nothing of a burst that is larger than any queue", async () => {
      const rig = await start(writable());
      const burst = Buffer.concat(
        Array.from({ length: 1500 }, (_, n) => ubx(0x7e, 1, Array(999).fill(n % 256))),
      );
      (await rig.join()).end(burst);
      await until(() => rig.device.received().length >= burst.length);
      assert.ok(rig.device.received().equals(burst));
    });

    it("holds the write lock across the shares of a receiver, until the holder leaves", async () => {
      const rig = await start(writable({ writeLockTimeout: 600 }), writable());
      const [holder, other] = [await rig.join(0), await rig.join(1)];
      holder.write(A);
      await until(() => rig.device.received().includes(A));
      other.write(C);
      await pause(100);
      holder.end(B);
      await until(() => rig.device.received().includes(C));
      assert.deepEqual(rig.device.received(), Buffer.concat([A, B, C]));
    });

    it("discards what waits for a lock that stays held, and writes again once it lapses", async () => {
      const rig = await start(writable({ writeLockTimeout: 1 }));
      const [holder, other] = [await rig.join(), await rig.join()];
      await until(() => holder.write(A) && rig.device.received().includes(A));
      other.write(B);
      await until(() => holder.write(A) && rig.warnings().length > 0);
      assert.match(rig.warnings()[0], new RegExp(`:${holder.localPort} holds the write lock`));
      other.write(C);
      await until(() => rig.device.received().includes(C));
      assert.ok(!rig.device.received().includes(B));
    });

    it("drops a client that speaks HTTP, and writes nothing of its request", async () => {
      const rig = await start(writable());
      (await rig.join()).write(Buffer.concat([Buffer.from("POST / HTTP/1.1\r\n\r\n"), A]));
      const { reason, framesWritten } = await until(() => rig.events("drop")[0]);
      assert.deepEqual([reason, framesWritten, rig.device.received().length], ["http", 0, 0]);
    });

    it("says that a recording takes no input", async () => {
      const [path, listen] = [join(scratchDirectory(), "log.nmea"), await freePort()];
      writeFileSync(path, TEXT);
      const flow = await runFlow([
        { id: "rx", type: "gnss-receiver", source: "file", path },
        { id: "share", type: "gnss-share", receiver: "rx", listen, readOnly: false },
      ]);
      await flow.untilStatus("share", /end of file/);
      (await shareClient(listen)).write(A);
      assert.match(await until(() => flow.node("share").warn.lastCall?.args[0]), /12 bytes.*is a recording/);
    });
  });

  it("explains an address in use once, takes it when it comes free, and frees it on closing", async () => {
    const squatter = await tcpServer();
    const rig = await start({ listen: `127.0.0.1:${squatter.port}` });
    assert.match((await rig.flow.untilError("ADDRESS_IN_USE")).error.message, /choose another address/);
    await rig.flow.untilStatus("share0", /^address in use$/);
    squatter.close();
    await rig.flow.untilStatus("share0", /^0 clients$/);
    const client = await shareClient(squatter.port);
    assert.equal(rig.flow.errors.length, 1);
    await rig.flow.stop();
    await until(() => client.destroyed);
    await tcpServer(squatter.port);
  });

  it("explains a bad setting", async () => {
    const rig = await start({ listen: "gps.sock" });
    assert.match(rig.flow.node("share0").error.lastCall.args[0], /"listen" is "gps.sock".*full path/);
  });
});

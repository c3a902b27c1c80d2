const assert = require("node:assert/strict");
const dns = require("node:dns/promises");
const fc = require("fast-check");
const { encodeAddress, readAddress } = require("../../dist/src/chronyc/address");
const { readAnswer } = require("../../dist/src/chronyc/answer");
const { Chronyd } = require("../../dist/src/chronyc/chronyd");
const queries = {
  ...require("../../dist/src/chronyc/clients"),
  ...require("../../dist/src/chronyc/queries"),
};
const { floatWord, int32s, parseReply, readFloat } = require("../../dist/src/chronyc/wire");
const { GnssError } = require("../../dist/src/common/errors");
const { replyTo, udpServer } = require("../support/chronyc");
const { afterTest } = require("../support/clean-up");
const { until } = require("../support/wait");

const SEEDED = { seed: 323, numRuns: 2000 };
const commandOf = (request) => request.readUInt16BE(4);
const activity = (request, online) => replyTo(request, 12, int32s(online, 0, 0, 0, 0));

async function talkTo(answer, timeout = 10) {
  const server = await udpServer(answer);
  const chronyd = new Chronyd({ host: "127.0.0.1", port: server.port, socket: "", timeout, refid: "" });
  afterTest(() => chronyd.close());
  return { ...server, chronyd, report: async (name) => (await chronyd.report(name)).payload };
}

describe("chrony's wire format", () => {
  it("gives any reply a record that survives JSON, or an error of ours", () => {
    const layouts = Object.values(queries).flatMap(
      (query) => query.layouts?.map((layout) => [query, layout]) ?? [],
    );
    // Small bytes make the address families and enumerations valid often enough.
    const byte = fc.oneof(fc.constant(0), fc.nat(3), fc.nat(255));
    const bytes = fc.array(byte, { minLength: 520, maxLength: 520 }).map((list) => Buffer.from(list));
    let records = 0;
    const check = ([query, { format, bytes: needed }], data, length, isFramed) => {
      const packet = isFramed
        ? replyTo(Buffer.alloc(12), format, data.subarray(0, length))
        : data.subarray(0, length);
      const reply = parseReply(packet);
      if (!reply) return;
      let record;
      try {
        record = readAnswer(query, reply);
      } catch (error) {
        assert.ok(error instanceof GnssError && !(isFramed && length >= needed), error);
        return;
      }
      assert.ok(!isFramed || length >= needed);
      if (record === undefined) return;
      assert.deepEqual(JSON.parse(JSON.stringify(record)), record);
      records++;
    };
    fc.assert(fc.property(fc.constantFrom(...layouts), bytes, fc.nat(520), fc.boolean(), check), SEEDED);
    assert.ok(records > 300);
  });

  it("reads and writes floats as chrony does", () => {
    assert.equal(readFloat(Buffer.from("f6c985f0", "hex"), 0).toFixed(9), "0.012300000");
    assert.equal(int32s(floatWord(0.0123)).toString("hex"), "f6c985f0");
    const isKept = (value) =>
      Math.abs(readFloat(int32s(floatWord(value)), 0) - value) <= Math.abs(value) / 2 ** 23 + 1e-26;
    fc.assert(fc.property(fc.double({ min: -1e9, max: 1e9, noNaN: true }), isKept), SEEDED);
  });

  it("keeps an IPv6 address in any spelling", () => {
    const canonical = (address) => new URL(`http://[${address}]`).hostname;
    const isKept = (address) => canonical(readAddress(encodeAddress(address), 0)) === canonical(address);
    fc.assert(fc.property(fc.ipV6(), isKept), { ...SEEDED, numRuns: 300 });
  });
});

describe("talking to chronyd", () => {
  it("repeats a lost request with the next attempt number", async () => {
    const { report, requests } = await talkTo((request) => (request[7] < 2 ? [] : activity(request, 5)), 2);
    assert.equal((await report("activity")).online, 5);
    assert.deepEqual(
      requests.map((request) => request.readUInt16BE(6)),
      [0, 1, 2],
    );
  });

  it("ignores replies from elsewhere, to other requests, and of other kinds", async () => {
    const unknownSetting = await udpServer();
    const changed = (packet, offset) => packet.fill(packet[offset] ^ 1, offset, offset + 1);
    const { report } = await talkTo(async (request, { port }) => {
      await new Promise((resolve) =>
        unknownSetting.socket.send(activity(request, 1), port, "127.0.0.1", resolve),
      );
      const wrong = [1, 2, 5, 19].map((offset) => changed(activity(request, 2), offset));
      return [...wrong, Buffer.from("hello"), activity(request, 3)];
    });
    assert.equal((await report("activity")).online, 3);
  });

  it("reads the 64-bit server statistics of chrony 4.4, and pads its request for them", async () => {
    const data = Buffer.alloc(168, 0xff);
    for (let index = 0; index < 17; index++) data.writeBigUInt64BE(2n ** 40n + BigInt(index), 8 * index);
    const { report, requests } = await talkTo((request) => replyTo(request, 25, data));
    const stats = await report("serverstats");
    const places = [
      "ntpHits",
      "commandHits",
      "logDrops",
      "ntpSpanSeconds",
      "ntpKernelRxTimestamps",
      "ntpHardwareTxTimestamps",
    ];
    assert.deepEqual(
      places.map((name) => stats[name] - 2 ** 40),
      [0, 2, 6, 10, 13, 16],
    );
    assert.deepEqual([Object.keys(stats).length, requests[0].length], [17, 196]);
  });

  it("reads the clients, the statistics and the health of chrony 3, which lacks the later requests", async () => {
    const client = (address, hits) =>
      Buffer.concat([
        encodeAddress(address),
        int32s(hits, 2, 3, 4),
        Buffer.of(6, 127, 0xfe, 0),
        int32s(9, -1),
      ]);
    const page = Buffer.concat([int32s(16, 16, 2), client("192.0.2.1", 50), client("192.0.2.2", 1)], 396);
    const replies = {
      14: [2, int32s(1)],
      15: [3, Buffer.concat([encodeAddress("192.0.2.9")], 48)],
      33: [5, Buffer.alloc(76)],
      34: [6, Buffer.alloc(56)],
      54: [14, int32s(1, 2, 3, 4, 5)],
      55: [15, page],
    };
    const { chronyd, report } = await talkTo((request) => {
      const [format, data] = replies[commandOf(request)] ?? [];
      if (!format) return replyTo(request, 1, undefined, 3);
      return request.length < 28 + data.length
        ? replyTo(request, 1, undefined, 19)
        : replyTo(request, format, data);
    });
    assert.equal((await report("clients")).length, 2);
    assert.deepEqual((await chronyd.report("clients", { minPackets: 10 })).payload, [
      {
        address: "192.0.2.1",
        ntp: { hits: 50, drops: 3, interval: 6, limitedInterval: -2, age: 9 },
        command: { hits: 2, drops: 4 },
      },
    ]);
    assert.deepEqual(await report("serverstats"), {
      ntpHits: 1,
      commandHits: 2,
      ntpDrops: 3,
      commandDrops: 4,
      logDrops: 5,
    });
    assert.equal((await report("health")).state, "missing");
    await assert.rejects(report("selectdata"), { code: "UNSUPPORTED", message: /needs 4\.0/ });
  });

  it("starts no second look-up of a name while the first hangs", async () => {
    const { chronyd, report } = await talkTo((request) => activity(request, 5));
    const [{ lookup }, pending] = [dns, []];
    afterTest(() => (dns.lookup = lookup));
    dns.lookup = () => new Promise((resolve) => pending.push(resolve));
    const hasty = new Chronyd({ ...chronyd.settings, timeout: 0.01 });
    for (let poll = 0; poll < 3; poll++)
      await assert.rejects(hasty.report("activity"), { code: "HOST_UNKNOWN" });
    assert.equal(pending.length, 1);
    dns.lookup = lookup;
    pending[0]([{ address: "127.0.0.1", family: 4 }]);
    assert.equal((await report("activity")).online, 5);
  });

  it("lists again when a source vanishes on the way, and skips unresolved ones", async () => {
    const sources = ["192.0.2.1", "192.0.2.2", "192.0.2.3"].map(encodeAddress);
    sources.push(Buffer.alloc(20).fill(3, 17, 18));
    const { report } = await talkTo((request) => {
      if (commandOf(request) === 14) return replyTo(request, 2, int32s(sources.length));
      const source = commandOf(request) === 15 && sources[request.readInt32BE(20)];
      if (sources.length === 4) sources.shift();
      return source ? replyTo(request, 3, Buffer.concat([source], 48)) : replyTo(request, 1, undefined, 4);
    });
    assert.deepEqual(
      (await report("sources")).map(({ name }) => name),
      ["192.0.2.2", "192.0.2.3"],
    );
  });

  it("does not follow an endless list or an unknown format", async () => {
    const client = Buffer.concat([encodeAddress("192.0.2.1")], 60);
    const { report } = await talkTo((request) => {
      if (commandOf(request) === 14) return replyTo(request, 2, int32s(-1));
      if (commandOf(request) === 33) return replyTo(request, 5, int32s(0));
      if (commandOf(request) === 44) return activity(request, 1).fill(5, 0, 1);
      if (commandOf(request) === 54) return replyTo(request, 99);
      return replyTo(request, 21, Buffer.concat([int32s(100, 8, 8), ...Array(8).fill(client)]));
    });
    for (const name of ["sources", "clients", "tracking"])
      await assert.rejects(report(name), { code: "BAD_REPLY" });
    for (const name of ["serverstats", "activity"])
      await assert.rejects(report(name), { code: "UNSUPPORTED" });
  });

  it("bounds what waits, and ends it all on close", async () => {
    const { chronyd, requests } = await talkTo(undefined, 60);
    const codes = (count, start) =>
      Promise.all(Array.from({ length: count }, () => start().catch(({ code }) => code)));
    const reports = codes(33, () => chronyd.report("tracking"));
    const waits = codes(17, () => chronyd.waitForSync({ timeout: 3600 }));
    await until(() => requests.length >= 17);
    await chronyd.close();
    assert.deepEqual(await reports, [...Array(32).fill("CLOSED"), "QUEUE_FULL"]);
    assert.deepEqual(await waits, [...Array(16).fill("CLOSED"), "QUEUE_FULL"]);
  });
});

const assert = require("node:assert/strict");
const { readFileSync, writeFileSync } = require("node:fs");
const { createServer } = require("node:net");
const { once } = require("node:events");
const { join } = require("node:path");
const { gzipSync } = require("node:zlib");
const fileNodes = require("@node-red/nodes/core/storage/10-file");
const { isDamagedBinary } = require("../../dist/nodes/shared/message-kind");
const { splitFrames } = require("../../dist/src/protocol/framing/framer");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { SPELLINGS } = require("../support/hex-spellings");
const { capture } = require("../support/needs");
const { until } = require("../support/wait");

const pathOf = (name) => join(__dirname, "../inputs", name);
const topics = (messages) => messages.map(({ topic }) => topic).filter((topic) => topic !== "END");
const FILES = {
  "hex-capture.txt": ["NAV-PVT", "NAV-PVT", "NAV-PVT"],
  "no-checksum.nmea": ["RMC", "GGA", "RMC", "GGA", "RMC", "GGA"],
  "packet-log.jsonl": ["TXT", "NAV-PVT", "NAV-PVT", "NAV-PVT"],
};

describe("recordings that are text", () => {
  for (const [name, expected] of Object.entries(FILES)) {
    it(`reach a flow in every way: ${name}`, async () => {
      const packed = join(scratchDirectory(), "log.gz");
      writeFileSync(packed, gzipSync(readFileSync(pathOf(name))));
      const formats = ["utf8", "lines", "", "stream"];
      const flow = await runFlow(
        [
          ...[pathOf(name), packed].flatMap((path, n) => [
            { id: `r${n}`, type: "gnss-receiver", source: "file", path, speed: 0 },
            { id: `in${n}`, type: "gnss-in", receiver: `r${n}`, wires: [[`played${n}`]] },
          ]),
          ...formats.flatMap((format, n) => [
            {
              id: `f${n}`,
              type: "file in",
              filename: pathOf(name),
              filenameType: "str",
              format,
              wires: [[`d${n}`]],
            },
            { id: `d${n}`, type: "ubx-decode", wires: [[`read${n}`]] },
          ]),
        ],
        { otherNodes: [fileNodes] },
      );
      formats.forEach((_, n) => flow.send(`f${n}`, {}));
      for (const [id, got] of Object.entries(flow.got)) {
        await until(() => got.at(-1)?.gnss.end);
        assert.deepEqual(topics(got), expected, id);
      }
      assert.deepEqual(flow.errors, []);
    });

    it(`are decoded at once when a line is injected: ${name}`, async () => {
      const flow = await runFlow([
        { id: "d", type: "ubx-decode", allowMissingChecksum: true, wires: [["out"]] },
      ]);
      for (const payload of readFileSync(pathOf(name), "utf8").trim().split(/\r?\n/))
        flow.send("d", { payload });
      assert.deepEqual(topics(await flow.untilCount("out", expected.length)), expected);
    });
  }

  it("may be records of a packet log that an MQTT or JSON node has parsed", async () => {
    const flow = await runFlow([{ id: "d", type: "ubx-decode", wires: [["out"]] }]);
    for (const payload of readFileSync(pathOf("packet-log.jsonl"), "utf8")
      .trim()
      .split("\n")
      .map(JSON.parse)) {
      flow.send("d", { payload: { ...payload, out: true } });
      flow.send("d", { payload });
    }
    assert.deepEqual(topics(await flow.untilCount("out", 4)), FILES["packet-log.jsonl"]);
  });

  it("are not taken for damaged binary when they are UTF-16 with a column of characters", () => {
    const text = SPELLINGS["u-center"]([Buffer.from("b5620a0400000e34d3", "hex")]);
    assert.equal(isDamagedBinary(Buffer.from(text, "utf16le").toString()), false);
    assert.equal(isDamagedBinary(Buffer.from("d300133ed000", "hex").toString()), true);
  });

  it("may lack checksums on a live link only if the option is on", async () => {
    const bytes = Buffer.concat([
      readFileSync(pathOf("no-checksum.nmea")),
      Buffer.from("$GNTXT,01,01,02,ANTSTATUS=OK*25\r\n"),
    ]);
    const server = createServer((socket) =>
      socket
        .on("error", () => {})
        .resume()
        .write(bytes),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    afterTest(() => void server.close());
    const link = { type: "gnss-receiver", source: "tcp", host: "127.0.0.1", port: server.address().port };
    const flow = await runFlow([
      { id: "r0", ...link },
      { id: "r1", ...link, allowMissingChecksum: true },
      { id: "in0", type: "gnss-in", receiver: "r0", wires: [["strict"]] },
      { id: "in1", type: "gnss-in", receiver: "r1", wires: [["lenient"]] },
      { id: "d", type: "ubx-decode", wires: [["decoded"]] },
    ]);
    flow.send("d", { payload: bytes });
    assert.deepEqual(topics(await flow.untilCount("lenient", 7)), [...FILES["no-checksum.nmea"], "TXT"]);
    for (const id of ["strict", "decoded"]) assert.deepEqual(topics(await flow.untilCount(id, 1)), ["TXT"]);
  });

  it("give snapshot-solve its ephemerides and its measurements", async function () {
    const frames = splitFrames(capture(this, "measx/open-sky-cold-start.ubx"));
    const named = (wanted) => frames.filter(({ name }) => name === wanted).map(({ raw }) => raw);
    const path = join(scratchDirectory(), "subframes.txt.gz");
    writeFileSync(path, gzipSync(SPELLINGS.spaces(named("RXM-SFRBX"))));
    const flow = await runFlow([{ id: "s", type: "snapshot-solve", path, wires: [["out"], []] }]);
    const measx = named("RXM-MEASX").at(-1);
    const rawx = named("RXM-RAWX").at(-1);
    const time = new Date(
      Date.UTC(1980, 0, 6) + (rawx.readUInt16LE(14) * 604_800 + rawx.readDoubleLE(6) - 18) * 1000,
    );
    const payloads = [measx, SPELLINGS["u-center"]([measx]), Buffer.from(measx.toString("base64"))];
    for (const payload of payloads) flow.send("s", { payload, measurement: { time: time.toISOString() } });
    const [first, ...others] = await flow.untilCount("out", payloads.length, 20_000);
    for (const { payload } of others) assert.equal(payload.lat.toFixed(5), first.payload.lat.toFixed(5));
  });
});

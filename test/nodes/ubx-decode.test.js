const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { runFlow } = require("../support/flow");
const { ACK, measx, ubx } = require("../support/frames");

const decoding = (settings) => runFlow([{ id: "decode", type: "ubx-decode", ...settings, wires: [["out"]] }]);

describe("ubx-decode", () => {
  it("keeps interleaved sources apart, and other properties with them", async () => {
    const flow = await decoding();
    for (const part of [ACK.subarray(0, 4), ACK.subarray(4)]) {
      for (const source of ["a", "b"]) flow.send("decode", { payload: part, gnss: { source }, site: source });
    }
    const messages = await flow.untilCount("out", 2);
    assert.deepEqual(
      messages.map(({ topic, payload, raw, gnss, site }) => [topic, payload, raw, gnss.source, site]),
      ["a", "b"].map((source) => ["ACK-ACK", { clsID: 6, msgID: 0x8a }, ACK, source, source]),
    );
  });

  it("marks what is unknown or faulty, counts noise, and refuses what is not bytes", async () => {
    const flow = await decoding();
    await flow.ask("decode", { payload: Buffer.concat([Buffer.of(1, 2, 3), ubx(0x7e, 1), ubx(1, 7, [1])]) });
    const [unknown, faulty] = await flow.untilCount("out", 2);
    assert.deepEqual([unknown.topic, unknown.gnss.unknown], ["UBX-7E-01", true]);
    assert.match(faulty.gnss.error, /NAV-PVT cannot be decoded/);
    await flow.untilStatus("decode", /2 sent, 1 faulty, 3 B noise/);
    assert.equal((await flow.ask("decode", { payload: { lat: 1 } })).error.code, "BAD_INPUT");
  });

  it("gives the fields as JSON text, which the nodes behind it still take", async () => {
    const flow = await runFlow([
      { id: "decode", type: "ubx-decode", output: "json", wires: [["out", "fix", "encode"]] },
      { id: "fix", type: "gnss-fix", wires: [["positions"]] },
      { id: "encode", type: "ubx-encode", wires: [["frames"]] },
    ]);
    const pvt = encode("NAV-PVT", { fixType: 3, flags: { gnssFixOK: true }, lat: 47.5, lon: 8.5 });
    const frames = [ACK, ubx(0x7e, 1), pvt];
    await flow.ask("decode", { payload: Buffer.concat(frames), filename: "log.ubx" });
    const [ack, unknown] = await flow.untilCount("out", 3);
    assert.deepEqual([ack.payload, unknown.payload], ['{"clsID":6,"msgID":138}', "{}"]);
    const [{ payload }] = await flow.untilCount("positions", 1);
    assert.deepEqual([payload.lat, payload.lon], [47.5, 8.5]);
    const encoded = await flow.untilCount("frames", 3);
    assert.deepEqual(
      encoded.map(({ payload }) => payload),
      frames,
    );
  });

  it("passes on an end of a recording that comes without a frame", async () => {
    const flow = await decoding();
    await flow.ask("decode", { payload: {}, gnss: { source: "a", end: true } });
    const [{ topic, gnss }] = await flow.untilCount("out", 1);
    assert.deepEqual([topic, gnss.source, gnss.end], ["END", "a", true]);
  });

  it("keeps the listed names, and still passes on the end of a recording", async () => {
    const flow = await decoding({ names: "ubx-rxm-*" });
    await flow.ask("decode", {
      payload: Buffer.concat([...Array(500).fill(measx()), ACK]),
      filename: "log.ubx",
    });
    const topics = (await flow.untilCount("out", 501)).map(({ topic }) => topic);
    assert.deepEqual(topics, [...Array(500).fill("RXM-MEASX"), "END"]);
    assert.equal(flow.got.out[0].gnss.live, false);
  });
});

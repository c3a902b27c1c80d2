const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");
const { ACK, measx, nmea, ubx } = require("../support/frames");

const encoder = (settings) => ({ id: "encode", type: "ubx-encode", ...settings, wires: [["out"]] });
const payloads = async (flow, count) => (await flow.untilCount("out", count)).map(({ payload }) => payload);

describe("ubx-encode", () => {
  it("encodes fields, and polls when there are none", async () => {
    const flow = await runFlow([encoder()]);
    for (const payload of [{ clsID: 6, msgID: 0x8a }, '{"clsID":6,"msgID":138}'])
      flow.send("encode", { topic: "ACK-ACK", payload });
    for (const payload of [undefined, "", {}, Date.now()]) flow.send("encode", { topic: "NAV-PVT", payload });
    assert.deepEqual(await payloads(flow, 6), [ACK, ACK, ...Array(4).fill(ubx(1, 7))]);
  });

  it("takes the name and fields of its dialog, and lets the payload replace fields", async () => {
    const flow = await runFlow([encoder({ message: "ACK-ACK", fields: '{"clsID":6,"msgID":1}' })]);
    flow.send("encode", { topic: "other" });
    flow.send("encode", { payload: { msgID: 0x8a } });
    assert.deepEqual(await payloads(flow, 2), [ubx(5, 1, [6, 1]), ACK]);
  });

  it("encodes decoded messages back, and never turns an undecoded one into a poll", async () => {
    const flow = await runFlow([{ id: "decode", type: "ubx-decode", wires: [["encode"]] }, encoder()]);
    const frames = [measx(), ubx(0x7e, 1, [1, 2]), ubx(1, 7, [1]), ACK, nmea("PABC,1,2")];
    flow.send("decode", { payload: Buffer.concat(frames) });
    assert.deepEqual(await payloads(flow, frames.length), frames);
  });

  it("writes NMEA sentences", async () => {
    const flow = await runFlow([encoder(), { id: "decode", type: "ubx-decode", wires: [["encode"]] }]);
    flow.send("decode", { payload: nmea("GPHDT,274.07,T") });
    const [sentence] = await payloads(flow, 1);
    assert.match(String(sentence), /^\$GPHDT,274\.070*,T\*[0-9A-F]{2}\r\n$/);
  });

  it("names what is wrong", async () => {
    const flow = await runFlow([encoder()]);
    for (const [msg, pattern] of [
      [{ topic: "ACK-ACK", payload: { clsid: 1 } }, /no field "clsid".*"clsID"/],
      [{ topic: "ACK-ACK", payload: { msgID: 256 } }, /ACK-ACK\.msgID is 256.*0 to 255/],
      [{ topic: "NAV-PVTT" }, /"NAV-PVT"/],
      [{ topic: "ACK-ACK", payload: 200 }, /msg\.payload is 200/],
      [{ payload: {} }, /msg\.topic/],
    ]) {
      assert.match((await flow.ask("encode", msg)).error.message, pattern);
    }
    assert.deepEqual(flow.got.out, []);
  });
});

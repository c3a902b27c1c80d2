const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fc = require("fast-check");
const { Decoder, encode } = require("../../dist/src");
const { UBX_MESSAGES } = require("../../dist/src/protocol/ubx/catalogue");
const { allKeys } = require("../../dist/src/protocol/ubx/keys/keys");
const { ACK, bytes, ubx } = require("../support/frames");
const { fieldsOf } = require("../support/ubx-arbitraries");

const decode = (frame) => new Decoder().push(frame)[0];

describe("UBX round trip", function () {
  this.timeout(60_000);

  it("decodes what was encoded, for every layout of every message", () => {
    const faults = [];
    for (const { name, layouts } of UBX_MESSAGES.values()) {
      layouts.forEach((layout, index) => {
        const property = fc.property(fieldsOf(layout.fields), (fields) => {
          const message = decode(encode(name, fields));
          assert.deepEqual([message.name, message.error ?? message.fields], [name, fields]);
        });
        const { failed, errorInstance } = fc.check(property, { seed: 4, numRuns: 60, endOnFailure: true });
        if (failed) faults.push(`${name}, layout ${index}: ${errorInstance.message.slice(0, 400)}`);
      });
    }
    assert.equal(faults.length, 0, faults.join("\n"));
  });

  it("names the keys of CFG-VALSET and CFG-VALGET, and keeps an unknown key's id and bytes", () => {
    const pairs = bytes("21 00 11 20 04  FF 0F EE 30 34 12");
    const cfgData = [
      { id: 0x20110021, key: "CFG-NAVSPG-DYNMODEL", value: 4 },
      { id: 0x30ee0fff, bytes: [0x34, 0x12] },
    ];
    const set = ubx(6, 0x8a, [0, 1, 0, 0, ...pairs]);
    for (const frame of [set, ubx(6, 0x8b, [1, 0, 0, 0, ...pairs])]) {
      const { name, fields } = decode(frame);
      assert.deepEqual(fields.cfgData, cfgData);
      assert.deepEqual(encode(name, fields), frame);
    }
    const byName = { "CFG-NAVSPG-DYNMODEL": "AUTOMOT", "0x30EE0FFF": 0x1234 };
    assert.deepEqual(encode("CFG-VALSET", { layers: { ram: true }, cfgData: byName }), set);
    assert.deepEqual(
      encode("CFG-VALGET", { keys: ["CFG-RATE-MEAS"] }),
      ubx(6, 0x8b, bytes("00000000 01002130")),
    );
    assert.throws(() => encode("CFG-VALSET", { cfgData: { "CFG-RATE-MEASS": 1 } }), /"CFG-RATE-MEAS"/);
  });

  it("carries every configuration key", () => {
    for (const { name } of allKeys()) {
      const [{ key, value }] = decode(encode("CFG-VALSET", { cfgData: { [name]: 1 } })).fields.cfgData;
      assert.deepEqual([key, Number(value)], [name, 1]);
    }
  });

  it("compiles no decoder at start-up, and one when its message is first met", () => {
    const program = `
      let compiled = 0;
      globalThis.Function = new Proxy(Function, { construct: (real, args) => (compiled++, new real(...args)) });
      const { Decoder } = require(${JSON.stringify(require.resolve("../../dist/src"))});
      require(${JSON.stringify(require.resolve("../../dist/nodes/ubx-decode/ubx-decode"))});
      const decoder = new Decoder();
      const counts = [compiled];
      for (let i = 0; i < 2; i++) {
        decoder.push(Buffer.from("${ACK.toString("hex")}", "hex"));
        counts.push(compiled);
      }
      console.log(JSON.stringify(counts));`;
    assert.deepEqual(JSON.parse(execFileSync(process.execPath, ["-e", program])), [0, 1, 1]);
  });
});

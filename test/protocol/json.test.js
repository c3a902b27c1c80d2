const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const fc = require("fast-check");
const { Decoder, encode } = require("../../dist/src");
const { UBX_MESSAGES } = require("../../dist/src/protocol/ubx/catalogue");
const { writeDecimal, writeNumber, writtenText } = require("../../dist/src/protocol/ubx/json-bytes");
const { ACK, ubx } = require("../support/frames");
const { sharedPath } = require("../support/needs");
const { fieldsOf } = require("../support/ubx-arbitraries");

function checkJson(bytes) {
  const messages = new Decoder({ json: true }).push(bytes);
  for (const { json, fields } of messages) assert.equal(json, JSON.stringify(fields));
  return messages;
}

describe("JSON from the decoder", function () {
  this.timeout(60_000);

  it("equals JSON.stringify for every layout, also when cut short, extended or with every bit set", () => {
    for (const { name, layouts } of UBX_MESSAGES.values()) {
      for (const layout of layouts) {
        for (const fields of fc.sample(fieldsOf(layout.fields), { seed: 4, numRuns: 15 })) {
          const frame = encode(name, fields);
          const payload = [...frame.subarray(6, -2)];
          const allSet = payload.map((byte, index) => (index < 2 ? byte : 0xff));
          const variants = [payload, payload.slice(0, -4), [...payload, 1, 2, 3], allSet, []];
          const frames = variants.map((variant) => ubx(frame[2], frame[3], variant));
          assert.equal(checkJson(Buffer.concat(frames)).length, frames.length, name);
        }
      }
    }
  });

  it("equals JSON.stringify for real UBX, NMEA and RTCM 3", function () {
    const protocols = new Set();
    for (const folder of ["mixed", "receivers", "timing"]) {
      const directory = sharedPath(this, `captures/${folder}`);
      for (const file of readdirSync(directory)) {
        const start = readFileSync(join(directory, file)).subarray(0, 200_000);
        for (const { protocol } of checkJson(start)) protocols.add(protocol);
      }
    }
    assert.deepEqual([...protocols].sort(), ["nmea", "rtcm3", "ubx"]);
  });

  it("writes a message too long for its buffer", () => {
    const [{ json }] = checkJson(encode("NAV-SAT", { svs: Array(255).fill({}) }));
    assert(json.length > 1 << 16);
  });

  it("writes numbers as JavaScript does", () => {
    const edges = [0, -0, 1, -1, 9, 10, 999_999_999, 1e9, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 1, 2 ** 53];
    const wholes = [...edges, ...fc.sample(fc.integer(), { seed: 4, numRuns: 3000 })];
    for (const whole of wholes) {
      assert.equal(writtenText(writeNumber(0, whole)), JSON.stringify(whole));
      for (let divisor = 10; divisor <= 1e9; divisor *= 10)
        assert.equal(writtenText(writeDecimal(0, whole / divisor, divisor)), JSON.stringify(whole / divisor));
    }
  });

  it("is left out unless asked for", () => {
    assert(!("json" in new Decoder().push(ACK)[0]));
  });
});

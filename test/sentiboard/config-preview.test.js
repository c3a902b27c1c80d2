const assert = require("node:assert/strict");
const fc = require("fast-check");
const { encode } = require("../../dist/src");
const { readSettings } = require("../../dist/src/common/settings");
const { BoardConfigurator, CONFIG_SETTINGS } = require("../../dist/src/sentiboard/config/configurator");

const configurator = new BoardConfigurator(undefined, readSettings(CONFIG_SETTINGS, {}));
const preview = (framing, payload, format) => configurator.preview({ framing, payload, format });
const split = (...request) =>
  preview(...request)
    .pieces.map(({ kind, length }) => `${kind} ${length}`)
    .join(", ");

describe("SentiBoard framing preview", () => {
  it("splits UBX, and accounts for what lies between", () => {
    const rate = encode("CFG-RATE", { measRate: 200, navRate: 1, timeRef: 1 });
    const sample = Buffer.concat([Buffer.from("abc"), rate, encode("MON-VER"), rate.subarray(0, 9)]);
    assert.equal(split("ubx", sample), "skipped 3, message 14, message 8, incomplete 9");
    assert.equal(split("ubx", "b562 0501 ffff b562 0a04 0000 0e34"), "skipped 6, message 8");
  });

  it("splits the RTCM standard's example of message 1005", () =>
    assert.equal(
      split("rtcm3", "D3 00 13 3E D7 D3 02 02 98 0E DE EF 34 B4 BD 62 AC 09 41 98 6F 33 36 0B 98"),
      "message 25",
    ));

  it("splits text at its end bytes, or cuts it at the length", () => {
    assert.equal(preview("nmea", "x$GPTXT,1*00\r\n").pieces[1].text, "$GPTXT,1*00\r\n");
    assert.equal(split({ preset: "nmea", length: 4 }, "$ab\n$abcdef\n"), "message 4, cut 4, skipped 4");
    assert.equal(split({ end: "0A" }, "12\n34\n5", "text"), "message 3, message 3, incomplete 1");
  });

  it("reads fixed, three-byte and signed lengths", () => {
    assert.equal(split({ sync: "93", length: 3 }, "0x93,0x93,0x1,0x93,0x2,0x3"), "message 3, message 3");
    assert.equal(split({ sync: "AA", length: ">J @ 1" }, "AA 00 00 05 01"), "message 5");
    assert.equal(split({ sync: "AA", length: "b @ 1 + 4" }, "\\xaa\\xff\\x00"), "message 3");
  });

  it("says why it cannot", () => {
    assert.throws(() => preview({ sync: "AA" }, "AA"), /Nothing ends a message/);
    assert.throws(() => preview("pulse", "AA"), /pulses only/);
    assert.throws(() => preview("ubx", "B5 6", "hex"), /hex digits/);
    assert.throws(() => preview("ubx", Buffer.alloc(2 << 20)), /over 1 MiB/);
    assert.throws(() => preview(undefined, "AA"), /msg.framing/);
  });

  it("puts every byte in exactly one piece", () => {
    const framing = fc.record({
      sync: fc.constantFrom("01", "01 02", undefined),
      end: fc.constantFrom("03", "none"),
      length: fc.constantFrom(4, "B @ 1", "<h @ 2 + 3"),
    });
    const sample = fc.array(fc.constantFrom(0, 1, 2, 3, 255), { minLength: 1, maxLength: 100 });
    const property = fc.property(framing, sample, (port, bytes) => {
      let offset = 0;
      for (const piece of preview(port, bytes).pieces) {
        assert.equal(piece.offset, offset);
        offset += piece.length;
      }
      assert.equal(offset, bytes.length);
    });
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});

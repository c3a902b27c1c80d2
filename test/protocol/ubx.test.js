const assert = require("node:assert/strict");
const { Decoder, encode } = require("../../dist/src");
const { bytes, measx, ubx } = require("../support/frames");
const { capture } = require("../support/needs");

const decode = (frame) => new Decoder().push(frame)[0];

describe("UBX", () => {
  it("decodes the published CloudLocate request", function () {
    const [first, second] = new Decoder()
      .push(capture(this, "measx/cloudlocate-request.ubx"))
      .map(({ fields }) => fields);
    assert.deepEqual(
      [first.gpsTOW, second.gpsTOW, first.flags, first.numSV],
      [5000, 5500, { towSet: 0 }, 11],
    );
    const { svId, cNo, mpathIndic, pseuRangeRMSErr } = first.svs[1];
    assert.deepEqual([svId, cNo, mpathIndic, pseuRangeRMSErr], [17, 37, 1, 59]);
  });

  it("reports a count that the payload cannot hold (fault 13)", () => {
    const payload = Buffer.from(measx(Array(8).fill(40)).subarray(6, -2)).fill(136, 34, 35);
    const { fields, error } = decode(ubx(2, 0x14, payload));
    assert.equal(fields, undefined);
    assert.match(error, /numSV is 136 but its payload has room for 8/);
  });

  it("decodes NAV-PVT of 84, 92 and more bytes (fault 10)", () => {
    const lengths = [84, 92, 100].map((length) => decode(ubx(1, 7, Buffer.alloc(length))).fields);
    assert.deepEqual(
      lengths.map((fields) => "headVeh" in fields),
      [false, true, true],
    );
    assert.match(decode(ubx(1, 7, Buffer.alloc(80))).error, /80 bytes where 84 are needed/);
  });

  it("fills a list of fixed length that is left out", () => {
    assert.equal(encode("MON-HW", { noisePerMS: 1 }).readUInt16LE(4), 60);
  });

  it("encodes the frames that u-blox publishes", () => {
    const set = (key, value) => encode("CFG-VALSET", { layers: { ram: true }, cfgData: { [key]: value } });
    assert.deepEqual(
      encode("CFG-MSG", { msgClass: 2, msgID: 0x14, rate: 1 }),
      bytes("B5 62 06 01 03 00 02 14 01 21 6E"),
    );
    assert.deepEqual(encode("RXM-MEASX"), bytes("B5 62 02 14 00 00 16 44"));
    assert.deepEqual(set("CFG-SIGNAL-GPS_ENA", true), bytes("b562068a0900000100001f00311001fb80"));
    assert.deepEqual(set("CFG_SIGNAL_GAL_ENA", 0), bytes("b562068a0900000100002100311000fc89"));
    assert.deepEqual(set("CFG-MSGOUT-UBX_RXM_MEAS50_UART1", 1), bytes("b562068a09000001000049069120019baa"));
  });

  it("names a misspelt field and a value out of range", () => {
    assert.throws(() => encode("CFG-MSG", { msgClas: 1 }), /no field "msgClas". Did you mean "msgClass"/);
    assert.throws(
      () => encode("CFG-MSG", { msgClass: 256 }),
      /CFG-MSG.msgClass is 256; it must be a whole number from 0 to 255/,
    );
    assert.throws(() => encode("CFG-MGS", { rate: 1 }), { code: "UNKNOWN_MESSAGE" });
  });
});

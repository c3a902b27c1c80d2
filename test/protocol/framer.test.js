const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const fc = require("fast-check");
const { Decoder } = require("../../dist/src");
const checksums = require("../../dist/src/protocol/framing/checksums");
const { Framer } = require("../../dist/src/protocol/framing/framer");
const { ACK, bytes, nmea, ubx } = require("../support/frames");
const { capture, expected, sharedPath } = require("../support/needs");

/** The RTCM 3 standard's own example of message 1005. */
const RTCM = bytes("D3 00 13 3E D7 D3 02 02 98 0E DE EF 34 B4 BD 62 AC 09 41 98 6F 33 36 0B 98");

function frameAll(data, nextSize = () => data.length) {
  const framer = new Framer();
  const frames = [];
  for (let from = 0; from < data.length;) {
    for (const frame of framer.push(data.subarray(from, (from += nextSize())))) frames.push(frame);
  }
  return frames.concat(framer.end());
}
const names = (frames) => frames.map(({ name }) => name);

/** For the captures that the list of expected counts leaves out. It shares no code with the framer. */
function countByChecksum(data) {
  const counts = {};
  for (let at = 0; at + 8 <= data.length; at++) {
    if (data[at] !== 0xb5 || data[at + 1] !== 0x62) continue;
    const end = at + 6 + data.readUInt16LE(at + 4);
    let [a, b] = [0, 0];
    for (const byte of data.subarray(at + 2, end)) b = (b + (a = (a + byte) & 255)) & 255;
    if (data[end] !== a || data[end + 1] !== b) continue;
    const key = `${data.toString("hex", at + 2, at + 3)}-${data.toString("hex", at + 3, at + 4)}`;
    counts[key] = (counts[key] ?? 0) + 1;
    at = end + 1;
  }
  return counts;
}

describe("framer", () => {
  const chunkings = {
    whole: () => Infinity,
    "byte by byte": () => 1,
    "in random chunks": (
      (seed) => () =>
        1 + ((seed = (seed * 48271) % 2147483647) % 700)
    )(7),
  };
  for (const [how, nextSize] of Object.entries(chunkings)) {
    it(`finds the expected UBX frames in every capture, ${how}`, function () {
      const counts = JSON.parse(expected(this, "ubx-counts.json"));
      const root = sharedPath(this, "captures");
      for (const name of readdirSync(root, { recursive: true }).filter((path) => /\.(ubx|log)$/.test(path))) {
        const found = {};
        for (const { protocol, raw } of frameAll(capture(this, name), nextSize)) {
          const key = `${raw.toString("hex", 2, 3)}-${raw.toString("hex", 3, 4)}`;
          if (protocol === "ubx") found[key] = (found[key] ?? 0) + 1;
        }
        assert.deepEqual(found, counts[name] ?? countByChecksum(capture(this, name)), name);
      }
    });
  }

  it("does not wait for an impossible length (fault 8)", () => {
    assert.deepEqual(names(new Decoder().push(Buffer.concat([bytes("B5 62 01 35 F0 FF"), ACK]))), [
      "ACK-ACK",
    ]);
  });

  it("recovers the frames inside a believable false length (fault 8)", () => {
    const data = Buffer.concat([bytes("B5 62 01 35 C8 00"), ...Array(30).fill(ACK)]);
    assert.equal(new Decoder().push(data).length, 30);
  });

  it("releases frames behind a false header, but keeps waiting for a frame that is merely slow", () => {
    const framer = new Framer();
    assert.deepEqual(framer.push(Buffer.concat([bytes("B5 62 01 35 C8 00"), ACK, ACK.subarray(0, 7)])), []);
    assert.deepEqual(names(framer.release()), ["ACK-ACK"]);
    assert.deepEqual(framer.release(), []);
    assert.deepEqual(names(framer.push(ACK.subarray(7))), ["ACK-ACK"]);
  });

  it("passes unknown messages on, marked (fault 9)", () => {
    const unknown = bytes("B5 62 7E 01 02 00 01 02 84 05");
    const messages = new Decoder().push(Buffer.concat([ACK, unknown, Buffer.from("$PXYZQ,1,2*59"), RTCM]));
    assert.deepEqual(names(messages), ["ACK-ACK", "UBX-7E-01", "PXYZQ", "RTCM3-1005"]);
    assert.deepEqual(
      messages.map((message) => message.unknown),
      [undefined, true, true, undefined],
    );
    assert.deepEqual(messages[1].raw, unknown);
  });

  it("rejects a frame of each protocol with any one byte changed", () => {
    for (const frame of [ACK, RTCM, nmea("GNGLL,4730.0000,N").subarray(0, -2)]) {
      for (let at = 0; at < frame.length; at++) {
        const damaged = Buffer.from(frame).fill(frame[at] ^ 0x10, at, at + 1);
        assert.deepEqual(
          frameAll(Buffer.concat([damaged, ACK])).map(({ raw }) => raw),
          [ACK],
        );
      }
    }
  });

  it("gives the same frames in any chunking, and loses none to noise or fragments", () => {
    const good = fc.oneof(
      fc.uint8Array({ maxLength: 300 }).map((payload) => ubx(0x7e, 1, payload)),
      fc.constantFrom(RTCM, nmea("GPTXT,01,01,02,hello!"), ubx(4, 2, nmea("GPTXT,inside"))),
    );
    const junk = fc.oneof(
      fc.uint8Array({ maxLength: 20 }),
      fc.constantFrom(
        ACK.subarray(0, 7),
        bytes("B5 62 01 02 00 02"),
        bytes("D3 01 00"),
        Buffer.from("$GPGGA,1"),
      ),
    );
    const property = fc.property(
      fc.array(fc.tuple(junk, good)),
      fc.integer({ min: 1, max: 50 }),
      (pairs, size) => {
        const found = frameAll(Buffer.concat(pairs.flat()), () => size).map(({ raw }) => raw);
        assert.deepEqual(
          found,
          pairs.map(([, frame]) => frame),
        );
      },
    );
    fc.assert(property);
  });

  it("sums each byte a bounded number of times in a run of false headers", () => {
    const originals = { ...checksums };
    let summed = 0;
    for (const name of ["fletcher", "crc24q"]) {
      checksums[name] = (data, from, to) => ((summed += to - from), originals[name](data, from, to));
    }
    try {
      for (const header of ["B5 62 01 01 00 20", "D3 03 FF"]) {
        for (const size of [1, 4096]) {
          summed = 0;
          const data = Buffer.concat([Buffer.alloc(240_000, bytes(header)), ACK, RTCM]);
          assert.deepEqual(names(frameAll(data, () => size)).slice(-2), ["ACK-ACK", "RTCM3-1005"]);
          assert.ok(summed > 0 && summed < 3 * data.length, `${summed} bytes summed`);
        }
      }
    } finally {
      Object.assign(checksums, originals);
    }
  });

  it("lets go of old chunks in a stream that never gives a frame and never pauses", () => {
    const framer = new Framer();
    for (let count = 0; count < 20_000; count++) framer.push(bytes("B5 62 01 01 00 01"), count);
    assert.ok(framer.pendingBytes > 0 && framer.chunks.length < 2000, `${framer.chunks.length} chunks`);
  });

  it("tags a frame with the chunk of its first byte, and never overwrites it", () => {
    const framer = new Framer();
    const reused = Buffer.from(ACK);
    framer.push(reused.subarray(0, 1), "first");
    const [frame] = framer.push(reused.subarray(1), "second");
    reused.fill(0);
    framer.push(Buffer.alloc(100_000, 1), "third");
    assert.deepEqual([frame.tag, frame.raw], ["first", ACK]);
  });
});

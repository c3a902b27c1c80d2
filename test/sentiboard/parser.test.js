const assert = require("node:assert/strict");
const fc = require("fast-check");
const { buildEnvelope } = require("../../dist/src/sentiboard/data/envelope");
const { EnvelopeParser } = require("../../dist/src/sentiboard/data/parser");
const { DEFAULT_DIALECT } = require("../../dist/src/sentiboard/data/scanner");
const { envelope, header } = require("../support/envelopes");

const RUNS = { seed: 7, numRuns: 300 };
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const plain = ({ id, tov, toa, tot, data }) => ({ id, tov, toa, tot, data: Buffer.from(data) });

function parse(bytes, { sizes = [bytes.length], ...dialect } = {}) {
  const result = { frames: [], corrupt: [], noise: 0 };
  const parser = new EnvelopeParser(
    { ...DEFAULT_DIALECT, ...dialect },
    { corrupt: (id) => result.corrupt.push(id), noise: (count) => (result.noise += count) },
  );
  for (let from = 0, turn = 0; from < bytes.length; turn++)
    result.frames.push(...parser.push(bytes.subarray(from, (from += sizes[turn % sizes.length]))));
  result.frames.push(...parser.end());
  return result;
}

const ticks = fc.integer({ min: 1, max: 2 ** 32 - 1 });
const anyFrame = fc.record({
  id: fc.nat(255),
  tov: ticks,
  toa: ticks,
  tot: ticks,
  data: fc.uint8Array({ maxLength: 300, size: "medium" }),
  padded: fc.boolean(),
  logTime: fc.double({ min: 1e9, max: 2e9, noNaN: true }),
});
const anyLayout = fc.constantFrom("live", "inserted", "counted");
const anySizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });

describe("SentiBoard parser", () => {
  const vectors = [
    [
      "5e 42 16 00 04 01 bb df 00 e1 f5 05 56 7f 43 06 40 2c 42 06 b5 62 05 01 02 00 06 01 0f 38 1a 43",
      { id: 4, tov: 100000000, toa: 105086806, tot: 105000000, data: hex("b5 62 05 01 02 00 06 01 0f 38") },
    ],
    [
      "5e 42 0c 00 08 01 b5 bf f0 ff ff ff f0 ff ff ff f0 ff ff ff c7 4a 00 00",
      { id: 8, tov: 0xfffffff0, toa: 0xfffffff0, tot: 0xfffffff0, data: hex("") },
    ],
    [
      "5e 42 0d 00 00 01 ae b3 01 00 00 00 03 00 00 00 02 00 00 00 41 47 73 00",
      { id: 0, tov: 1, toa: 3, tot: 2, data: hex("41") },
    ],
  ];
  for (const [text, frame] of vectors) {
    it(`reads and builds the vector for id ${frame.id}`, () => {
      const { frames, noise } = parse(hex(text));
      assert.deepEqual([frames.map(plain), noise], [[frame], 0]);
      assert.deepEqual([buildEnvelope(frame), envelope(frame)], [hex(text), hex(text)]);
    });
  }

  it("reads every layout in any chunking, padded or not, without calling padding noise", () => {
    const property = fc.property(fc.array(anyFrame), anyLayout, anySizes, (sent, layout, sizes) => {
      const { frames, corrupt, noise } = parse(
        Buffer.concat(sent.map((frame) => envelope({ ...frame, layout }))),
        { sizes },
      );
      assert.deepEqual([frames.map(plain), corrupt, noise], [sent.map(plain), [], 0]);
      assert.deepEqual(
        frames.map(({ logTime }) => logTime),
        sent.map(({ logTime }) => (layout === "live" ? undefined : logTime)),
      );
    });
    fc.assert(property, RUNS);
  });

  it("loses no good frame to noise, false headers or cut-off frames, whatever the chunking", () => {
    const junk = fc.oneof(
      fc.uint8Array(),
      fc.nat(65535).map((length) => header(1, length)),
      fc
        .tuple(anyFrame, fc.integer({ min: 1, max: 18 }))
        .map(([frame, size]) => envelope(frame).subarray(0, size)),
    );
    const property = fc.property(
      fc.array(fc.tuple(junk, anyFrame)),
      anyLayout,
      anySizes,
      (pairs, layout, sizes) => {
        const bytes = Buffer.concat(
          pairs.flatMap(([before, frame]) => [before, envelope({ ...frame, layout })]),
        );
        const result = parse(bytes, { sizes });
        assert.deepEqual(
          result.frames.map(plain),
          pairs.map(([, frame]) => plain(frame)),
        );
        assert.deepEqual(result, parse(bytes));
      },
    );
    fc.assert(property, RUNS);
  });

  it("refuses a frame with any one bit changed, and blames its port if the header is sound", () => {
    const [good, victim] = [envelope({ id: 6, toa: 9 }), envelope({ toa: 77, data: "hello!" })];
    for (let bit = 0; bit < 8 * victim.length; bit++) {
      const damaged = Buffer.from(victim);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const { frames, corrupt } = parse(Buffer.concat([damaged, good]));
      assert.deepEqual(
        frames.map(({ id }) => id),
        [6],
        `bit ${bit}`,
      );
      if (bit >= 64) assert.deepEqual(corrupt, [4]);
    }
  });

  it("keeps to a log's layout when a frame happens to fit the other one too", () => {
    const counted = (toa) => envelope({ toa, data: "ab", layout: "counted" });
    const second = counted(2);
    // These bytes after it complete a frame of the other layout.
    const lookalike = envelope({
      tov: 0,
      toa: 2,
      data: [...second.subarray(28), 1, 2, 3, 4, 5, 6],
      layout: "inserted",
    });
    assert.deepEqual(lookalike.subarray(0, second.length), second);
    assert.deepEqual(
      parse(Buffer.concat([counted(1), lookalike])).frames.map(({ data }) => String(data)),
      ["ab", "ab"],
    );
  });

  it("reads the longest frame byte by byte, and leaves a frame inside a frame alone", () => {
    const data = Buffer.alloc(65523, envelope({ id: 1, toa: 5 }));
    const { frames } = parse(Buffer.concat([envelope({ data }), envelope({ data })]), { sizes: [1] });
    assert.deepEqual(
      frames.map((frame) => frame.data),
      [data, data],
    );
  });

  it("finds a frame behind two megabytes of false headers", () => {
    // Summing each candidate afresh would take 16 thousand million steps.
    const { frames } = parse(Buffer.concat([Buffer.alloc(2e6, header(3, 65535)), envelope({ toa: 1 })]), {
      sizes: [4096],
    });
    assert.deepEqual(
      frames.map(({ toa }) => toa),
      [1],
    );
  });

  it("releases frames behind a cut-off one, but waits for one that is only slow", () => {
    const parser = new EnvelopeParser();
    const slow = envelope({ toa: 2, data: "slow" });
    assert.deepEqual(
      parser.push(Buffer.concat([header(1, 5000), envelope({ toa: 1 }), slow.subarray(0, 15)]), 100),
      [],
    );
    assert.deepEqual(
      parser.release().map(({ toa }) => toa),
      [1],
    );
    assert.deepEqual(parser.release(), []);
    assert.deepEqual(
      parser.push(slow.subarray(15), 200).map(({ toa, tag }) => [toa, tag]),
      [[2, 100]],
    );
  });

  it("follows the settings for what is not confirmed", () => {
    const count = (frame, dialect) =>
      parse(envelope({ toa: 3, logTime: 1.7e9, ...frame }), dialect).frames.length;
    const [{ toa, tot }] = parse(envelope({ toa: 1, tot: 2 }), { stampOrder: "tot-toa" }).frames;
    assert.deepEqual([toa, tot], [2, 1]);
    assert.deepEqual(
      ["inserted", "counted"].map((logLayout) => count({ layout: "counted" }, { logLayout })),
      [0, 1],
    );
    assert.deepEqual(
      [3, 4].map((maxDataBytes) => count({ data: "four" }, { maxDataBytes })),
      [0, 1],
    );
    assert.deepEqual(
      [1, 2, undefined].map((revision) => count({ revision: 2 }, { revision })),
      [0, 1, 1],
    );
  });
});

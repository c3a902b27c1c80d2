const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder, encode } = require("../../dist/src");
const { readDeviceRequest } = require("../../dist/src/cloudlocate/device-request");
const { Framer } = require("../../dist/src/protocol/framing/framer");
const { buildSentence } = require("../../dist/src/protocol/nmea/sentence");
const { TextForms } = require("../../dist/src/protocol/text/text-forms");
const { SPELLINGS } = require("../support/hex-spellings");
const { needProgram } = require("../support/needs");

const input = (name) => readFileSync(join(__dirname, "../inputs", name));
const PVT = String(input("hex-capture.txt"))
  .trim()
  .split("\n")
  .map((line) => Buffer.from(line.replaceAll(" ", ""), "hex"));
/** With text that looks like hex and like a sentence, and rows of zeros that dumps leave out. */
const FRAMES = [
  ...PVT,
  encode("INF-NOTICE", { str: "0123456789 12 34 56 78 AB CD EF 00 # 11 // 22 33" }),
  buildSentence("GPTXT,1"),
  encode("RXM-SFRBX", { gnssId: 0, svId: 1, dwrd: Array(30).fill(0) }),
  PVT[0],
];

function framesOf(bytes, size = bytes.length, options = undefined) {
  const decoder = new Decoder(options);
  const messages = [];
  for (let at = 0; at < bytes.length; at += size)
    messages.push(...decoder.push(bytes.subarray(at, at + size)));
  return [...messages, ...decoder.end()].map(({ raw }) => raw);
}

describe("frames as hex text", () => {
  for (const [name, write] of Object.entries(SPELLINGS)) {
    it(`are read in any encoding and chunking: ${name}`, () => {
      const text = write(FRAMES);
      const wide = Buffer.from(`\ufeff${text}`, "utf16le");
      const crlf = Buffer.from(`\ufeff# 2 3\r\nMy capture\r\n${text.replace(/\r?\n/g, "\r\n")}`);
      for (const bytes of [Buffer.from(text, "latin1"), crlf, wide, Buffer.from(wide).swap16()])
        for (const size of [1, 37, bytes.length]) assert.deepEqual(framesOf(bytes, size), FRAMES);
    });
  }

  for (const command of [
    "xxd",
    "xxd -p",
    "xxd -i",
    "xxd -a",
    "xxd -u -g1 -c64",
    "xxd -g4",
    "hexdump",
    "hexdump -C",
    "od -tx1",
    "od -Ax -tx1z",
    "od -An -v -tx1",
  ]) {
    it(`are read from ${command}`, function () {
      const [program, ...options] = command.split(" ");
      needProgram(this, program);
      assert.deepEqual(framesOf(execFileSync(program, options, { input: Buffer.concat(FRAMES) })), FRAMES);
    });
  }

  it("cannot grow without bound from a dump's repeated rows", () => {
    const text = "0000: B5 62 0A 04 00 00 0E 34\n*\nffffff: 00\n".repeat(500);
    assert.ok(8 * framesOf(Buffer.from(text)).length < 16_384 + 5 * text.length);
  });

  it("are read from a line of any length", () => {
    const many = Array(1200).fill(PVT).flat();
    for (const name of ["one line", "one word", "0x"])
      assert.equal(framesOf(Buffer.from(SPELLINGS[name](many))).length, many.length, name);
  });

  it("keep their order among sentences, and are no noise unless they are damaged", () => {
    const framer = new Framer(new TextForms({ allowMissingChecksum: false }));
    const names = (text) => framer.push(Buffer.from(text)).map(({ name }) => name);
    const hex = SPELLINGS.spaces([PVT[0]]);
    assert.deepEqual(names(`${hex}\n${FRAMES[4]}${hex}\n`), ["NAV-PVT", "TXT", "NAV-PVT"]);
    assert.equal(framer.skippedBytes, 0);
    assert.deepEqual(names(`${hex.replace("E9", "E8")}\n`), []);
    assert.ok(framer.skippedBytes > 100);
  });

  it("are a request, as is Base64", () => {
    const bytes = Buffer.concat(PVT);
    const base64 = bytes.toString("base64");
    const texts = [
      ...Object.values(SPELLINGS).map((write) => write(PVT)),
      base64,
      `${base64.replace(/.{76}/g, "$&\r\n")}\n`,
      bytes.toString("base64url"),
      PVT.map((frame) => frame.toString("base64")).join("\n"),
      JSON.stringify({ body: bytes.toString("hex") }),
    ];
    for (const text of texts)
      for (const payload of [text, Buffer.from(text)])
        assert.deepEqual(readDeviceRequest(payload).body, bytes, text);
    const compact = bytes.subarray(6, 56);
    for (const form of ["hex", "base64"])
      assert.deepEqual(readDeviceRequest(compact.toString(form)).body, compact);
    assert.throws(() => readDeviceRequest("measurementsgone"), { code: "BAD_MEASUREMENT" });
  });
});

describe("SatPulse's packet log", () => {
  const records = String(input("packet-log.jsonl")).trim().split("\n").map(JSON.parse);
  const expected = [Buffer.from(records[0].ascii), ...PVT];

  it("gives both NMEA and UBX, and nothing that was sent to the receiver", () => {
    const all = [...records.map((record) => ({ ...record, out: true })), { t: "", speed: 9600 }, ...records];
    for (const indent of [0, 2]) {
      const text = all.map((record) => JSON.stringify(record, null, indent)).join("\n");
      for (const encoding of ["utf8", "utf16le"])
        for (const size of [1, 1000]) assert.deepEqual(framesOf(Buffer.from(text, encoding), size), expected);
    }
  });

  it("leaves the sentences in other JSON as they were", () => {
    assert.equal(framesOf(Buffer.from(JSON.stringify({ nmea: records[0].ascii }))).length, 1);
  });
});

describe("NMEA without checksums", () => {
  const lines = String(input("no-checksum.nmea")).trim().split(/\r?\n/);
  const read = (text) => framesOf(Buffer.from(text, "latin1"), 7, { allowMissingChecksum: true });

  it("is read only if that is asked for, and gets its checksums", () => {
    assert.deepEqual(framesOf(input("no-checksum.nmea")), []);
    const expected = lines.map((line) => buildSentence(line.slice(1)));
    for (const ending of ["\n", "\r", " \r\n12:00:01 "]) assert.deepEqual(read(lines.join(ending)), expected);
  });

  it("is refused when it is cut short, spliced, noisy or commented out", () => {
    const [rmc, gga] = lines;
    const cut = [rmc, gga].flatMap((line) =>
      Array.from({ length: line.length - 2 }, (_, end) => line.slice(0, end)),
    );
    const damaged = [
      gga.slice(0, 24) + rmc.slice(30),
      ...["528.60000", "5128.6000", "5128.6\x000000", "5128.6\xe90000", "5188.60000"].map((lat) =>
        gga.replace("5128.60000", lat),
      ),
      `${gga}*00`,
      `${gga}*4`,
      `# ${gga}`,
    ];
    for (const line of [...cut, ...damaged]) assert.deepEqual(read(`${line}\r\n`), [], line);
  });

  it("is taken in an unknown form only behind a sentence that had no checksum either", () => {
    assert.equal(read(`${lines[0]}\n$PGRMZ,93,f,3\n`).length, 2);
    assert.equal(read(`${buildSentence(lines[0].slice(1))}$PGRMZ,9\n`).length, 1);
  });
});

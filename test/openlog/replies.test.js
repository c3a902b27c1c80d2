const assert = require("node:assert/strict");
const fc = require("fast-check");
const { parseConfig } = require("../../dist/src/openlog/config-file");
const { matchesPattern } = require("../../dist/src/openlog/paths");
const { planRead } = require("../../dist/src/openlog/read-plan");
const { parseCard, parseListing, ReplyReader } = require("../../dist/src/openlog/replies");

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 8, numRuns: 300 });

describe("OpenLog replies", () => {
  it("reads any listing in any chunking, with echo and verbose on or off, and never early", () => {
    const name = fc.stringMatching(/^[A-Za-z0-9_~!]{1,8}(\.[A-Z0-9!]{1,3})?$/);
    const entry = fc.oneof(
      fc.record({ name, type: fc.constant("file"), size: fc.nat() }, { noNullPrototype: true }),
      fc.record({ name, type: fc.constant("directory") }, { noNullPrototype: true }),
    );
    const cuts = fc.infiniteStream(fc.integer({ min: 1, max: 60 }));
    check(
      fc.array(entry),
      fc.boolean(),
      fc.boolean(),
      fc.boolean(),
      cuts,
      (entries, echo, verbose, ok, sizes) => {
        const lines = entries.map(({ name, size }) =>
          size === undefined ? `${name}/\r\n  INNER.TXT      1\r\n` : `${name.padEnd(14)} ${size}\r\n`,
        );
        const body = (verbose ? "Volume is FAT32\r\n" : "") + lines.join("");
        let bytes = Buffer.from(`${echo ? "ls\r" : ""}\r\n${body}${ok ? "" : "!"}>`);
        const reader = new ReplyReader("ls");
        let reply;
        while (bytes.length > 0) {
          assert.equal(reply, undefined);
          const size = sizes.next().value;
          reply = reader.push(bytes.subarray(0, size));
          bytes = bytes.subarray(size);
        }
        assert.deepEqual(reply, { ok, body });
        assert.deepEqual(parseListing(reply.body), entries);
      },
    );
  });

  it("answers noise with its own error or not at all", () => {
    check(fc.constantFrom("", "\r\n", "ls\r\r\n"), fc.uint8Array(), (head, noise) => {
      try {
        const bytes = Buffer.concat([Buffer.from(head), noise, Buffer.from("\r\n>")]);
        const { body } = new ReplyReader("ls").push(bytes);
        const parsed = [parseCard(body), parseListing(body)];
        assert.deepEqual(JSON.parse(JSON.stringify(parsed)), parsed);
      } catch (error) {
        assert.equal(error.code, "BAD_REPLY");
      }
    });
  });

  it("plans reads that fit the line and every firmware's counter", () => {
    const offset = fc.nat(2 ** 31);
    check(fc.integer({ min: 1, max: 12 }), offset, offset, offset, (letters, start, wanted, rest) => {
      const [end, size] = [start + wanted + 1, start + wanted + 1 + rest];
      const read = planRead("A".repeat(letters), start, end, size);
      const [, , from, length] = read.command.split(" ");
      assert.ok(read.command.length <= 28 && (length === "x" || length <= 32_767));
      assert.deepEqual(
        [read.start, read.length],
        [Number(from), length === "x" ? size - from : Number(length)],
      );
      assert.ok(read.start <= start && read.start + read.length > start);
    });
  });

  it("matches patterns in any case", () => {
    const matched = ["*", "log*.txt", "LOG0000?.*", "*1", "LOG?.TXT", "*0*1*"].filter((pattern) =>
      matchesPattern("Log00001.TXT", pattern),
    );
    assert.deepEqual(matched, ["*", "log*.txt", "LOG0000?.*", "*0*1*"]);
  });

  it("reads CONFIG.TXT as the firmware does, and says where that is not what was meant", () => {
    const line = "57600,36,2,1,0,0,1\r\nbaud,escape";
    for (const [bytes, baud, escape, warning] of [
      [Buffer.from(line), 57_600, 36],
      [Buffer.from("57600,36 \r\n"), 57_600, 36],
      [Buffer.from(`\ufeff${line}`), 9600, 26, /byte-order mark/],
      [Buffer.from(`\r\n${line}`), 9600, 26, /byte 1\)/],
      [Buffer.from(line, "utf16le"), 9600, 26, /UTF-16/],
      [Buffer.from(line.replaceAll(",", ", ")), 57_600, 26, /" " \(byte 7\)/],
      [Buffer.from(line.replaceAll(",", ";")), 57_600, 26, /";"/],
      [Buffer.from("57600,200"), 57_600, 26, /escape is "200"/],
    ]) {
      const { config, warnings } = parseConfig(bytes, "4.2");
      assert.deepEqual([config.baud, config.escape], [baud, escape]);
      assert.match(warnings.join(), warning ?? /^$/);
    }
  });

  it("keeps one byte of each number in CONFIG.TXT, as the firmware does", () => {
    const { config, warnings } = parseConfig(Buffer.from("9600,292,3,3,1,1,0,500,256"), "4.3");
    assert.deepEqual([config.escape, config.maxFileSize, config.maxFileNumber], [36, 244, 0]);
    assert.equal(warnings.length, 3);
    assert.match(warnings[1], /maxFileSize is "500".*one byte.*244/);
    assert.equal(parseConfig(Buffer.from("9600,456"), "4.3").config.escape, 26);
  });
});

const assert = require("node:assert/strict");
const { bareUnit, ESCAPE } = require("../support/openlog");

const atPrompt = (options) => bareUnit({ ...options, config: { mode: 2, echo: 0, ...options?.config } });

describe("simulated OpenLog", () => {
  it("repeats the exchanges of SparkFun's firmware 4.3 byte for byte", () => {
    const { banner, type } = bareUnit();
    assert.equal(banner, "12<");
    for (const [input, output] of [
      ["hello\r\n", ""],
      [ESCAPE, "~>"],
      ["\r", "\r\r\n>"],
      ["ls\r", "ls\r\r\nVolume is FAT16\r\nconfig.txt     90\r\nLOG00000.TXT   7\r\n>"],
      ["size LOG00000.TXT\r", "size LOG00000.TXT\r\r\n7\r\n>"],
      ["size nope\r", "size nope\r\r\n-1\r\n!>"],
      ["read LOG00000.TXT 0 7 3\r", "read LOG00000.TXT 0 7 3\r\r\nhello\r\n\r\n>"],
      ["read LOG00000.TXT 1 5 2\r", "read LOG00000.TXT 1 5 2\r\r\n65 6C 6C 6F D \r\n>"],
      ["new a.txt\r", "new a.txt\r\r\n>"],
      ["write a.txt\r", "write a.txt\r\r\n<"],
      ["one\r", "one\r\r\n<"],
      ["\r", "\r\r\n>"],
      ["append a.txt\r", "append a.txt\r\r\n<"],
      [ESCAPE, "~>"],
      ["echo off\r", "echo off\r\r\n>"],
      ["size LOG00000.TXT\r", "\r\n7\r\n>"],
      ["verbose off\r", "\r\n>"],
      ["foo\r", "\r\n!>"],
    ])
      assert.equal(type(input), output);
  });

  it("edits its line as the firmware does", () => {
    const { type } = bareUnit({ config: { mode: 2 } });
    assert.equal(type("sync\r\n"), "sync\r\r\n>\n");
    assert.equal(type("synk\bc\r"), "synk\b \bc\r\r\n>");
    assert.equal(type("size\r"), "size\r\r\n!>");
    assert.equal(type("x".repeat(29)), `${"x".repeat(29)}unknown command: ${"x".repeat(29)}\r\n!>`);
  });

  it("has the menus, whose keys moved in 4.3", () => {
    for (const [firmware, reply] of [
      ["4.2", "New file number reset to zero\r\n>"],
      ["4.3", "Rotate logging\r\n>"],
    ]) {
      const { type } = atPrompt({ firmware });
      assert.match(type("set\r"), /26 x 3\r\n[^]*x\) Exit\r\n>$/);
      assert.equal(type("4"), reply);
      type("baud\r");
      assert.match(type("57600\r"), /Going to 57600bps\r\n$/);
      assert.equal(type("sync\r"), "");
    }
  });

  it("goes to the root for `cd ..` and for `rm` of a missing name", () => {
    const { type, put, find } = atPrompt();
    put("A/B/C.TXT", "c");
    put("X.TXT", "x");
    assert.match(type("cd A\rcd B\rcd ..\rsize X.TXT\r"), /1\r\n>$/);
    type("cd A\rrm X.TXT\r");
    assert.equal(find("X.TXT"), undefined);
  });

  describe("has the firmware's pitfalls", () => {
    it("1: binary data ends logging, unless it pauses inside the run", () => {
      assert.match(bareUnit().type(`a${ESCAPE}ls\r`), /^~>ls/);
      const { type } = bareUnit();
      assert.equal(type("a\x1a\x1a") + type("\x1a"), "");
    });

    it("2: the escape is missed right behind data at 115200 baud, and across housekeeping", () => {
      assert.equal(bareUnit({ config: { baud: 115_200 } }).type(`hello${ESCAPE}`), "");
      assert.equal(bareUnit().type(`hello${ESCAPE}`), "~>");
      assert.equal(bareUnit().type(ESCAPE, 498), "");
    });

    it("3: surplus escape bytes land in the command line", () => {
      assert.equal(atPrompt().type(`${ESCAPE}\r`), `\r\nunknown command: ${ESCAPE}\r\n!>`);
    });

    it("4: firmware 3.3 keeps the escape bytes, and 4 takes a last ^Z for one of them", () => {
      for (const [firmware, input, kept] of [
        ["3.3", `a${ESCAPE}`, `a${ESCAPE}`],
        ["4.3", `a\x1a${ESCAPE}`, "a"],
      ]) {
        const { type, text } = bareUnit({ firmware });
        type(input);
        assert.equal(text("LOG00000.TXT"), kept);
      }
    });

    it("5: a stall of the card overruns the buffer silently", () => {
      const { type, text, device } = bareUnit({ config: { baud: 115_200 } });
      assert.equal(type("x".repeat(40_000)), "");
      assert.ok(Math.abs(device.overruns - (0.15 * 11_520 - 512)) < 10);
      assert.equal(text("LOG00000.TXT").length, 40_000 - device.overruns);
    });

    it("6: a power cut loses what is not committed", () => {
      const { type, text, cutPower } = bareUnit();
      type("kept");
      type("lost");
      cutPower(100);
      assert.equal(text("LOG00000.TXT"), "kept");
    });

    it("7: a raw read has no framing", () => {
      const { type, put } = atPrompt();
      put("A", "\r\n>!>\x1a");
      assert.equal(type("read A 0 6 3\r"), "\r\n\r\n>!>\x1a\r\n>");
    });

    it("8: in 4.3 a length of 65535 reads to the end", () => {
      const lengthRead = (firmware, length) => {
        const { type, put } = atPrompt({ firmware });
        put("A", "x".repeat(70_000));
        return type(`read A 0 ${length} 3\r`).length - 5;
      };
      assert.deepEqual(
        [lengthRead("4.3", 65_534), lengthRead("4.3", 65_535), lengthRead("3.3", 65_535)],
        [65_534, 70_000, 65_535],
      );
    });

    it("9: a long read command is cut, and a length that is no number reads to the end", () => {
      const { type, put } = atPrompt();
      put("LOG00000.TXT", `${"x".repeat(10_000)}\x00y`);
      assert.match(type("read LOG00000.TXT 10000 4096 3\r"), /^\.y\r\n>\r\nunknown command: 3/);
      assert.equal(type("read LOG00000.TXT 10000 x 3\r"), "\r\n\x00y\r\n>");
    });

    it("10: `write` overwrites in place and ends lines backwards", () => {
      const { type, put, text } = atPrompt();
      put("A", "0123456789");
      type("write A\rone\r\r");
      assert.equal(text("A"), "one\n\r56789");
    });

    it("11: in rotate mode `append` empties the file", () => {
      const { type, put, text } = bareUnit({ config: { mode: 3 } });
      put("A", "precious");
      type(ESCAPE);
      type("append A\r");
      assert.equal(text("A"), "");
    });

    it("12: the Light firmware has no prompt", () => {
      assert.equal(bareUnit({ lacksCommands: true }).type(ESCAPE), "");
    });
  });
});

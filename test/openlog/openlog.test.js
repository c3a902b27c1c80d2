const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { FIRMWARES } = require("../../dist/src/openlog/simulator/device");
const { capture } = require("../support/needs");
const { openLogRig, ESCAPE } = require("../support/openlog");
const { seeded } = require("../support/seeded");

const FAST = { config: { baud: 115_200 } };
const fails = (work, code) => assert.rejects(work, { code });
const downloaded = ({ chunks }) => Buffer.concat(chunks.map(({ payload }) => payload));
function noise(length) {
  const random = seeded(8);
  return Buffer.from(Uint8Array.from({ length }, () => 256 * random()));
}

describe("OpenLog: managing the card", () => {
  for (const firmware of FIRMWARES) {
    it(`does every action on firmware ${firmware}, with echo and verbose on and off`, async () => {
      const { ask, text, find, codes, device } = openLogRig({ unit: { firmware } });
      const left = firmware === "3.3" ? ESCAPE : "";
      for (const [echo, verbose, mode] of [
        [true, true, "new"],
        [false, true, "command"],
        [true, false, "command"],
        [false, false, "sequential"],
      ]) {
        await ask("configure", undefined, { payload: { echo, verbose, mode } });
        assert.deepEqual([device.config.echo, device.config.verbose], [+echo, +verbose]);
        assert.equal((await ask("settings")).mode, mode);
        await ask("write", "a/b/c.txt", { payload: "old" });
        await ask("write", "a/b/c.txt", { payload: "one\r\n" });
        await ask("append", "A/B/C.TXT", { payload: "two" });
        const content = `one\r\n${left}two${left}`;
        assert.equal(text("A/B/C.TXT"), content);
        assert.equal(await ask("size", "/a/b/c.txt"), content.length);
        assert.equal(String(await ask("read", "a/b/c.txt", { start: 1, length: 2 })), "ne");
        await ask("new", "A/E.TXT");
        await fails(ask("new", "A/E.TXT"), "EXISTS");
        await ask("mkdir", "A/D");
        assert.deepEqual(await ask("list", "a"), [
          { name: "B", type: "directory", path: "A/B" },
          { name: "E.TXT", type: "file", size: 0, path: "A/E.TXT" },
          { name: "D", type: "directory", path: "A/D" },
        ]);
        assert.equal((await ask("list", "/", { pattern: "CONF*" })).length, 1);
        await fails(ask("size", "NOPE"), "NOT_FOUND");
        await fails(ask("remove", "A"), "REFUSED");
        await ask("remove", "A/D");
        await ask("remove", "A", { recursive: true });
        assert.equal(find("A"), undefined);
        const { type, megabytes, manufactured, product } = await ask("card");
        assert.deepEqual([type, megabytes, manufactured, product], ["SDHC", 7948, "2020-05", "SU08G"]);
        assert.deepEqual([await ask("version"), await ask("reset")], [firmware, firmware]);
      }
      assert.deepEqual(codes(), []);
    });
  }

  it("refuses names that are too long, add a command or match more, and sends nothing", async () => {
    const { ask, sent } = openLogRig();
    await ask("version");
    sent.length = 0;
    const names = [
      "*",
      "LOG?.TXT",
      "A\rrm *",
      "A\n",
      "A B",
      "-rf",
      "..",
      "A/../B",
      "A//B",
      "/",
      "",
      "x".repeat(29),
    ];
    for (const name of [...names, "ß.TXT", "A\x1a", "A\b", 7, {}, undefined])
      for (const action of ["remove", "write", "download", "mkdir"])
        await fails(ask(action, name, { payload: "x", recursive: true }), "BAD_NAME");
    await fails(ask("append", "config.txt", { payload: "x" }), "BAD_NAME");
    await fails(ask("write", "A", { payload: {} }), "BAD_INPUT");
    await fails(ask("format"), "BAD_SETTING");
    assert.deepEqual(sent, []);
  });

  it("touches only what was named, and does not halt the unit on a directory", async () => {
    const { ask, put, text } = openLogRig();
    put("X.TXT", "root");
    put("D/Y.TXT", "inner");
    await fails(ask("remove", "D/X.TXT"), "NOT_FOUND");
    await fails(ask("remove", "E/X.TXT"), "NOT_FOUND");
    await fails(ask("write", "D", { payload: "x" }), "BAD_NAME");
    await fails(ask("write", "X.TXT/Z", { payload: "x" }), "REFUSED");
    assert.deepEqual([text("X.TXT"), text("D/Y.TXT"), await ask("size", "X.TXT")], ["root", "inner", 4]);
  });

  it("follows a new baud rate and escape sequence, and goes on in the same file", async () => {
    const { ask, log, text, device, codes } = openLogRig();
    await log("one");
    await ask("configure", undefined, { payload: { baud: "57600", escape: 36, escapeCount: 2 } });
    await log("$$$two");
    assert.deepEqual(await ask("flush"), { path: "LOG00000.TXT", size: 9 });
    assert.deepEqual([device.baud, text("LOG00000.TXT"), codes()], [57_600, "one$$$two", []]);
  });

  it("refuses settings that are wrong or would lock the user out", async () => {
    const { ask, text } = openLogRig({ unit: { firmware: "4.2" } });
    const before = text("CONFIG.TXT");
    const change = (payload) => ask("configure", undefined, { payload });
    for (const payload of [{}, { bauds: 1 }, { baud: 100 }, { mode: "x" }, { echo: null }, { escape: 13 }])
      await fails(change(payload), "BAD_SETTING");
    await fails(change({ escapeCount: 0 }), "NOT_CONFIRMED");
    await fails(change({ mode: "rotate" }), "UNSUPPORTED");
    assert.equal(text("CONFIG.TXT"), before);
  });
});

describe("OpenLog: finding the prompt", () => {
  const leftAt = { "the prompt": "", "half a command": "rm KEEP.TXT", "`write`": "new W\rwrite W\r" };
  Object.assign(leftAt, { "the set menu": "set\r", "the baud menu": "baud\r", "end marks": "eem on\r" });
  Object.assign(leftAt, { "a directory": "md D\rcd D\r", "a log in a directory": "md D\rcd D\rappend L\r" });
  for (const [state, typed] of Object.entries(leftAt)) {
    for (const echo of [0, 1]) {
      it(`from ${state}, with echo ${echo ? "on" : "off"}`, async () => {
        const { ask, codes } = openLogRig({
          unit: { config: { mode: 2, echo } },
          before: ({ device, put }) => (put("KEEP.TXT", "kept"), device.receive(Buffer.from(typed), 0)),
        });
        assert.deepEqual([String(await ask("read", "KEEP.TXT")), codes()], ["kept", []]);
      });
    }
  }

  it("names the baud rate when nothing answers", async () => {
    await assert.rejects(openLogRig({ line: { baud: 19_200 } }).ask("list"), /19200 baud/);
  });

  it("reports a missing card, holds data, and logs it once there is one", async () => {
    const rig = openLogRig({ file: "A" });
    await rig.ask("version");
    rig.device.options.hasCard = false;
    rig.powerCycle();
    await rig.time.pass(100);
    const logged = rig.start({ payload: "held" });
    await fails(rig.ask("list"), "NO_CARD");
    await rig.time.pass(600_000);
    // Retries come at random times, and one may be under way.
    for (let second = 0; second < 60 && rig.state.phase === "connecting"; second++) await rig.time.pass(1000);
    assert.equal(rig.state.error.code, "NO_CARD");
    rig.device.options.hasCard = true;
    rig.powerCycle();
    await rig.time.runUntil(logged);
    assert.equal(String(await rig.ask("read", "A")), "held");
  });
});

describe("OpenLog: logging", () => {
  it("writes 1 MB of UBX that holds the escape sequence, and reads it back unchanged", async function () {
    const recording = capture(this, "tracks/walk-4hz.ubx");
    const frame = encode("NAV-PVT", { iTOW: 0x1a1a1a1a, hAcc: 0x1a1a1a });
    const parts = Array.from({ length: 64 }, (_, n) => [
      recording.subarray(n << 14, (n + 1) << 14),
      frame,
    ]).flat();
    const whole = Buffer.concat(parts);
    assert.ok(whole.length > 1 << 20 && whole.includes(ESCAPE));
    const rig = openLogRig({ unit: FAST, holdBytes: 2 << 20 });
    await rig.time.runUntil(Promise.all(parts.map((payload) => rig.start({ payload }))));
    assert.deepEqual(await rig.ask("download", "LOG00000.TXT"), { path: "LOG00000.TXT", size: whole.length });
    assert.ok(downloaded(rig).equals(whole));
    assert.deepEqual([rig.device.overruns, rig.codes()], [0, []]);
    const last = rig.chunks.at(-1);
    assert.deepEqual(
      rig.chunks.filter(({ gnss, complete }) => gnss.end || complete || gnss.live),
      [last],
    );
    assert.deepEqual(last.progress, { bytes: whole.length, total: whole.length, percent: 100 });
  });

  it("holds data during a command, and resumes in the right file and order", async () => {
    const { start, time, text, ask, log } = openLogRig({ file: "RIDES/A.UBX" });
    const requests = [{ payload: "1" }, { action: "write", filename: "B", payload: "b" }, { payload: "2" }];
    requests.push(
      { action: "size", filename: "RIDES/A.UBX" },
      { action: "log", filename: "C" },
      { payload: "3" },
    );
    const results = await time.runUntil(Promise.all(requests.map(start)));
    await ask("reset");
    await log("4");
    await ask("flush");
    assert.deepEqual([text("RIDES/A.UBX"), text("B"), text("C"), results[3].payload], ["12", "b", "34", 2]);
  });

  it("bounds what it holds, and answers every message when it closes", async () => {
    const { start, time, unit } = openLogRig({ unit: { hasCard: false }, holdBytes: 1024 });
    const sent = [{ payload: noise(1000) }, { payload: noise(100) }, { action: "list" }].map(start);
    const ends = Promise.allSettled(sent);
    await time.runUntil(unit.close());
    assert.deepEqual(
      (await ends).map(({ reason }) => reason.code),
      ["CLOSED", "QUEUE_FULL", "CLOSED"],
    );
  });

  for (const mode of [0, 1, 2]) {
    it(`goes back to its file after a power cycle in mode ${mode}`, async () => {
      const rig = openLogRig({ unit: { config: { mode } }, file: "A" });
      await rig.log("one");
      await rig.time.pass(1000);
      rig.powerCycle();
      await rig.time.pass(50);
      await rig.log("rm A\r");
      await rig.ask("flush");
      assert.deepEqual([rig.text("A"), rig.codes()], ["onerm A\r", ["RESTARTED"]]);
    });
  }

  it("starts the next numbered log after a power cycle, and never adds to an older one", async () => {
    const rig = openLogRig({ before: ({ put }) => put("LOG00007.TXT", "old") });
    await rig.log("one");
    await rig.time.pass(1000);
    rig.powerCycle();
    await rig.time.pass(50);
    await rig.log("two");
    await rig.ask("flush");
    assert.deepEqual(
      [7, 8, 9].map((n) => rig.text(`LOG0000${n}.TXT`)),
      ["old", "one", "two"],
    );
  });

  it("reports a full card", async () => {
    const { ask, device } = openLogRig();
    device.card.capacity = 200;
    await fails(ask("write", "A", { payload: noise(500) }), "DATA_LOST");
  });
});

describe("OpenLog: the firmware's pitfalls", () => {
  it("1: keeps escape runs in the data, across messages too, and refuses what cannot be kept", async () => {
    const { log, ask } = openLogRig({ file: "A" });
    const parts = ["\x1a", "\x1a", "\x1arm A\r", "\x1a".repeat(10), "end"];
    for (const part of parts) await log(part);
    assert.equal(String(await ask("read", "A")), parts.join(""));
    await ask("configure", undefined, { payload: { escapeCount: 1 } });
    await fails(log("a\x1a"), "ESCAPE_IN_DATA");
    await fails(ask("write", "A", { payload: "\x1a" }), "ESCAPE_IN_DATA");
    assert.equal(await ask("size", "A"), parts.join("").length);
  });

  it("1: keeps its pauses on the line though timers ring early", async () => {
    const { log, ask, codes } = openLogRig({ unit: { ...FAST, stallMs: 0 }, stallMs: 0, file: "A" });
    const punctual = setTimeout;
    globalThis.setTimeout = (ring, ms) => punctual(ring, ms - 1);
    await log("x".repeat(100_000));
    await log("\x1a".repeat(12));
    assert.deepEqual([await ask("size", "A"), codes()], [100_012, []]);
  });

  it("2: sends the escape alone, and again if it is missed", async () => {
    const { log, ask, device, sent } = openLogRig({ unit: FAST, file: "A" });
    await log("hello");
    assert.equal(await ask("size", "A"), 5);
    await log("again");
    device.receive = () => delete device.receive;
    sent.length = 0;
    assert.equal(await ask("size", "A"), 10);
    assert.deepEqual(sent.slice(0, 2), [ESCAPE, ESCAPE]);
  });

  it("3: clears surplus escape bytes, however many", async () => {
    const { ask } = openLogRig({ unit: { config: { mode: 2, escapeCount: 254 } } });
    assert.equal(await ask("version"), "4.3");
  });

  it("4: keeps a last ^Z", async () => {
    const { ask, text } = openLogRig();
    await ask("write", "A", { payload: "a\x1a\x1a" });
    assert.equal(text("A"), "a\x1a\x1a");
  });

  for (const [stallMs, codes] of [
    [250, []],
    [0, ["DATA_LOST"]],
  ]) {
    it(`5: ${stallMs ? "paces data for a card that stalls" : "reports an overrun of unpaced data"}`, async () => {
      const rig = openLogRig({ unit: { ...FAST, stallMs: 249, stallEveryBytes: 3000 }, stallMs });
      await rig.log(noise(20_000));
      assert.equal((await rig.ask("flush")).size, 20_000 - rig.device.overruns);
      assert.deepEqual(rig.codes(), codes);
    });
  }

  it("6: `flush` commits the file", async () => {
    const { log, ask, text, powerCycle } = openLogRig({ file: "A" });
    await log("safe");
    await ask("flush");
    powerCycle();
    assert.equal(text("A"), "safe");
  });

  it("7: counts the bytes of a read, and notices one that is lost", async () => {
    const rig = openLogRig();
    const content = "\r\n>\r\n!>~>12<Error card.init\x1a\r\n>".repeat(400);
    rig.put("A", content);
    assert.equal(String(await rig.ask("read", "A")), content);
    rig.onWire = (bytes) => (rig.chunks.length === 1 ? ((rig.onWire = undefined), bytes.subarray(1)) : bytes);
    await fails(rig.ask("download", "A"), "TIMEOUT");
    assert.deepEqual([rig.chunks.at(-1).gnss.end, rig.chunks.at(-1).complete], [true, undefined]);
    assert.equal(await rig.ask("size", "A"), content.length);
  });

  for (const firmware of ["4.0", "4.3"]) {
    it(`8: reads a range beyond the counter of firmware ${firmware}`, async () => {
      const { put, ask } = openLogRig({ unit: { ...FAST, firmware } });
      put("A", noise(80_000));
      assert.ok((await ask("read", "A", { length: 70_000 })).equals(noise(70_000)));
    });
  }

  it("9: reads deep in a log with a long name", async () => {
    const { put, ask, sent } = openLogRig({ unit: FAST });
    const content = noise(1_020_000);
    put("LOG00009.TXT", content);
    const part = await ask("read", "LOG00009.TXT", { start: 1_010_000, length: 5000 });
    assert.ok(part.equals(content.subarray(1_010_000, 1_015_000)));
    assert.ok(sent.every((command) => command.length <= 29));
  });

  it("10: writes long lines, empty lines and binary data as they are", async () => {
    const { ask, find } = openLogRig();
    const payload = Buffer.concat([Buffer.from(`${"x".repeat(80)}\r\n\r\n`), noise(600)]);
    await ask("write", "A", { payload });
    assert.ok(find("A").bytes.equals(payload));
  });

  it("11: never empties a file in rotate mode", async () => {
    const { ask, put, log, text } = openLogRig({ unit: { config: { mode: 3 } } });
    put("A", "precious");
    await fails(ask("append", "A", { payload: "x" }), "ROTATE_MODE");
    await fails(ask("log", "A"), "ROTATE_MODE");
    for (const data of ["one", "two"]) await log(data).then(() => ask("flush"));
    assert.deepEqual(["A", "LOG00000.TXT", "LOG00001.TXT"].map(text), ["precious", "one", "two"]);
  });

  it("12: says what the Light firmware needs", async () => {
    await assert.rejects(openLogRig({ unit: { lacksCommands: true } }).ask("list"), /escape count of 0/);
  });

  it("12: only logs with an escape count of 0, and not to a prompt", async () => {
    const rig = openLogRig({ unit: { lacksCommands: true }, line: { escapeCount: 0 } });
    await rig.log(`a${ESCAPE}b`);
    await fails(rig.ask("list"), "NO_PROMPT");
    await rig.time.pass(1000);
    rig.put("CONFIG.TXT", "9600,26,0,2");
    rig.powerCycle();
    await rig.time.pass(50);
    rig.start({ payload: "rm LOG00000.TXT\r" }).catch(() => {});
    await rig.time.pass(60_000);
    assert.deepEqual([rig.text("LOG00000.TXT"), rig.state.error.code], [`a${ESCAPE}b`, "NOT_LOGGING"]);
  });
});

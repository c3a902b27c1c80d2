const assert = require("node:assert/strict");
const fc = require("fast-check");
const { ACTIONS } = require("../../../dist/src/configure/actions");
const { readCommand } = require("../../../dist/src/configure/actions/command-text");
const { nmea, splitFrames, ubx } = require("../../support/frames");
const { connect, dryRun } = require("./rig");

const MEAS = "CFG-RATE-MEAS";
const FIVE_HERTZ = ubx(0x06, 0x08, [200, 0, 1, 0, 1, 0]);

describe("poll", () => {
  it("decodes the answer to UBX, NMEA and PUBX polls", async function () {
    const { run, pty } = await connect(this, "M8");
    // The simulator does not answer NMEA polls.
    const replies = {
      "EIGNQ,GNS": "GNGNS,101500.00,6325.00000,N,01024.00000,E,AN,08,1.0,50.0,40.0,,",
      "PUBX,00":
        "PUBX,00,101500.00,6325.00000,N,01024.00000,E,90.000,G3,2.0,3.0,0.000,0.00,0.000,,1.00,1.50,1.00,8,0,0",
    };
    const { onData } = pty;
    pty.onData = (bytes) => {
      for (const [question, reply] of Object.entries(replies))
        if (bytes.includes(nmea(question))) pty.write(nmea(reply));
      onData(bytes);
    };
    assert.equal((await run("poll", "cfg-rate")).fields.measRate, 1000);
    assert.equal((await run("poll", { portID: 3 }, { topic: "CFG-PRT" })).fields.portID, 3);
    assert.equal((await run("poll", { msgClass: 0xf0, msgID: 0 }, { topic: "CFG-MSG" })).fields.rates[1], 1);
    for (const name of ["NAV-PVT", "GNS", "PUBX-00"]) {
      const answer = await run("poll", Date.now(), { topic: name });
      assert.deepEqual([answer.name, typeof answer.fields.lat], [name, "number"]);
    }
    await assert.rejects(run("poll", "CFG-TMODE3"), { code: "REFUSED", message: /CFG-TMODE3/ });
  });

  it("asks a u-blox 7 with the talker that it knows", async () => {
    assert.deepEqual(await dryRun("poll", "RMC", {}, { protocolVersion: 14 }), [
      nmea("EIGPQ,RMC").toString("hex"),
    ]);
  });

  it("never sends what would change the receiver", () => {
    for (const request of [
      { topic: "CFG-RATE", payload: { measRate: 200 } },
      { topic: "CFG-PRT", payload: { portID: 1, baudRate: 4800 } },
      { topic: "CFG-MSG", payload: { msgClass: 1, msgID: 7, rate: 0 } },
      { topic: "PUBX-40", payload: { msgId: "GSV", rddc: 0, rus1: 0, rus2: 0, rusb: 0, rspi: 0 } },
      { payload: "LOG-ERASE" },
      { payload: "UBX-21-03" },
    ])
      assert.throws(() => ACTIONS.poll(request), { code: "BAD_COMMAND" });
  });
});

describe("send", () => {
  it("makes the same frame of every spelling", () => {
    for (const form of [
      "06 08 C8 00 01 00 01 00",
      "0608c80001000100\n",
      "0x06, 0x8, 0xC8, 0x00, 0x01, 0x00, 0x01, 0x00",
      String.raw`\x06\b\xc8\x00\x01\x00\x01\x00`,
      "CFG-RATE - 06 08 06 00 C8 00 01 00 01 00",
      FIVE_HERTZ.toString("hex"),
      FIVE_HERTZ.subarray(0, -2),
      JSON.parse(JSON.stringify(FIVE_HERTZ)),
    ])
      assert.deepEqual(readCommand(form).raw, FIVE_HERTZ);
    const sentence = nmea("PMTK220,200");
    for (const form of ["$PMTK220,200", "$PMTK220,200*2c", String.raw`$PMTK220,200*2C\r\n`, sentence])
      assert.deepEqual(readCommand(form).raw, sentence);
  });

  it("rejects wrong checksums, slips and second commands", () => {
    for (const [form, message] of [
      ["B5 62 0A 04 00 00 0E 35", /0E35 but its content gives 0E34/],
      ["$PMTK220,200*2D", /2D but its content gives 2C/],
      [Buffer.concat([FIVE_HERTZ, FIVE_HERTZ]), /one whole frame/],
      ["$PMTK220,200\r\n$PMTK104", /line break/],
      [String.raw`$PMTK220,200\r\n$PMTK104`, /not one NMEA sentence/],
      [String.raw`$PMTK220,\xb5b\x06\x04`, /not one NMEA sentence/],
      ["$PMTK220,200$PMTK104", /not one NMEA sentence/],
      ["06 08 C", /not hex/],
      [String.raw`\x06\x8`, /not an escape/],
      ["", /fewer than two/],
      [42, /Give hex/],
    ])
      assert.throws(() => readCommand(form), { code: "BAD_COMMAND", message });
  });

  it("makes one frame of any text, or says why not", () => {
    const piece = fc.constantFrom(
      "$PUBX",
      ",",
      "40",
      "*",
      "\\r",
      "\\n",
      "\n",
      "\\x24",
      "b562",
      "06",
      " ",
      "00",
      "$",
    );
    const property = fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      let raw;
      try {
        ({ raw } = readCommand(pieces.join("")));
      } catch (error) {
        return assert.equal(error.code, "BAD_COMMAND");
      }
      assert.deepEqual(
        splitFrames(raw).map((frame) => frame.raw),
        [raw],
      );
    });
    fc.assert(property, { seed: 5, numRuns: 3000 });
  });

  it("reports each verdict, and does not repeat a command", async function () {
    const { run, pty } = await connect(this, "M8");
    assert.equal((await run("send", FIVE_HERTZ)).result, "acknowledged");
    assert.equal((await run("send", "06 08")).answer.fields.measRate, 200);
    assert.equal((await run("send", "$PUBX,40,GSV,0,0,0,0,0,0")).result, "sent");
    assert.equal((await run("send", "06 01 F0 03")).answer.fields.rates[1], 0);
    await assert.rejects(run("send", "06 08 01 00 01 00 01 00"), { code: "REFUSED" });
    const [{ onData }, last] = [pty, ubx(0x06, 0x08, [250, 0, 1, 0, 1, 0])];
    pty.onData = (bytes) => bytes.includes(last) || onData(bytes);
    await assert.rejects(run("send", last), { code: "TIMEOUT" });
    assert.equal(pty.received.indexOf(last), pty.received.length - last.length);
  });
});

describe("save", () => {
  it("says which layers hold the configuration", async function () {
    const { run, powerCycle } = await connect(this, "F9", { battery: false });
    await run("set", { [MEAS]: 500 });
    const { keys, ...saved } = await run("save");
    assert.deepEqual(saved, { verified: true, layers: ["bbr", "flash"] });
    assert.equal(keys, Object.keys(await run("get", "*")).length);
    powerCycle();
    assert.deepEqual(await run("get", MEAS), { [MEAS]: 500 });
  });

  it("claims no flash that is not there (fault 20)", async function () {
    const { run } = await connect(this, "M10", { flash: false, battery: false });
    await run("set", { [MEAS]: 500 });
    await assert.rejects(run("save", "", { layers: "flash" }), {
      code: "NOT_VERIFIED",
      message: /flash does not hold CFG-RATE-MEAS/,
    });
    const { layers, note } = await run("save");
    assert.deepEqual(layers, ["bbr"]);
    assert.match(note, /unless the board has a backup battery/);
  });

  it("notices an older value in bbr that hides the one saved to flash", async function () {
    const { run } = await connect(this, "F9");
    await run("set", { [MEAS]: 500 }, { layers: "bbr" });
    await assert.rejects(run("save", "", { layers: "flash" }), /CFG-RATE-MEAS. Older values in bbr/);
  });

  it("claims nothing of a receiver that cannot show its store (fault 20)", async function () {
    const { run, sent } = await connect(this, "M8", { flash: false, battery: false });
    const { verified, layers } = await run("save");
    assert.deepEqual([verified, layers, sent("CFG-CFG").length], [false, undefined, 1]);
  });
});

describe("reset", () => {
  it("keeps the settings in RAM over a cold start", async function () {
    const { run, sent } = await connect(this, "F9");
    await run("set", { [MEAS]: 500 });
    assert.deepEqual(await run("reset", "Cold"), { reset: "cold", baud: 9600 });
    assert.deepEqual(sent("CFG-RST"), [ubx(0x06, 0x04, [0xff, 0xff, 2, 0])]);
    assert.deepEqual(await run("get", MEAS), { [MEAS]: 500 });
  });

  it("finds the receiver at its factory rate, with nothing stored", async function () {
    const { run } = await connect(this, "F9", { baud: 38400 });
    await run("set", { [MEAS]: 500, "CFG-UART1-BAUDRATE": 230400 }, { layers: "ram,bbr,flash" });
    assert.deepEqual(await run("reset", "factory"), { reset: "factory", baud: 38400 });
    assert.deepEqual(await run("get", MEAS), { [MEAS]: 1000 });
    assert.deepEqual(await run("get", "*", { layers: "flash" }), {});
  });

  it("does not strand a receiver behind a serial bridge", async () => {
    const receiver = { options: { transport: { kind: "live", label: "the bridge" } } };
    await assert.rejects(ACTIONS.reset({ payload: "factory" })({ receiver, identity: { port: "UART1" } }), {
      code: "WOULD_CUT_LINK",
    });
  });
});

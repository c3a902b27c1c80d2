const assert = require("node:assert/strict");
const { ACTIONS } = require("../../../dist/src/configure/actions");
const { readUcenterFile } = require("../../../dist/src/configure/actions/ucenter-file");
const { ubx } = require("../../support/frames");
const { connect, dryRun } = require("./rig");

const MEAS = "CFG-RATE-MEAS";
const RATE_LINE = "CFG-RATE - 06 08 06 00 C8 00 01 00 01 00";
const force = { force: true };
const portLine = (baud, out) =>
  `CFG-PRT - 06 00 14 00 01 00 00 00 C0 08 00 00 ${baud} 00 07 00 ${out} 00 00 00 00 00`;
const isWrite = ({ name, raw }) =>
  name === "CFG-VALSET" || (name.startsWith("CFG-") && name !== "CFG-VALGET" && raw.length > 10);

describe("backup and restore", () => {
  it("clone a receiver with keys, baud rate included, in RAM only", async function () {
    const [source, copy] = [await connect(this, "F9"), await connect(this, "F9")];
    const original = await copy.run("backup");
    await source.run("set", { [MEAS]: 200, "CFG-UART1-BAUDRATE": 115200, "CFG-UART2-BAUDRATE": 57600 });
    const file = await source.run("backup");
    assert.match(file, /^MON-VER - 0A 04( [0-9A-F]{2})+\r\n(CFG-VALGET - 06 8B( [0-9A-F]{2})+\r\n)+$/);
    const report = await copy.run("restore", file);
    assert.deepEqual([report.baud, report.refused, report.skipped], [115200, 0, 0]);
    assert.equal(await copy.run("backup"), file);
    assert.deepEqual(await copy.run("get", "*", { layers: "flash" }), {});
    assert.equal((await copy.run("restore", Buffer.from(file))).restored, 0);
    await copy.run("restore", original);
    const firstKeys = copy.sent("CFG-VALSET").map((raw) => raw.readUInt32LE(10));
    // A higher rate comes before the other keys, and a lower one after them.
    assert.deepEqual(firstKeys, [0x40520001, 0x30210001, 0x40530001, 0x30210001, 0x40530001, 0x40520001]);
  });

  it("store keys when asked, even those that RAM has already", async function () {
    const { run, powerCycle } = await connect(this, "F9", { battery: false });
    await run("set", { [MEAS]: 200 });
    await run("restore", await run("backup"), { layers: "ram,flash" });
    powerCycle();
    assert.deepEqual(await run("get", MEAS), { [MEAS]: 200 });
    assert.equal(readUcenterFile(await run("backup", "", { layers: "flash" }))[1].pairs.length, 1);
  });

  for (const model of ["M7", "M8T"]) {
    it(`clone an ${model} through the older messages`, async function () {
      const { run, received, device } = await connect(this, model);
      const file = await run("backup");
      assert.equal(received.filter(isWrite).length, 0);
      const changed = file
        .replace(/CFG-RATE.*/, RATE_LINE)
        .replace(/(CFG-MSG - 06 01 08 00 01 07 00) 00/, "$1 01")
        .replace(/(CFG-PRT - 06 00 14 00 01.{22})80 25 00/, "$100 C2 01");
      const report = await run("restore", changed);
      assert.deepEqual(
        [report.restored, report.baud, device.baud, device.periodMs],
        [3, 115200, 115200, 200],
      );
      assert.equal(await run("backup"), changed);
      assert.equal((await run("restore", file, { layers: "ram,bbr" })).saved.verified, false);
      assert.deepEqual(
        received.filter(isWrite).map(({ name }) => name.slice(4)),
        ["PRT", "MSG", "RATE", "MSG", "RATE", "PRT", "CFG"],
      );
    });
  }

  it("check that the file fits the receiver", async function () {
    const [f9, m10, m8] = [await connect(this, "F9"), await connect(this, "M10"), await connect(this, "M8")];
    await f9.run("set", { [MEAS]: 200 });
    const file = await f9.run("backup");
    await assert.rejects(m10.run("restore", file), { code: "WRONG_RECEIVER", message: /from ZED-F9P/ });
    await assert.rejects(m8.run("restore", RATE_LINE), { code: "WRONG_RECEIVER", message: /no MON-VER/ });
    await assert.rejects(m8.run("restore", file, force), { code: "UNSUPPORTED" });
    assert.deepEqual([...m10.received, ...m8.received].filter(isWrite), []);
    await assert.rejects(m10.run("restore", file, force), { code: "REFUSED", message: /no such key/ });
    assert.deepEqual(await m10.run("get", MEAS), { [MEAS]: 200 });
  });

  it("restore the keys around a refused one, and keep the link", async function () {
    const { run } = await connect(this, "F9");
    const file = [
      "CFG-VALGET - 06 8B 10 00 01 00 00 00 01 00 21 30 01 00 02 00 21 30 02 00",
      "CFG-VALSET - 06 8A 09 00 00 07 00 00 01 00 74 10 00",
    ];
    const { result } = await run("restore", file.join("\n"), force).catch((error) => error);
    assert.deepEqual(
      result.lines.map((line) => line.result),
      ["refused", "skipped"],
    );
    assert.match(result.lines[0].reason, /^CFG-RATE-MEAS: /);
    assert.deepEqual(await run("get", [MEAS, "CFG-RATE-NAV"]), { [MEAS]: 1000, "CFG-RATE-NAV": 2 });
  });

  it("report each line of the older messages, and run no command from a file", async function () {
    const { run, received } = await connect(this, "M8");
    const file = [
      portLine("80 25 00", "02"),
      "CFG-RST - 06 04 04 00 FF FF 00 00",
      "CFG-DGNSS - 06 70 04 00 03 00 00 00",
      RATE_LINE,
    ];
    const error = await run("restore", file.join("\n"), force).catch((caught) => caught);
    assert.match(error.message, /line 3 CFG-DGNSS/);
    assert.deepEqual(
      error.result.lines.map((line) => line.result),
      ["skipped", "skipped", "refused", "restored"],
    );
    assert.deepEqual(
      received.filter(isWrite).map(({ name }) => name),
      ["CFG-DGNSS", "CFG-RATE"],
    );
  });

  it("turn the answer of CFG-DAT into its command", async () => {
    const line = (number) => `CFG-DAT - 06 06 34 00 ${number}${" 20".repeat(6)}${" 01".repeat(44)}`;
    assert.deepEqual(await dryRun("restore", `${line("00 00")}\n${line("FF FF")}`, force), [
      ubx(6, 6, [0, 0]).toString("hex"),
      ubx(6, 6, Array(44).fill(1)).toString("hex"),
    ]);
  });
});

describe("u-center files", () => {
  it("are read as editors save them", () => {
    const text = `\ufeff# rover\r\n\r\n  ${RATE_LINE.toLowerCase().replaceAll(" ", "\t")}  // 5 Hz\r\n\x1a`;
    const wide = Buffer.from(text, "utf16le");
    for (const form of [text, Buffer.from(text), wide, Buffer.from(wide).swap16(), wide.toString()])
      assert.deepEqual(
        readUcenterFile(form).map(({ line, frame }) => [line, frame.raw]),
        [[3, ubx(6, 8, [200, 0, 1, 0, 1, 0])]],
      );
  });

  it("are rejected whole, with the line at fault", () => {
    for (const [payload, message] of [
      [`${RATE_LINE}\n${RATE_LINE.slice(0, -3)}`, /Line 2 .* states 6 bytes of payload but has 5/],
      [RATE_LINE.replace("C8", "CO"), /Line 1 .*"CO"/],
      ["CFG-VALGET - 06 8B 09 00 01 00 00 00 01 00 21 30 01", /Line 1 .* damaged/],
      ["baud 115200", /Line 1 .* not a message/],
      ["\n", /no settings/],
      [`${RATE_LINE}\n`.repeat(1001), /1000 messages/],
      [Buffer.alloc(600_000), /512 kB/],
      [{}, /the text of/],
    ])
      assert.throws(() => ACTIONS.restore({ payload }), message);
  });
});

const assert = require("node:assert/strict");
const { Decoder } = require("../../../dist/src");
const { ACTIONS } = require("../../../dist/src/configure/actions");
const { readUcenterFile } = require("../../../dist/src/configure/actions/ucenter-file");
const { splitFrames } = require("../../support/frames");
const { capture, needProgram } = require("../../support/needs");
const { startProgram } = require("../../support/programs");
const { Pty } = require("../../support/pty");
const { until } = require("../../support/wait");
const { dryRun } = require("./rig");

/** The frames that ubxtool writes to a port, in hex. */
async function ubxtool(test, count, ...args) {
  const program = needProgram(test, "ubxtool");
  const pty = new Pty(test);
  startProgram(program, ["-f", pty.path, "-P", "27", "-w", "1", ...args], {
    env: { ...process.env, UBXOPTS: "" },
  });
  await until(() => splitFrames(pty.received).length >= count, 25_000);
  return splitFrames(pty.received).map(({ raw }) => raw.toString("hex"));
}

describe("commands beside ubxtool's", () => {
  it("set keys of every size with the same bytes", async function () {
    const values = {
      "CFG-RATE-MEAS": 200,
      "CFG-NAVSPG-DYNMODEL": 4,
      "CFG-NAVSPG-INFIL_MINELEV": -5,
      "CFG-SIGNAL-GLO_ENA": 0,
      "CFG-UART2-BAUDRATE": 460800,
      "CFG-TP-ANT_CABLEDELAY": -120,
      "CFG-TP-DUTY_TP1": 12.5,
      "CFG-NAVSPG-USRDAT_DX": 1.25,
      "CFG-TMODE-LAT": -338688000,
      "CFG-MSGOUT-UBX_NAV_PVT_USB": 1,
      "CFG-SBAS-PRNSCANMASK": 0x72bc8,
    };
    const args = Object.entries(values).flatMap(([key, value]) => ["-z", `${key},${value},5`]);
    assert.deepEqual(await dryRun("set", values, { layers: "ram,flash" }), await ubxtool(this, 1, ...args));
  });

  it("get and delete with the same bytes", async function () {
    const sent = [];
    const send = async ({ frame }) => sent.push(frame.toString("hex")) && { result: "refused" };
    await ACTIONS.get({ payload: "CFG-RATE-MEAS", layers: "flash" })({
      receiver: { commands: { send } },
      identity: { configuration: "keys" },
    });
    assert.deepEqual(sent, await ubxtool(this, 1, "-g", "CFG-RATE-MEAS,2"));
    assert.deepEqual(
      await dryRun("delete", "CFG-RATE-MEAS CFG-RATE-NAV"),
      await ubxtool(this, 1, "-x", "CFG-RATE-MEAS", "-x", "CFG-RATE-NAV"),
    );
  });

  it("poll, save and reset with the same bytes, but for the meant differences", async function () {
    const presets = ["CFG-PRT,1", "CFG-MSG,1,7", "HOTBOOT", "WARMBOOT", "COLDBOOT", "SAVE", "RESET"];
    const [port, rate, hot, warm, cold, save, clear] = await ubxtool(
      this,
      7,
      ...presets.flatMap((name) => ["-p", name]),
    );
    assert.deepEqual(await dryRun("poll", { portID: 1 }, { topic: "CFG-PRT" }), [port]);
    assert.deepEqual(await dryRun("poll", { msgClass: 1, msgID: 7 }, { topic: "CFG-MSG" }), [rate]);
    const patched = (hex, changes) => Object.assign([...Buffer.from(hex, "hex").subarray(2, -2)], changes);
    // ubxtool always resets the hardware, which loses RAM; our resetMode restarts only the GNSS part.
    for (const [kind, theirs] of Object.entries({ hot, warm, cold }))
      assert.deepEqual(patched((await dryRun("reset", kind))[0]), patched(theirs, { 6: 2 }));
    // It also leaves out the section ftsConf, and loads after saving or clearing.
    const [ourClear, ourReset] = await dryRun("reset", "factory");
    assert.equal(ourReset, cold);
    assert.deepEqual(patched(ourClear), patched(clear, { 5: 0x1f, 12: 0, 13: 0 }));
    assert.deepEqual(patched((await dryRun("save"))[0]), patched(save, { 9: 0x1f, 12: 0, 13: 0 }));
  });
});

describe("a ZED-F9P's recorded replies to u-center", () => {
  it("decode, and page into a backup that restores as it is", async function () {
    const messages = new Decoder().push(capture(this, "mixed/ucenter-zedf9p-configdebug.log"));
    const replies = messages.filter(({ name }) => /^(CFG|ACK|MON-VER)/.test(name));
    assert.deepEqual(
      replies.filter(({ fields }) => !fields),
      [],
    );
    const pages = replies.filter(({ fields }) => fields.cfgData);
    const version = replies.find(({ fields }) => fields.swVersion);
    const send = async ({ frame, matches }) => {
      const answer = frame[2] === 0x0a ? version : pages.find(matches);
      return { result: answer ? "answered" : "refused", answer };
    };
    const target = { receiver: { commands: { send } }, identity: { configuration: "keys" } };
    const file = await ACTIONS.backup({})(target);
    assert.equal(pages.length, 24);
    assert.deepEqual(
      readUcenterFile(file).map(({ frame }) => frame.raw),
      [version, ...pages].map(({ raw }) => raw),
    );

    const keysOf = (frames) => frames.map((hex) => hex.slice(20, -4));
    const recorded = keysOf(pages.map(({ raw }) => raw.toString("hex")));
    assert.deepEqual(keysOf(await dryRun("restore", file, { force: true })), recorded);
    const values = JSON.parse(JSON.stringify(await ACTIONS.get({ payload: "*" })(target)));
    assert.deepEqual(keysOf(await dryRun("set", values)), recorded);
  });
});

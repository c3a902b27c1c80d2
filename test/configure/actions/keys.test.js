const assert = require("node:assert/strict");
const { readKeys, valsetFrames, writeKeys } = require("../../../dist/src/configure/key-store");
const { ACTIONS } = require("../../../dist/src/configure/actions");
const { connect } = require("./rig");

const MEAS = "CFG-RATE-MEAS";
const BAUD = "CFG-UART1-BAUDRATE";
const NO_SUCH_KEY = 0x20ee0001;

async function manyRates({ run }) {
  const names = Object.keys(await run("get", "CFG-MSGOUT")).filter((name) => !name.endsWith("UART1"));
  return Object.fromEntries(names.slice(0, 150).map((name) => [name, 7]));
}

describe("get, set and delete", () => {
  it("read keys by name, id and group, over several pages", async function () {
    const { run, target } = await connect(this, "F9");
    assert.deepEqual(await run("get", "cfg_rate_meas, 0x30210002"), { [MEAS]: 1000, "CFG-RATE-NAV": 1 });
    assert.deepEqual(await run("get", Date.now(), { topic: "CFG-RATE-*" }), await run("get", "CFG-RATE"));
    const all = await run("get", "*");
    assert.ok(Object.keys(all).length > 300);
    assert.deepEqual(await run("get", Object.keys(all)), all);
    assert.deepEqual((await run("set", JSON.parse(JSON.stringify(all)))).values, all);
    const { values, missing } = await readKeys(target, [0x30210001, NO_SUCH_KEY, 0x30210002, 0x00eeffff]);
    assert.deepEqual(
      [[...values.keys()], missing],
      [
        [0x30210001, 0x30210002],
        [NO_SUCH_KEY, 0x00eeffff],
      ],
    );
    await assert.rejects(run("get", [MEAS, NO_SUCH_KEY]), {
      code: "REFUSED",
      message: /not have 0x20EE0001\./,
    });
  });

  it("write RAM unless asked, and keep the layers apart", async function () {
    const { run } = await connect(this, "F9");
    assert.deepEqual(await run("set", "200", { topic: MEAS }), { layers: ["ram"], values: { [MEAS]: 200 } });
    assert.deepEqual(await run("get", MEAS, { layers: "flash" }), {});
    await run("set", { [MEAS]: 500 }, { layers: "Flash, bbr" });
    assert.deepEqual(await run("delete", "CFG-RATE", { layers: ["bbr"] }), {
      layers: ["bbr"],
      deleted: { bbr: [MEAS] },
    });
    const held = [];
    for (const layers of ["ram", "bbr", "flash", "default"])
      held.push((await run("get", MEAS, { layers }))[MEAS]);
    assert.deepEqual(held, [200, undefined, 500, 1000]);
    assert.deepEqual((await run("delete", MEAS)).deleted, { bbr: [], flash: [MEAS] });
  });

  it("write more than 64 keys all or not at all, and name the culprit", async function () {
    const rig = await connect(this, "F9");
    const rates = await manyRates(rig);
    const before = await rig.run("get", "CFG-MSGOUT");
    await assert.rejects(rig.run("set", { ...rates, "0x20ee0001": 1 }), /does not have 0x20EE0001\./);
    await assert.rejects(rig.run("set", { ...rates, [MEAS]: 1 }), { code: "REFUSED" });
    await assert.rejects(rig.run("set", { "CFG-RATE-NAV": 1, [MEAS]: 1 }), /the value of CFG-RATE-MEAS\./);
    assert.deepEqual(await rig.run("get", "CFG-MSGOUT"), before);
    await rig.run("set", rates, { layers: "ram,bbr" });
    assert.deepEqual(
      rig
        .sent("CFG-VALSET")
        .slice(-3)
        .map((raw) => raw[8]),
      [1, 2, 3],
    );
    const asked = rig.sent("CFG-VALGET").length;
    assert.equal((await rig.run("delete", Object.keys(rates))).deleted.bbr.length, 150);
    assert.ok(rig.sent("CFG-VALGET").length - asked < 10, "the empty flash is not searched key by key");
  });

  it("start a transaction again when the ACK of its commit is lost", async () => {
    const pairs = Array.from({ length: 65 }, (_, index) => [0x20ee0001 + index, Buffer.of(1)]);
    const [results, sent] = [["acknowledged", "timeout", "acknowledged", "acknowledged"], []];
    const send = async ({ frame, retries = 0 }) => ({ result: results[sent.push([frame, retries]) - 1] });
    assert.deepEqual(await writeKeys({ receiver: { commands: { send } } }, pairs), []);
    const once = valsetFrames(pairs).map((frame) => [frame, 0]);
    assert.deepEqual(sent, [...once, ...once]);
  });

  it("do not believe a receiver without flash that acknowledges a write to it (fault 20)", async function () {
    const { run } = await connect(this, "M10", { flash: false });
    await assert.rejects(run("set", { [MEAS]: 500 }, { layers: "ram,flash" }), {
      code: "NOT_VERIFIED",
      message: /flash does not hold/,
    });
  });

  it("follow the baud rate of the port in use, and store it only if it works", async function () {
    const { run, pty, device } = await connect(this, "F9");
    await assert.rejects(run("set", { [BAUD]: 300 }, { layers: "ram,flash" }), { code: "REFUSED" });
    assert.deepEqual(await run("get", BAUD, { layers: "flash" }), {});
    await run("set", { [BAUD]: 115200, [MEAS]: 500 }, { layers: "ram,flash" });
    assert.deepEqual([pty.baud, device.baud], [115200, 115200]);
    assert.deepEqual(await run("get", BAUD, { layers: "flash" }), { [BAUD]: 115200 });
  });

  it("cut their own link only when forced", async function () {
    const { run, sent } = await connect(this, "F9");
    for (const cut of [{ "CFG-UART1INPROT-UBX": false }, { "CFG-UART1-PARITY": "ODD" }])
      await assert.rejects(run("set", cut), { code: "WOULD_CUT_LINK" });
    assert.equal(sent("CFG-VALSET").length, 0);
    await run("set", { "CFG-UART2INPROT-UBX": false });
    assert.deepEqual(await run("set", { "CFG-UART1OUTPROT-UBX": false }, { force: true }), {
      layers: ["ram"],
    });
    assert.equal(sent("CFG-VALSET").length, 2);
  });

  it("point to the other actions on a receiver without keys", async function () {
    const { run } = await connect(this, "M8");
    for (const action of ["get", "set", "delete"])
      await assert.rejects(run(action, { [MEAS]: 200 }), {
        code: "UNSUPPORTED",
        message: /apply, or poll and send/,
      });
  });

  it("reject a bad request before they have a receiver", () => {
    for (const [action, request, message] of [
      ["get", { payload: "CFG-RATE-MAES" }, /Did you mean "CFG-RATE-MEAS"/],
      ["get", { payload: "CFG-RAET" }, /Did you mean "CFG-RATE"/],
      ["get", { payload: " , " }, /a key such as/],
      ["get", { payload: MEAS, layers: "ram,flash" }, /one layer/],
      ["get", { payload: Array(5000).fill(MEAS) }, /too many/],
      ["set", { payload: {} }, /keys and values/],
      ["set", { payload: { [MEAS]: 70000 } }, /CFG-RATE-MEAS/],
      ["set", { payload: { "0x3021ffff": 1 } }, /many keys/],
      ["set", { payload: { [MEAS]: 200 }, layers: "default" }, /ram, bbr, flash/],
      ["delete", { payload: MEAS, layers: "ram" }, /bbr, flash/],
      ["reset", { payload: "" }, /hot, warm, cold, factory/],
    ])
      assert.throws(() => ACTIONS[action](request), message);
  });
});

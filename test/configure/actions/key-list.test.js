const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { ACTIONS } = require("../../../dist/src/configure/actions");
const { ubx } = require("../../support/frames");
const { connect, dryRun } = require("./rig");

const [MEAS, MODEL, BAUD] = ["CFG-RATE-MEAS", "CFG-NAVSPG-DYNMODEL", "CFG-UART1-BAUDRATE"];
const resultsOf = ({ lines }) => lines.map(({ result }) => result);
const frame = (id, digits) => ubx(6, id, Buffer.from(digits.replaceAll(" ", ""), "hex")).toString("hex");

describe("restore of a list of keys", () => {
  it("takes u-center's list for generation 9, without force", async function () {
    const { run } = await connect(this, "F9");
    const file = readFileSync(`${__dirname}/inputs/gen9-changes.txt`);
    const { lines, layers } = await run("restore", file);
    assert.deepEqual(lines[0], { line: 4, name: MEAS, layers: ["ram"], result: "restored" });
    assert.deepEqual(layers, ["ram"]);
    assert.deepEqual(await run("get", [MEAS, MODEL]), { [MEAS]: 200, [MODEL]: 4 });
    assert.deepEqual(await run("get", "*", { layers: "flash" }), {});
    assert.equal((await run("restore", file)).unchanged, 2);
    await assert.rejects((await connect(this, "M8")).run("restore", file), { code: "UNSUPPORTED" });
  });

  it("sets and deletes in the layer that each line names", async function () {
    const { run } = await connect(this, "F9");
    await run("set", { [MODEL]: 4 }, { layers: "bbr,flash" });
    const file = `[del]\nFlash ${MODEL}\nRAM ${MODEL}\nBBR ${MEAS}\n[set]\nFlash ${MEAS} 1000\nBBR ${MEAS} 500`;
    const report = await run("restore", file);
    assert.deepEqual(resultsOf(report), ["restored", "skipped", "unchanged", "restored", "restored"]);
    assert.deepEqual(await run("get", "*", { layers: "flash" }), { [MEAS]: 1000 });
    assert.deepEqual(await run("get", "*", { layers: "bbr" }), { [MEAS]: 500, [MODEL]: 4 });
    assert.deepEqual(await run("get", MEAS), { [MEAS]: 1000 });
  });

  it("follows a new baud rate, and stores nothing that RAM refused or that cuts the link", async function () {
    const { run, device } = await connect(this, "F9");
    const keys = [`${BAUD} 0x0001C200`, `${MEAS} 1`, "CFG-UART1INPROT-UBX 0"];
    const rows = keys.flatMap((key) => [`Flash ${key}`, `RAM ${key}`]);
    const file = [...rows, "Flash CFG-UART1-PARITY 1", "BBR CFG-SEC-CFG_LOCK 1"].join("\n");
    const { result, message } = await run("restore", file).catch((error) => error);
    assert.deepEqual([result.restored, result.refused, result.skipped, result.baud], [2, 2, 4, 115200]);
    assert.match(message, /Refused: CFG-RATE-MEAS: the receiver does not take the value in ram\./);
    assert.deepEqual(await run("get", "*", { layers: "flash" }), { [BAUD]: 115200 });
    assert.equal(device.baud, 115200);
  });

  it("says so if the receiver has no flash", async function () {
    const { run } = await connect(this, "M10");
    await assert.rejects(run("restore", `Flash ${MEAS} 200`), {
      code: "REFUSED",
      message: /keep .* in flash/,
    });
  });

  it("gives the frames in a dry run, where msg.layers replaces the file's layers", async () => {
    const file = `[del]\nFlash ${MODEL}\n[set]\nRAM ${MEAS} 200\nFlash ${MEAS} 0x64`;
    const inRam = frame(0x8a, "00010000 01002130 c800");
    assert.deepEqual(await dryRun("restore", file), [
      inRam,
      frame(0x8c, "00040000 21001120"),
      frame(0x8a, "00040000 01002130 6400"),
    ]);
    assert.deepEqual(await dryRun("restore", file, { layers: "ram" }), [inRam]);
  });

  it("reads the spellings that files have", async () => {
    for (const [text, pair] of [
      [`${MEAS},200`, "01002130 c800"],
      ["layer,key,value\nram,CFG_RATE_MEAS,200", "01002130 c800"],
      ["RAM 0x30210001 0xC8", "01002130 c800"],
      [`RAM ${MODEL} AUTOMOT`, "21001120 04"],
      ["RAM CFG-NAVSPG-INFIL_MINELEV -10", "a4001120 f6"],
      ["RAM CFG-NAVSPG-INFIL_MINELEV 0xf6", "a4001120 f6"],
      ["RAM CFG-NAVSPG-INFIL_MINELEV 0xfffffffffffffff6", "a4001120 f6"],
      ["RAM CFG-TP-DUTY_TP1 10.0", "2a000550 0000000000002440"],
      ["RAM CFG-TP-DUTY_TP1 0x4024000000000000", "2a000550 0000000000002440"],
      ["RAM CFG-SBAS-PRNSCANMASK 0x4", "06003650 0400000000000000"],
      ["RAM CFG-NAVSPG-012 1 # write value 1 to item id 10110012 in layer 0", "12001110 01"],
    ])
      assert.deepEqual(await dryRun("restore", text), [frame(0x8a, `00010000 ${pair}`)], text);
  });

  it("rejects the whole list, with the line at fault", () => {
    for (const [payload, message] of [
      ["[set]\nRAM CFG-RATE-MAES 200 # to item id 0x30210002", /^Line 2 .*CFG-RATE-MEAS/],
      [`ROM ${MEAS} 200`, /^Line 1 .*RAM, BBR or Flash/],
      [`RAM ${MEAS}`, /one value/],
      [`RAM ${MEAS} 1,000`, /one value/],
      [`RAM ${MEAS} 70000`, /^Line 1 .*CFG-RATE-MEAS/],
      ["RAM CFG-NAVSPG-INFIL_MINELEV 0x100", /^Line 1 .*MINELEV/],
      ["RAM CFG-TP-DUTY_TP1 0x10", /decimal/],
      ["[del]\nFlash 0x0fffffff", /one key/],
      [`[get]\nRAM ${MEAS} 200`, /\[set\] or \[del\]/],
      ["[del]\n[set]\n", /no settings/],
      [`{ "${MEAS}": 200 }`, /JSON/],
    ])
      assert.throws(() => ACTIONS.restore({ payload }), { code: "BAD_FILE", message }, payload);
  });
});

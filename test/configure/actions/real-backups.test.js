const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { readUcenterFile, writeUcenterFile } = require("../../../dist/src/configure/actions/ucenter-file");
const { framesNamed, ubx } = require("../../support/frames");
const { capture } = require("../../support/needs");
const { connect } = require("./rig");

const force = { force: true };
const keysIn = (file) => new Map(readUcenterFile(file).flatMap(({ pairs }) => pairs ?? []));

/** What u-center read from a ZED-F9P with HPG 1.32, as its file would hold it. */
function realF9(test) {
  const log = capture(test, "mixed/ucenter-zedf9p-configdebug.log");
  const answers = (name) =>
    framesNamed(log, name)
      .filter((raw) => raw.length > 20)
      .map((raw) => ({ name, raw }));
  return writeUcenterFile([answers("MON-VER")[0], ...answers("CFG-VALGET")]);
}

describe("real receivers' backups", () => {
  it("restore whole to the simulated F9P, which has the same keys", async function () {
    const file = realF9(this);
    const { run } = await connect(this, "F9");
    const { refused, skipped } = await run("restore", file);
    assert.deepEqual([refused, skipped, keysIn(file).size], [0, 0, 1475]);
    assert.deepEqual(keysIn(await run("backup")), keysIn(file));
  });

  it("hold as many keys as the simulated M10 has", async function () {
    assert.equal(keysIn(await (await connect(this, "M10")).run("backup")).size, 804);
  });

  it("give a short error on another model, and every refused key in the result", async function () {
    const file = realF9(this);
    const { run } = await connect(this, "M10");
    const here = keysIn(await run("backup"));
    const lacking = [...keysIn(file).keys()].filter((id) => !here.has(id));
    const { message, result } = await run("restore", file, force).catch((error) => error);
    assert.match(message, /\d+ keys \(in CFG-MSGOUT, .* without a public name.*is from ZED-F9P/);
    assert.ok(message.length < 600 && !message.includes("0x"), message);
    const listed = result.lines.flatMap(({ keys }) => keys ?? []);
    assert.equal(listed.filter(({ reason }) => /no such key/.test(reason)).length, lacking.length);
    const undocumented = 0x40a40001;
    assert.deepEqual(keysIn(await run("backup")).get(undocumented), here.get(undocumented));

    const some = lacking.slice(0, 20);
    const error = await run("get", some).catch((caught) => caught);
    assert.doesNotMatch(error.message, /0x/);
    assert.equal(error.result.keys.length, some.length);
  });

  for (const model of ["M8", "M8T", "F9"]) {
    it(`restore their older messages to an ${model}`, async function () {
      const { run } = await connect(this, model);
      const standard = readFileSync(`${__dirname}/inputs/m8-standard-lines.txt`, "utf8");
      assert.equal((await run("restore", standard, force)).restored, 2);
      assert.equal((await run("restore", standard, force)).unchanged, 3);

      const log = capture(this, "mixed/cfg.log");
      const datum = Buffer.alloc(44);
      datum.writeDoubleLE(6_377_563.396);
      datum.writeDoubleLE(299.3249646, 8);
      datum.writeFloatLE(375, 16);
      const file = writeUcenterFile([
        { name: "CFG-DAT", raw: ubx(6, 6, datum) },
        { name: "CFG-RINV", raw: ubx(6, 0x34, Buffer.from("\0mast 7")) },
        { name: "CFG-GEOFENCE", raw: ubx(6, 0x69, [0, 1, 2, 0, 0, 0, 0, 0, ...Array(12).fill(1)]) },
        { name: "CFG-USB", raw: framesNamed(log, "CFG-USB")[0] },
      ]);
      await run("restore", file, force);
      assert.equal((await run("restore", file, force)).unchanged, 4);
    });
  }

  it("restore the lines that only some generations have", async function () {
    const message = (numbers) => `CFG-MSG - 06 01 08 00 ${numbers} 00 00 00 00 00 00`;
    const notices = (protocol) => `CFG-INF - 06 02 0A 00 ${protocol}${" 00".repeat(9)}`;
    for (const [model, lines] of Object.entries({
      M6: [message("0B 32"), notices("03"), `CFG-FXN - 06 0E 24 00${" 00".repeat(36)}`],
      M8T: [message("0B 01"), message("02 61")],
      F9: [notices("03"), notices("0F")],
    })) {
      const { run } = await connect(this, model);
      await run("restore", lines.join("\n"), force);
      assert.equal((await run("restore", lines.join("\n"), force)).unchanged, lines.length);
    }
  });
});

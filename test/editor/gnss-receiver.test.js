const assert = require("node:assert/strict");
const { MODEL_NAMES } = require("../../dist/src/simulator/models");
const { openEditor } = require("../support/editor");
const { onTab, startNodeRed } = require("../support/node-red");

describe("editor: gnss-receiver", function () {
  this.timeout(120_000);

  it("shows each source's own fields, checks them and saves them", async function () {
    const flow = onTab([
      { id: "rx", type: "gnss-receiver", source: "Serial", path: "/dev/my-port", speed: "fast" },
    ]);
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    const field = (name) => page.locator(`#node-config-input-${name}`);
    const isMarked = (name) => field(name).evaluate((input) => input.classList.contains("input-error"));
    const visibleFields = () =>
      page.$$eval(".gnss-form input:visible", (inputs) => inputs.map(({ id }) => id.split("-").at(-1)));

    await editor.open("gnss-receiver");
    // The node would refuse the speed though a serial port has none, so it must be within reach.
    assert.deepEqual(await visibleFields(), [
      "name",
      "path",
      "baud",
      "speed",
      "silenceTimeout",
      "allowMissingChecksum",
    ]);
    await editor.fill({ speed: "1" });
    await field("speed").blur();
    await editor.fill({ source: "gpsd" });
    assert.deepEqual(await visibleFields(), [
      "name",
      "path",
      "host",
      "port",
      "silenceTimeout",
      "allowMissingChecksum",
    ]);
    assert.deepEqual(
      [await field("path").inputValue(), await isMarked("path"), await isMarked("port")],
      ["", false, false],
    );
    await page.keepScreenshot("gnss-receiver-gpsd", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.fill({ port: "70000" });
    await field("port").blur();
    assert.ok(await isMarked("port"));

    await editor.fill({ source: "serial" });
    assert.equal(await field("path").inputValue(), "/dev/my-port");
    await editor.fill({ source: "simulator" });
    const models = await field("model").evaluate(({ options }) => [...options].map(({ value }) => value));
    assert.deepEqual(
      MODEL_NAMES.filter((name) => !models.includes(name)),
      [],
    );
    assert.equal(await field("motion").inputValue(), "parked");
    await editor.fill({ motion: "ride" });
    await page.keepScreenshot("gnss-receiver-simulator", editor.tray);

    await editor.fill({ source: "i2c" });
    assert.deepEqual(await visibleFields(), [
      "name",
      "path",
      "address",
      "silenceTimeout",
      "allowMissingChecksum",
    ]);
    await page.keepScreenshot("gnss-receiver-i2c", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.fill({ address: "0x84" });
    await field("address").blur();
    assert.ok(await isMarked("address"));
    await editor.fill({ address: "0x43" });
    await editor.save();
    const { source, path, port, address } = (await editor.flow()).find(({ id }) => id === "rx");
    assert.deepEqual([source, path, port, address], ["i2c", "", "", "0x43"]);
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

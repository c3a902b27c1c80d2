const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: sentiboard-in", function () {
  this.timeout(120_000);

  it("shows each port's traffic, saves the ticked ports, and its example gives timed samples", async function () {
    const editor = await openEditor(this, await startNodeRed({ flow: readExample("Read a SentiBoard") }));
    const { page } = editor;
    const saved = async (wanted) => (await editor.flow()).find(({ type }) => type === wanted);
    await editor.open("sentiboard-in");
    await page.getByText("Tied to UTC by uart1").waitFor();
    assert.match(
      await page.locator(".gnss-board-ports tr", { hasText: "SPI 1" }).innerText(),
      /(1999|2000)\.\d\/s/,
    );
    await page.getByLabel("Send RS232 1").check();
    await page.getByLabel("Batch RS232 1").check();
    await page.keepScreenshot("sentiboard-in", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    const { ports, batchPorts } = await saved("sentiboard-in");
    assert.deepEqual([ports, batchPorts], ["uart1, rs232_1", "rs232_1"]);
    await page
      .locator(".red-ui-debug-msg", { hasText: "acceleration" })
      .first()
      .waitFor({ state: "attached" });

    await editor.open("sentiboard-device");
    await editor.fill({ source: "paths", timePort: "uart1" });
    await page.locator("summary", { hasText: "Guesses" }).click();
    await editor.fill({ stampOrder: "tot-toa" });
    await page.keepScreenshot("sentiboard-device", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    const { timePort, stampOrder } = await saved("sentiboard-device");
    assert.deepEqual([timePort, stampOrder], ["uart1", "tot-toa"]);
    await editor.open("sentiboard-device");
    assert.equal(await page.textContent(".gnss-form details[open] small"), "1 set");
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

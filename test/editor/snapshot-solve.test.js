const assert = require("node:assert/strict");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: snapshot-solve", function () {
  this.timeout(120_000);

  it("edits the local example and solves the simulator, and imports the own service", async function () {
    const editor = await openEditor(this, await startNodeRed({ flow: [] }));
    const { page } = editor;
    await editor.importExample("Positions without the cloud");
    await editor.open("snapshot-solve");
    await page.keepScreenshot("snapshot-solve", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.fill({ wait: "20" });
    await editor.save();
    assert.equal((await editor.flow()).find(({ type }) => type === "snapshot-solve").wait, "20");
    await editor.deploy();
    await page.getByText(/^[1-9]\d? sats? usable$/).waitFor();
    await page
      .locator(".red-ui-debug-msg", { hasText: 'origin: "snapshot"' })
      .first()
      .waitFor({ state: "attached" });

    await editor.importExample("Your own CloudLocate with core MQTT nodes");
    await page.keepScreenshot("own-service");
    await editor.importExample("LoRaWAN trackers");
    await page.keepScreenshot("lorawan");
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

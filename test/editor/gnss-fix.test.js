const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: gnss-fix", function () {
  this.timeout(120_000);

  it("saves its settings, and its example gives positions", async function () {
    const editor = await openEditor(this, await startNodeRed({ flow: readExample("Positions") }));
    const { page } = editor;
    await editor.open("gnss-fix");
    await editor.fill({ interval: "2" });
    await page.keepScreenshot("gnss-fix", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    assert.equal((await editor.flow()).find(({ type }) => type === "gnss-fix").interval, "2");
    await editor.deploy();
    await page.locator(".red-ui-debug-msg", { hasText: "receiver" }).first().waitFor({ state: "attached" });
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

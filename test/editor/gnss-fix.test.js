const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: gnss-fix", function () {
  this.timeout(120_000);

  it("saves its settings, even ticks that were saved as text, and its example gives positions", async function () {
    const flow = readExample("Positions");
    const isNode = ({ type }) => type === "gnss-fix";
    Object.assign(flow.find(isNode), { strict: "false", validOnly: "${VALID_ONLY}" });
    flow.find(({ type }) => type === "tab").env = [{ name: "VALID_ONLY", type: "str", value: "false" }];
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    await editor.open("gnss-fix");
    await editor.fill({ interval: "2" });
    await page.keepScreenshot("gnss-fix", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    const { interval, strict, validOnly } = (await editor.flow()).find(isNode);
    assert.deepEqual([interval, strict, validOnly], ["2", false, "${VALID_ONLY}"]);
    await editor.deploy();
    await page.locator(".red-ui-debug-msg", { hasText: "receiver" }).first().waitFor({ state: "attached" });
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

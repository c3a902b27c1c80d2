/* global RED */
const assert = require("node:assert/strict");
const { PACKAGE } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: help", function () {
  this.timeout(120_000);

  it("fits the sidebar's width, for every node", async function () {
    const { page } = await openEditor(this, await startNodeRed({ flow: [] }));
    const tooWide = [];
    for (const type of Object.keys(PACKAGE["node-red"].nodes)) {
      await page.evaluate((name) => RED.sidebar.help.show(name), type);
      const title = new RegExp(`^${type.replace("-", ".")}$`);
      const help = page.locator(".red-ui-help:visible", { has: page.getByRole("heading", { name: title }) });
      if (await help.first().evaluate((box) => box.scrollWidth > box.clientWidth)) tooWide.push(type);
    }
    assert.deepEqual(tooWide, []);
  });
});

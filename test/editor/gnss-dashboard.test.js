const assert = require("node:assert/strict");
const { openEditor } = require("../support/editor");
const { onTab, startNodeRed } = require("../support/node-red");

describe("editor: gnss-dashboard", function () {
  this.timeout(120_000);

  it("checks its fields, and links to the page that it deploys", async function () {
    const flow = onTab([{ id: "dash", type: "gnss-dashboard", wires: [] }]);
    const nodeRed = await startNodeRed({ flow, settings: { httpNodeRoot: "/red" } });
    const editor = await openEditor(this, nodeRed);
    const { page } = editor;
    const link = page.locator("#gnss-dashboard-link");
    await editor.open("gnss-dashboard");
    assert.equal(await link.getAttribute("href"), "/red/gnss/");
    await editor.fill({ path: "my boat", tileUrl: "https://tiles.example/" });
    await page.locator("#node-input-title").focus();
    assert.deepEqual(
      [await page.locator(".gnss-form .input-error").count(), await link.isVisible()],
      [2, false],
    );
    await editor.fill({ path: "boat/", units: "knots", allowReset: false });
    await page.click("#gnss-dashboard-osm");
    const href = await link.getAttribute("href");
    await page.keepScreenshot("gnss-dashboard-dialog", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    await editor.deploy();
    await nodeRed.lines.until(
      () => nodeRed.log.filter((line) => line.includes("Started flows")).length > 1,
      30_000,
    );
    const { units, canReset, tiles } = (await (await fetch(`${nodeRed.url}${href}state`)).json()).settings;
    assert.deepEqual([units, canReset, tiles.attribution], ["knots", false, "© OpenStreetMap contributors"]);
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

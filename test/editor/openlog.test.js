const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { printer, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

describe("editor: openlog", function () {
  this.timeout(240_000);

  it("turns a log into GPX in its example, and checks and saves its settings", async function () {
    const flow = readExample("OpenLog").map((node) =>
      node.type === "debug" ? { ...node, ...printer(node.id, "{ ...msg }"), wires: [] } : node,
    );
    const nodeRed = await startNodeRed({ flow });
    const editor = await openEditor(this, nodeRed);
    const { page } = editor;
    const printed = (wanted) => until(() => nodeRed.printed.find(({ topic }) => topic === wanted), 40_000);
    const press = (label) =>
      page
        .locator(".red-ui-flow-node-group", { hasText: label })
        .locator(".red-ui-flow-node-button-button")
        .click();

    await page
      .locator(".red-ui-flow-node-status-label", { hasText: /TRIP: ([5-9]\d\d B|\d{4} B|\d+ kB)/ })
      .waitFor();
    await press("list the card");
    assert.ok((await printed("list")).payload.some(({ path }) => path === "TRIP.UBX"));
    await press("download TRIP.UBX");
    const { size } = (await printed("download")).payload;
    const gpx = readFileSync((await printed("file")).filename, "utf8");
    assert.ok(size >= 500 && gpx.match(/<trkpt/g).length >= 3);
    assert.ok(nodeRed.printed.every(({ error }) => !error));
    await page.keepScreenshot("openlog-example");

    await editor.open("openlog");
    assert.equal(await page.isVisible("#node-input-path"), false);
    await editor.fill({ source: "serial", file: "*.TXT", baud: "57600" });
    await page.press("#node-input-file", "End");
    await page.waitForSelector("#node-input-file.input-error");
    await page.waitForSelector("#node-input-path.input-error");
    assert.equal(await page.textContent("#gnss-openlog-rate"), "Logs up to 1792 bytes a second.");
    await page.keepScreenshot("openlog-serial", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.fill({ source: "simulator", firmware: "3.3", file: "rides/monday.ubx" });
    await editor.save();
    await editor.deploy();
    await page.locator(".red-ui-flow-node-status-label", { hasText: "MONDAY: " }).waitFor();
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

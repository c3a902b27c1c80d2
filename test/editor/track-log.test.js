const assert = require("node:assert/strict");
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");
const { filesIn } = require("../support/tracks");
const { until } = require("../support/wait");

describe("editor: track-log", function () {
  this.timeout(120_000);

  it("checks and saves its settings, and its example logs a track", async function () {
    const nodeRed = await startNodeRed({ flow: readExample("Log a track") });
    const editor = await openEditor(this, nodeRed, { viewport: { width: 1280, height: 1050 } });
    const { page } = editor;
    await editor.open("track-log");
    await page.keepScreenshot("track-log", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.fill({ format: "ubx", fileName: "../out" });
    await page.locator("#node-input-fileName").blur();
    await page.waitForSelector("#node-input-fileName.input-error");
    assert.equal(await page.isVisible("#node-input-gap"), false);
    assert.equal(await page.isVisible("#node-input-kmlHeights"), false);
    await editor.fill({ format: "kml", fileName: "rides/{date}", syncInterval: "0.2" });
    await page.check("#node-input-kmlHeights");
    await page.keepScreenshot("track-log-kml", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    await editor.deploy();
    const rides = join(nodeRed.userDir, "gnss/tracks/rides");
    await until(() => existsSync(rides) && filesIn(rides).some((path) => /\d\.kml$/.test(path)), 45_000);
    await until(() => readFileSync(filesIn(rides)[0], "utf8").includes("<altitudeMode>absolute<"));
    await page.locator(".red-ui-flow-node-status-label", { hasText: /\d+ point/ }).waitFor();
    await page.keepScreenshot("track-log-example");
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

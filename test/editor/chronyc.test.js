const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { feedRefclock, refclockLine } = require("../support/chronyc");
const { startChronyd } = require("../support/chronyd");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: chronyc", function () {
  this.timeout(120_000);

  it("shows what each report needs and saves it, and its example watches a daemon", async function () {
    const daemon = await startChronyd(this, ({ refclockSocket }) => [refclockLine(refclockSocket)]);
    feedRefclock(daemon.refclockSocket, 0.002);
    await daemon.selected("GPS");
    const flow = readExample("Monitor chrony");
    for (const node of flow)
      if (node.type === "chronyc") Object.assign(node, { port: daemon.port, interval: node.interval && 1 });
    const nodeRed = await startNodeRed({ flow });
    const editor = await openEditor(this, nodeRed);
    const { page } = editor;
    const status = (text) =>
      page.locator(".red-ui-flow-node-status-label", { hasText: text }).first().waitFor();
    const press = (name) =>
      page
        .locator(`[id="${flow.find((node) => node.name === name).id}"] .red-ui-flow-node-button-button`)
        .click();
    const shown = () =>
      Promise.all(
        ["#node-input-refid", "#node-input-host", "#gnss-chronyc-refused"].map((id) => page.isVisible(id)),
      );
    await status("GNSS selected");
    await status("ms ahead");
    await press("burst");
    await status("not authorised");
    await press("sources");
    await status("1/1 reachable");
    await page.keepScreenshot("chronyc-example");

    await editor.open("chronyc");
    assert.deepEqual(await shown(), [true, true, false]);
    await page.keepScreenshot("chronyc-health", editor.tray);
    await editor.fill({ report: "clients", host: "pi:323" });
    await page.press("#node-input-host", "End");
    await page.waitForSelector("#node-input-host.input-error");
    assert.deepEqual(await shown(), [false, true, true]);
    assert.deepEqual(await editor.clippedLabels(), []);
    await page.keepScreenshot("chronyc-udp", editor.tray);

    await editor.fill({ host: "127.0.0.1", report: "serverstats", socket: daemon.socket });
    assert.deepEqual(await shown(), [false, false, false]);
    await editor.save();
    await editor.deploy();
    await status("0 NTP requests");
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

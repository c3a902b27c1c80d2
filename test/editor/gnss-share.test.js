const assert = require("node:assert/strict");
const { statSync } = require("node:fs");
const { join } = require("node:path");
const { readExample } = require("../../dist/scripts/project");
const { scratchDirectory } = require("../support/clean-up");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");
const { shareClient } = require("../support/share");
const { freePort, until } = require("../support/wait");

describe("editor: gnss-share", function () {
  this.timeout(120_000);

  it("shows what each address needs and saves it, and its example serves the simulator", async function () {
    const flow = readExample("Share with u-center");
    const shares = flow.filter(({ type }) => type === "gnss-share");
    for (const share of shares) share.listen = await freePort();
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    const shown = () =>
      Promise.all(
        ["#gnss-share-open", "#node-input-mode", "#node-input-writeLockTimeout"].map((id) =>
          page.isVisible(id),
        ),
      );
    await (await shareClient(shares[1].listen)).untilHas("GGA");
    await page.locator(".red-ui-flow-node-status-label", { hasText: "1 client" }).waitFor();
    await page.keepScreenshot("gnss-share-example");

    await editor.open("gnss-share");
    assert.deepEqual(await shown(), [false, false, false]);
    assert.equal(await page.locator("#gnss-share-protocols :checked").count(), 3);
    await editor.fill({ listen: "0.0.0.0:4000", readOnly: false });
    assert.deepEqual(await shown(), [true, false, true]);
    await page.keepScreenshot("gnss-share-network", editor.tray);
    await editor.fill({ listen: "gps.sock" });
    await page.press("#node-input-listen", "End");
    await page.waitForSelector("#node-input-listen.input-error");

    const path = join(scratchDirectory(), "gnss.sock");
    await editor.fill({ listen: path, mode: "600", writeLockTimeout: "5" });
    await page.uncheck("#gnss-share-rtcm3");
    assert.deepEqual(await shown(), [false, true, true]);
    await page.keepScreenshot("gnss-share-socket", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    const { protocols, readOnly, writeLockTimeout } = (await editor.flow()).find(
      ({ id }) => id === shares[0].id,
    );
    assert.deepEqual([protocols, readOnly, writeLockTimeout], ["ubx,nmea", false, "5"]);
    await editor.deploy();
    await (await until(() => shareClient(path).catch(() => undefined))).untilHas("GGA");
    assert.equal(statSync(path).mode & 0o777, 0o600);
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

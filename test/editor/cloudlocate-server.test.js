const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");
const { PASSWORD, connectDevice, openSkyFile, serverExample } = require("../support/own-server");
const { openSky } = require("../support/snapshots");
const { freePort, until } = require("../support/wait");

describe("editor: cloudlocate-server", function () {
  this.timeout(120_000);

  it("pastes, generates and revokes logins in the example, and a device gets its position", async function () {
    const [sky, port] = [openSky(this), await freePort()];
    const editor = await openEditor(
      this,
      await startNodeRed({ flow: serverExample(port, openSkyFile(this)) }),
    );
    const { page, tray } = editor;
    await page.keepScreenshot("cloudlocate-server-example");
    await editor.open("cloudlocate-server");
    const add = async (text) => {
      await tray.getByLabel("New logins").fill(text);
      await tray.getByRole("button", { name: "Add", exact: true }).click();
    };
    await add("bike,short");
    await tray.getByText(/Line 1 needs a password/).waitFor();
    assert.match(await until(() => page.problems.pop()), /status of 400/);
    await add(`<b>bike,${PASSWORD}`);
    await tray.getByText("<b>bike").waitFor();

    await tray.getByLabel("How many to generate").fill("100");
    const downloading = page.waitForEvent("download");
    await tray.getByRole("button", { name: "Generate" }).click();
    const lines = readFileSync(await (await downloading).path(), "utf8")
      .trim()
      .split("\n");
    await tray.getByText(/^101 logins/).waitFor();
    await page.keepScreenshot("cloudlocate-server", tray);
    assert.deepEqual(await editor.clippedLabels(), []);

    const [clientId, password] = lines[100].split(",");
    const device = await connectDevice(port, clientId, { password });
    await device.ask(sky.json);
    const [{ Location }] = await device.untilAnswers(1);
    sky.assertNear(Location.Lat, Location.Lon);
    await tray.getByLabel("Search devices").fill(clientId);
    await tray.getByRole("button", { name: "Revoke" }).click();
    await until(() => !device.client.connected);

    await tray.getByLabel("New logins").fill(`late,${PASSWORD}`);
    await editor.save();
    await until(() => connectDevice(port, "late").catch(() => undefined));
    assert.ok(!JSON.stringify(await editor.flow()).includes(password));
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

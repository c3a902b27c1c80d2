const assert = require("node:assert/strict");
const { cpSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { openEditor } = require("../support/editor");
const { serviceNode, startService } = require("../support/mqtt");
const { onTab, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

describe("editor: cloudlocate", function () {
  this.timeout(120_000);

  it("tests the login, keeps the saved password to its broker, and manages the queue", async function () {
    const authenticate = (_client, _user, password, done) => done(null, String(password) === "s3cret");
    const service = await startService(() => ({ error: "quota" }), { authenticate });
    const heard = [];
    const other = await startService(undefined, {
      authenticate: (_client, _user, password, done) => done(null, heard.push(String(password)) < 0),
    });
    const userDir = scratchDirectory();
    cpSync(join(__dirname, "../fixtures/0.1.0/queue"), join(userDir, "gnss/cloudlocate/gone"), {
      recursive: true,
    });
    const flow = onTab([
      serviceNode(service.port, { credentials: { username: "thing", password: "s3cret" } }),
      { id: "locate", type: "cloudlocate", service: "service", wires: [[]] },
    ]);
    const nodeRed = await startNodeRed({ flow, userDir });
    const editor = await openEditor(this, nodeRed);
    const { page, tray } = editor;
    const press = (name) => tray.locator(".gnss-form").getByRole("button", { name, exact: true }).click();
    const see = (text) => tray.getByText(text).waitFor();

    await editor.open("cloudlocate");
    await press("Test login");
    await see(/The login at 127.0.0.1:\d+ works/);
    await see("1 measurement of the deleted node gone");
    await page.keepScreenshot("cloudlocate", tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await press("Take over");
    await press("Retry");
    await until(() => service.requests.length === 2);
    await press("Clear all");
    await page.keepScreenshot("cloudlocate-clear", tray);
    await press("Delete");
    await see("Deleted 1 measurement.");
    await editor.save();

    await editor.open("cloudlocate-service");
    await editor.fill({ keepalive: "30" });
    await press("Test login");
    await see(/The login at .* works/);
    for (const change of [
      { host: "localhost" },
      { host: "127.0.0.1", tls: true },
      { tls: false, port: String(other.port) },
    ]) {
      await editor.fill(change);
      await press("Test login");
      await see(/Type the password again/);
    }
    await page.keepScreenshot("cloudlocate-service", tray);
    await editor.fill({ password: "typed" });
    await press("Test login");
    await see(/refused the login/);
    assert.deepEqual([heard, service.requests.length], [["typed"], 2]);
    assert.doesNotMatch(await page.content(), /s3cret/);
  });
});

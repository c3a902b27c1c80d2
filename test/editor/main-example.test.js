const assert = require("node:assert/strict");
const { openEditor } = require("../support/editor");
const { startService } = require("../support/mqtt");
const { startNodeRed } = require("../support/node-red");

describe("editor", function () {
  this.timeout(120_000);

  it("imports the CloudLocate example, edits each dialog, deploys and shows a position", async function () {
    const authenticate = (_client, name, password, done) =>
      done(null, name === "thing" && String(password) === "s3cret");
    const service = await startService(undefined, { authenticate });
    const editor = await openEditor(this, await startNodeRed({ flow: [] }));
    const { page } = editor;
    await editor.importExample("CloudLocate");
    assert.ok((await editor.invalidTypes()).includes("cloudlocate-service"));

    const edits = {
      "gnss-receiver": { source: "simulator", model: "M8" },
      "gnss-in": { name: "roof" },
      "ubx-decode": {},
      "measx-filter": { minCno: "30", fallback: "extend", fallbackExtension: "7", pack: "MEAS50" },
      "ubx-config": {},
      "cloudlocate-service": {
        clientId: "device:1",
        username: "thing",
        password: "s3cret",
        host: "127.0.0.1",
        port: `${service.port}`,
        tls: false,
      },
      cloudlocate: { timeout: "5" },
    };
    for (const [type, values] of Object.entries(edits)) {
      await editor.open(type);
      if (type === "ubx-config") {
        await editor.tray.getByText("add message").click();
        await editor.tray.getByLabel("Message", { exact: true }).fill("NAV-PVT");
      }
      await page.keepScreenshot(type, editor.tray);
      assert.deepEqual(await editor.clippedLabels(), []);
      await editor.fill(values);
      await editor.save();
    }
    const flow = await editor.flow();
    const saved = (type) => flow.find((node) => node.type === type);
    assert.deepEqual(
      [saved("ubx-config").messages, saved("measx-filter").fallbackExtension],
      [{ "NAV-PVT": 1 }, "7"],
    );
    assert.deepEqual(await editor.invalidTypes(), []);

    await editor.deploy();
    await page.getByText("47.5000, 8.2500").waitFor();
    await page.keepScreenshot("main-example");
    assert.deepEqual(page.problems, []);
  });
});

const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: ubx-decode and ubx-encode", function () {
  this.timeout(120_000);

  it("reads names saved as text, searches and saves a list, and polls the simulator", async function () {
    const flow = readExample("Encode and poll");
    flow.find(({ type }) => type === "ubx-decode").names = "MON-VER, GGA";
    flow.find(({ type }) => type === "tab").env = [{ name: "kept", type: "str", value: "MON-VER, GGA" }];
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    await editor.open("ubx-decode");
    await page.uncheck(".gnss-names input[value=GGA]");
    const search = page.getByLabel("Search names");
    await search.fill("code phases");
    await page.check(".gnss-names input[value=RXM-MEASX]");
    await search.fill("ack-*");
    await search.press("Enter");
    await page.keepScreenshot("ubx-decode", editor.tray);
    await editor.save();
    const { names } = (await editor.flow()).find(({ type }) => type === "ubx-decode");
    assert.deepEqual(names, ["MON-VER", "RXM-MEASX", "ACK-*"]);

    // In a list, the variable would stand for one name only.
    await editor.open("ubx-decode");
    for (const name of names) await page.uncheck(`.gnss-names input[value="${name}"]`);
    await search.fill("${kept}");
    await search.press("Enter");
    await editor.save();
    assert.equal((await editor.flow()).find(({ type }) => type === "ubx-decode").names, "${kept}");

    await editor.open("ubx-encode");
    await page.keepScreenshot("ubx-encode", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    await editor.deploy();
    await page.locator(".red-ui-debug-msg", { hasText: "swVersion" }).first().waitFor({ state: "attached" });
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

const assert = require("node:assert/strict");
const { openEditor } = require("../support/editor");
const { startSite } = require("../support/ephemeris-site");
const { capturePath } = require("../support/needs");
const { onTab, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

describe("editor: gnss-ephemerides", function () {
  this.timeout(120_000);

  it("shows the satellites and the last download, and keeps a list of addresses", async function () {
    const site = await startSite();
    const urls = [`${site.url}/a/{ddd}`, `${site.url}/b/{ddd}`];
    const path = capturePath(this, "measx/open-sky-cold-start.nav");
    const flow = onTab([
      { id: "orbits", type: "gnss-ephemerides", download: true, urls, path },
      { id: "solve", type: "snapshot-solve", ephemerides: "orbits", wires: [[], []] },
    ]);
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    await until(() => site.requests.length >= 4, 20_000);
    await editor.open("gnss-ephemerides");
    await page.getByRole("button", { name: "Refresh" }).click();
    await page.getByText(/b\/\d+: there is no such file/).waitFor();
    assert.match(
      await page.locator(".gnss-facts").innerText(),
      /GPS\s+[1-9]\d* held, 0 usable now[^]*None has worked/,
    );
    await page.keepScreenshot("gnss-ephemerides", editor.tray);
    assert.deepEqual(await editor.clippedLabels(), []);
    await editor.save();
    assert.equal((await editor.flow()).find(({ id }) => id === "orbits").urls, urls.join("\n"));
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

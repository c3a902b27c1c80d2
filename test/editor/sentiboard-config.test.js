const assert = require("node:assert/strict");
const { readExample } = require("../../dist/scripts/project");
const { openEditor } = require("../support/editor");
const { startNodeRed } = require("../support/node-red");

describe("editor: sentiboard-config", function () {
  this.timeout(120_000);

  it("runs its example, fills in presets, previews framing, checks rows and saves them", async function () {
    const flow = readExample("Configure a SentiBoard");
    const isNode = ({ type }) => type === "sentiboard-config";
    const example = Object.assign(flow.find(isNode), { quietMs: 20 });
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    const status = (text) => page.locator(".red-ui-flow-node-status-label", { hasText: text }).waitFor();
    const press = (name) =>
      page.click(`[id="${flow.find((node) => node.name === name).id}"] .red-ui-flow-node-button-button`);
    const field = (name) => page.locator(`#gnss-board-${name}`);
    const toggle = (row) => page.click(`[data-row=${row}] > summary`);
    const problems = () => page.locator(".gnss-problem:visible").allTextContents();
    await status("settings sent");
    await press("preview");
    await status("1 message");
    await press("show UART 1");
    await status("show sent");
    await page.keepScreenshot("sentiboard-config-example");

    await editor.open("sentiboard-config");
    assert.equal(await page.locator("[data-row]").count(), 14);
    await page.keepScreenshot("sentiboard-config-rows", editor.tray);
    await toggle("uart2");
    await field("uart2-preset").selectOption("ubx");
    assert.equal(await field("uart2-length").inputValue(), "<H @ 4 + 8");
    await field("uart2-preset").selectOption("nmea");
    await field("uart2-sync").fill("01 02 03 04 05");
    assert.match((await problems()).join(), /^"uart2.sync".*1 to 4 bytes[^.]*\.$/);
    assert.deepEqual(await editor.clippedLabels(), []);
    await page.keepScreenshot("sentiboard-config-port", editor.tray);
    await field("uart2-sync").fill("24");
    await toggle("uart2");

    await toggle("uart1");
    await field("uart1-enabled").selectOption("false");
    assert.match((await problems()).join(), /oc4: it follows uart1, which is disabled/);
    await field("uart1-enabled").selectOption("true");
    await toggle("uart1");

    await page.click("#gnss-board-preview > summary");
    await page.fill("#gnss-sample-text", "00 B5 62 05 01 02 00 06 01 0F 38");
    assert.equal(await page.textContent("#gnss-sample-summary"), "11 bytes: 1 message, 1 byte skipped.");
    await page.selectOption("#gnss-sample-port", "uart2");
    const buffer = Buffer.from("$GPTXT,<b>*00\r\n$GPGGA,1*00\r\n$GP");
    await page.setInputFiles("#gnss-sample-file", { name: "sample.nmea", mimeType: "text/plain", buffer });
    await page.getByText("2 messages, 3 bytes left incomplete").waitFor();
    assert.match(await page.inputValue("#gnss-sample-pieces"), /\$GPTXT,<b>\*00\\r\\n/);
    await page.click("#gnss-board-guesses > summary");
    await page.locator("#gnss-board-preview").evaluate((element) => element.scrollIntoView());
    assert.deepEqual(await editor.clippedLabels(), []);
    await page.keepScreenshot("sentiboard-config-preview", editor.tray);
    await editor.save();

    const { ports, triggers } = (await editor.flow()).find(isNode);
    const uart2 = { preset: "nmea", enabled: true, sync: "24", end: "0A" };
    assert.deepEqual([ports, triggers], [{ ...example.ports, uart2 }, example.triggers]);
    await editor.deploy();
    await status("settings sent");
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);
  });
});

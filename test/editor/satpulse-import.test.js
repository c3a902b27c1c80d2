const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { openEditor } = require("../support/editor");
const { startNodeRed, onTab } = require("../support/node-red");

const FILE = `
  serial = { device = "/nowhere/gps", speed = 38400 }
  gps = { config = true, resurvey = true, "<img src=x>" = 1 }
  ntp.sock.path = "/nowhere/chrony.sock"
  log = { clock = true, event = true, interval = 10, dir = "/nowhere" }
  sync.track.kp = 0.5
  leapSecond.date = 2016-12-31
  proxy.tcp = [{ listen = "127.0.0.1:1" }]
  stream.pull.tcp.address = "127.0.0.1:1"
  stream.push = [{ udp.address = "127.0.0.1:1", protocol = "NMEA" }]
  user = [{ name = "rover", password = "hunter2" }]`;

describe("editor: satpulse.toml", function () {
  this.timeout(120_000);

  it("converts a named or a picked file, shows the notes as text and imports a valid tab", async function () {
    const flow = onTab([{ id: "clock", type: "clock-discipline", x: 200, y: 100, wires: [[]] }]);
    const editor = await openEditor(this, await startNodeRed({ flow }));
    const { page } = editor;
    const answer = page.locator(".gnss-satpulse-answer");
    const press = (name) => page.getByRole("button", { name }).click();
    const path = join(scratchDirectory(), "satpulse.toml");
    await editor.open("clock-discipline");
    await page.$$eval(".gnss-form details", (sections) =>
      sections.forEach((section) => (section.open = true)),
    );

    await editor.fill({ configFile: path });
    await press("Convert to a flow");
    await answer.getByText("There is no file").waitFor();
    writeFileSync(path, "[phc]\nintreface = 'eth0'");
    await press("Convert to a flow");
    await answer.getByText('Did you mean "phc.interface"?').waitFor();

    await editor.fill({ configFile: "" });
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press("Convert a local file")]);
    const buffer = Buffer.from(`\ufeff${FILE}`, "utf16le");
    await chooser.setFiles({ name: "satpulse.toml", mimeType: "text/plain", buffer });
    await answer.getByText("<img src=x>").waitFor();
    await answer.getByRole("button").scrollIntoViewIfNeeded();
    await page.keepScreenshot("satpulse-notes", editor.tray);
    await press("Import as a new tab");
    await answer.getByText("is added").waitFor();
    await editor.save();
    await page.locator(".red-ui-tab", { hasText: "SatPulse" }).click();
    await page.keepScreenshot("satpulse-flow");

    const imported = await editor.flow();
    const ofType = (wanted) => imported.filter(({ type }) => type === wanted);
    const clock = ofType("clock-discipline").find(({ id }) => id !== "clock");
    assert.deepEqual([clock.chronySocket, clock.tuning], ["/nowhere/chrony.sock", { kp: 0.5 }]);
    assert.equal(ofType("gnss-in")[0].receiver, ofType("gnss-receiver")[0].id);
    assert.deepEqual(ofType("gnss-in")[0].wires, [[clock.id, ofType("switch")[0].id]]);
    assert.doesNotMatch(JSON.stringify(imported), /hunter2/);
    assert.deepEqual(await editor.invalidTypes(), []);
    assert.deepEqual(
      page.problems.filter((problem) => !/400.*satpulse-flow/.test(problem)),
      [],
    );
  });
});

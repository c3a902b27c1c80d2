/* global RED */
const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { readExample } = require("../../dist/scripts/project");
const { ShmOutput } = require("../../dist/src/clock/chrony/shm");
const { SockOutput } = require("../../dist/src/clock/chrony/sock");
const { CLOCK_SETTINGS } = require("../../dist/src/clock/settings");
const { readSettings } = require("../../dist/src/common/settings");
const { privateShmUnit, startChronyd } = require("../support/chronyd");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { openEditor } = require("../support/editor");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const OFFSET = 0.125;

function feed(...outputs) {
  const timer = setInterval(() => {
    const sample = {
      systemNs: BigInt(Date.now()) * 1_000_000n,
      offset: OFFSET,
      leap: "none",
      precision: 1e-6,
    };
    for (const output of outputs) output.send(sample);
  }, 1000);
  afterTest(() => (clearInterval(timer), outputs.forEach((output) => output.close())));
}

/** The example, with every device and socket moved into a folder of the test's own. */
function confined(title) {
  const directory = scratchDirectory();
  const flow = readExample(title);
  const clock = flow.find(({ type }) => type === "clock-discipline");
  for (const name of ["chronySocket", "ptp4lSocket", "ppsDevice", "phcInterface"]) {
    if (clock[name]) clock[name] = join(directory, name);
  }
  return flow;
}

describe("editor: clock-discipline", function () {
  this.timeout(180_000);

  it("shows refclock lines that a real chronyd selects, and saves every setting", async function () {
    const flow = onTab([{ id: "clock", type: "clock-discipline", x: 200, y: 100, wires: [[]] }]);
    const permissions = ["clipboard-read", "clipboard-write"];
    const editor = await openEditor(this, await startNodeRed({ flow }), { permissions });
    const { page } = editor;
    const saved = async () => (await editor.flow()).find(({ id }) => id === "clock");
    const unfold = () =>
      page.$$eval(".gnss-form details", (all) => all.forEach((each) => (each.open = true)));
    const box = page.locator("#gnss-refclock");
    const shownLines = () => box.locator("textarea").inputValue();
    const directory = scratchDirectory();

    await editor.open("clock-discipline");
    await box.getByText("Nothing goes to chrony").waitFor();
    await editor.save();
    assert.deepEqual(readSettings(CLOCK_SETTINGS, await saved()), readSettings(CLOCK_SETTINGS, {}));

    await editor.open("clock-discipline");
    await unfold();
    const daemons = {};
    for (const [refid, hasSocket, hasShm, reference] of [
      ["GPS", true, false, {}],
      ["PPS", false, true, { ppsDevice: join(directory, "pps0") }],
      ["PHC", true, true, { ppsDevice: "", phcInterface: join(directory, "ptp0") }],
    ]) {
      const [path, unit] = [join(directory, `${refid}.sock`), hasShm && privateShmUnit()];
      await editor.fill({
        chronySocket: hasSocket ? path : "",
        shmUnit: hasShm ? `${unit}` : "",
        ...reference,
      });
      await box.getByRole("button", { name: "Copy" }).click();
      const copied = await page.evaluate(() => navigator.clipboard.readText());
      assert.equal(copied, await shownLines());
      daemons[refid] = await startChronyd(this, [copied]);
      if (hasSocket) feed(new SockOutput(path, "auto"));
      if (hasShm) feed(new ShmOutput(unit, "auto", undefined));
    }

    await editor.fill({ chronySocket: `${directory}/my clock.sock`, shmUnit: "" });
    await box.getByText("cannot name this socket").waitFor();
    assert.equal(await shownLines(), "");
    const configFile = join(directory, "satpulse.toml");
    writeFileSync(
      configFile,
      `[serial]\ndevice = "${directory}/tty"\n[ntp]\nsock.path = "${directory}/file.sock"\n`,
    );
    await editor.fill({ configFile });
    await page.press("#node-input-configFile", "Tab");
    await until(async () => (await shownLines()).includes(`SOCK ${directory}/file.sock `));

    const typed = {
      source: "roof",
      allowNotLive: true,
      offset: 0.12,
      chronySocket: join(directory, "gnss.sock"),
      shmUnit: 200,
      shmPrecision: -20,
      timeBits: "32",
      ppsDevice: join(directory, "pps0"),
      ppsEdge: "clear",
      sawtooth: false,
      pulseLatency: 11000,
      phcInterface: join(directory, "ptp0"),
      phcPin: 1,
      phcChannel: 2,
      pulseWidth: 0.1,
      holdoverLimit: 500,
      ptp4lSocket: join(directory, "ptp4l"),
      ptpDomain: 24,
      majorSdoId: 1,
      minorSdoId: 3,
      clockAccuracy: 100,
      offsetScaledLogVariance: 20061,
      configFile,
    };
    const asTyped = ([name, value]) => [name, typeof value === "number" ? `${value}` : value];
    await editor.fill(Object.fromEntries(Object.entries(typed).map(asTyped)));
    const fillObjects = async (date, tuning) => {
      for (const [id, text] of Object.entries({
        "leap-date": date,
        "leap-before": "37",
        "leap-after": "38",
        tuning,
      }))
        await page.fill(`#gnss-${id}`, text);
    };
    await fillObjects("2027-06-29", '{"kP": 0.5}');
    const leapComplaint = (key) =>
      page.locator(`.form-row:has(#gnss-leap-${key}.input-error) + .gnss-problem`).textContent();
    assert.match(await leapComplaint("date"), /^The day must be the last of a month/);
    await page.fill("#gnss-leap-date", "2027-06-30");
    await page.fill("#gnss-leap-before", "3");
    assert.match(await leapComplaint("before"), /from 30 to 79/);
    await page.fill("#gnss-leap-before", "38");
    assert.match(await leapComplaint("after"), /differ by one/);
    assert.equal(await page.locator("#gnss-leap .input-error").count(), 1);
    await page.getByText('has no limit called "kP"').waitFor();
    await editor.save();
    assert.equal(await page.evaluate(() => RED.nodes.node("clock").validationErrors.length), 3);

    await editor.open("clock-discipline");
    await editor.fill({ ppsDevice: "" });
    await fillObjects("2027-06-30", '{"kp": 0.5}');
    assert.deepEqual(await editor.clippedLabels(), []);
    await page.setViewportSize({ width: 1280, height: 2000 });
    await page.keepScreenshot("clock-discipline", editor.tray);
    await editor.save();
    assert.deepEqual(readSettings(CLOCK_SETTINGS, await saved()), {
      ...typed,
      ppsDevice: "",
      leapSecond: { date: "2027-06-30", before: 37, after: 38 },
      tuning: { kp: 0.5 },
    });
    assert.deepEqual([await editor.invalidTypes(), page.problems], [[], []]);

    for (const [refid, chronyd] of Object.entries(daemons)) {
      assert.ok(Math.abs((await chronyd.selected(refid, 60_000)) - OFFSET) < 1e-5);
      const isReached = ([, , , , , reach]) => reach !== "0";
      await until(async () => (await chronyd.chronyc("sources")).every(isReached), 30_000);
    }
  });

  it("has examples that set up the receiver, refuse the simulator's time and say why", async function () {
    const references = {
      "Time server, serial only": "serial",
      "Time server with PPS": "pps",
      "PTP grandmaster": "phc",
    };
    const flow = Object.keys(references).flatMap((title) =>
      confined(title).map((node) =>
        node.type === "debug"
          ? {
              ...printer(node.id, `["${title}", "${node.name}", msg.${node.complete}]`),
              z: node.z,
              x: node.x,
              y: node.y,
            }
          : node,
      ),
    );
    const nodeRed = await startNodeRed({ flow });
    for (const [title, reference] of Object.entries(references)) {
      const shown = (debug) => nodeRed.printed.findLast((row) => row[0] === title && row[1] === debug)?.[2];
      const { ok, warnings } = await until(() => shown("result") ?? shown("errors"), 40_000);
      assert.deepEqual([ok, warnings, shown("errors")], [true, [], undefined]);
      await until(() => shown("every second")?.problems.some(({ code }) => code === "NOT_LIVE"), 40_000);
      await until(() => shown("reason") === shown("every second").reason.text);
      const status = shown("every second");
      assert.deepEqual([status.reference, status.state, status.samples], [reference, "waiting", 0]);
    }
    const editor = await openEditor(this, nodeRed);
    await editor.page.keepScreenshot("time-server-example");
    await editor.open("clock-discipline");
    await editor.page.keepScreenshot("clock-discipline-serial", editor.tray);
    assert.deepEqual([await editor.invalidTypes(), editor.page.problems], [[], []]);
  });
});

/* global RED, gnssEditor */
const assert = require("node:assert/strict");
const { readDesiredSettings, SETTING_NAMES } = require("../../dist/src/configure/desired-settings");
const { openEditor } = require("../support/editor");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const RECEIVER = { id: "rx", type: "gnss-receiver", source: "simulator", model: "F9" };

function flowWith(properties) {
  const node = { id: "config", type: "ubx-config", receiver: "rx", wires: [["print"]], x: 200, y: 80 };
  const [tab, ...nodes] = onTab([RECEIVER, { ...node, ...properties }, printer("print")]);
  // Without a label on the tab, Node-RED's editor fails to open a second dialog.
  return [{ ...tab, label: "Test" }, ...nodes];
}

async function openDialog(test, properties) {
  const nodeRed = await startNodeRed({ flow: flowWith(properties) });
  const editor = await openEditor(test, nodeRed, { viewport: { width: 1280, height: 2300 } });
  const { page, tray } = editor;
  page.setDefaultTimeout(40_000);
  await editor.open("ubx-config");
  return Object.assign(editor, {
    nodeRed,
    unfold: () => page.$$eval(".gnss-form details", (all) => all.forEach((group) => (group.open = true))),
    saved: async () => (await editor.flow()).find(({ type }) => type === "ubx-config"),
    problems: () => tray.locator(".gnss-problem:visible").allTextContents(),

    /** By label: text is typed or chosen, and a list is ticked. */
    async enter(values) {
      for (const [label, value] of Object.entries(values)) {
        const field = tray.getByLabel(label, { exact: true });
        if (Array.isArray(value)) for (const word of value) await field.getByLabel(word).click();
        else if (await field.evaluate(({ tagName }) => tagName === "SELECT")) await field.selectOption(value);
        else await field.fill(value);
      }
    },

    async addKey(words) {
      await tray.getByLabel("Search keys").fill(words);
      await tray.locator("#gnss-keys .gnss-choices button").first().click();
    },
  });
}

describe("editor: ubx-config", function () {
  this.timeout(240_000);

  it("has a field for every wish, finds keys, and identifies the receiver", async function () {
    const dialog = await openDialog(this, {});
    const { page, tray } = dialog;
    await tray.getByRole("button", { name: "Identify the receiver" }).click();
    await tray.locator("#gnss-identity", { hasText: /ZED-F9P.*27\./ }).waitFor();
    await tray.getByPlaceholder(/^Search [\d,]{5} keys/).fill("navspg dyn");
    assert.match(await tray.locator("#gnss-keys button").first().innerText(), /DYNMODEL.*E1.*AUTOMOT = 4/s);
    await page.keepScreenshot("ubx-config-folded", tray);

    await dialog.unfold();
    await tray.getByText("add message").click();
    await dialog.enter({
      Message: "NAV-PVT",
      "Measurement rate": "5",
      "Dynamic model": "stationary",
      "Elevation mask": "0",
      Constellations: ["GPS", "Galileo"],
      SBAS: "Off",
      Power: "full",
      "Baud rate": "115200",
      "Protocols out": ["UBX", "RTCM3"],
      "UART2 in": ["NMEA", "none"],
      "Time pulse": "on",
      Width: "0.1",
      "Without GNSS time": "No pulses",
      "Cable length": "10",
      "Antenna position": "survey",
      "Survey at least": "300",
      "RTCM 3 output": "MSM7",
    });
    await dialog.addKey("cfg_rate_meas");
    await dialog.addKey("navspg fixmode");
    await dialog.addKey("0x10ff0001");
    await dialog.enter({ "CFG-RATE-MEAS": "200", "CFG-NAVSPG-FIXMODE": "AUTO", "0x10ff0001": "true" });
    await tray.getByText("steps of 0.001 s · makes 0.2 s").waitFor();
    await page.keepScreenshot("ubx-config-filled", tray);
    assert.deepEqual([await dialog.clippedLabels(), await dialog.problems()], [[], []]);
    await dialog.save();

    const { messages, wishes, keys } = await dialog.saved();
    assert.deepEqual(wishes, {
      rate: 5,
      dynamicModel: "stationary",
      elevationMask: 0,
      constellations: ["GPS", "Galileo"],
      sbas: false,
      powerMode: "full",
      baud: 115200,
      protocols: { out: ["UBX", "RTCM3"], UART2: { in: ["none"] } },
      timePulse: { width: 0.1, onlyWhenLocked: true },
      cableDelay: { length: 10 },
      surveyIn: { duration: 300 },
      rtcm: { output: "MSM7" },
    });
    assert.deepEqual(keys, { "CFG-RATE-MEAS": 200, "CFG-NAVSPG-FIXMODE": "AUTO", "0x10ff0001": true });
    const read = readDesiredSettings({ ...wishes, messages });
    assert.deepEqual(
      SETTING_NAMES.filter((name) => !(name in read)),
      ["fixedPosition"],
    );

    await dialog.open("ubx-config");
    await dialog.enter({
      "Antenna position": "geodetic",
      Latitude: "47.5",
      Longitude: "-8",
      "Ellipsoid height": "0",
    });
    await dialog.save();
    const { surveyIn, fixedPosition } = (await dialog.saved()).wishes;
    assert.deepEqual([surveyIn, fixedPosition], [undefined, { lat: 47.5, lon: -8, height: 0 }]);
    assert.deepEqual([await dialog.invalidTypes(), page.problems], [[], []]);
  });

  it("keeps what it did not edit, and explains what is wrong", async function () {
    const original = {
      action: "${ACTION}",
      messages: { GSV: "${GSV}", GGA: false },
      wishes: {
        rate: "${RATE}",
        protocols: "ubx",
        constellations: "gps, GAL",
        dynamicModel: "bike",
        timePulse: { width: "0.1", slope: 3 },
        cableDelay: 50,
        fixedPosition: false,
        rtcm: true,
        "<img src=x>": [1],
      },
      keys: { CFG_NAVSPG_DYNMODEL: 4, "CFG-SBAS-PRNSCANMASK": "0xffff000000000000" },
    };
    const dialog = await openDialog(this, original);
    const { page, tray } = dialog;
    await tray.getByText("<img src=x> = [1]").waitFor();
    await tray.getByText("4 (AUTOMOT)").waitFor({ state: "attached" });
    await dialog.save();
    const { action, messages, wishes, keys } = await dialog.saved();
    assert.deepEqual({ action, messages, wishes, keys }, original);
    assert.deepEqual(await dialog.invalidTypes(), []);

    await dialog.open("ubx-config");
    await dialog.enter({ "Measurement rate": "", Delay: "60", Frequency: "2" });
    await tray.locator("p", { hasText: "<img" }).getByText("Remove").click();
    await dialog.save();
    const expected = { ...wishes, cableDelay: 60, timePulse: { ...wishes.timePulse, frequency: 2 } };
    delete expected.rate;
    delete expected["<img src=x>"];
    assert.deepEqual((await dialog.saved()).wishes, expected);

    await dialog.open("ubx-config");
    await tray.getByLabel("Rate", { exact: true }).first().fill("256");
    await dialog.addKey("CFG-RATE-MEAS");
    await dialog.enter({
      "Measurement rate": "5,5",
      "Protocols out": ["NMEA"],
      Frequency: "10",
      "Antenna position": "geodetic",
      Latitude: "91",
      Longitude: "8",
      "CFG-RATE-MEAS": "65536",
    });
    await page.keepScreenshot("ubx-config-problems", tray);
    const problems = await dialog.problems();
    assert.deepEqual(problems, [
      "GSV: expected a whole number from 0 to 255",
      "Measurement rate: expected a number from 0.016 to 100 Hz",
      "Protocols out: use either this or “Switch output to”",
      "Width: must be shorter than the period",
      "Latitude: expected a number from -90 to 90 degrees",
      "Ellipsoid height: required",
      "CFG-RATE-MEAS: expected a whole number from 0 to 65535",
    ]);
    await tray.getByText("add message").click();
    const addedName = tray.getByLabel("Message", { exact: true }).last();
    await addedName.fill("GSV");
    assert.ok((await dialog.problems()).includes("GSV is listed twice; only its last rate is saved."));
    await addedName.fill("");
    await dialog.save();
    assert.deepEqual(await page.evaluate(() => RED.nodes.node("config").validationErrors), [
      problems[0],
      problems[1],
      problems.at(-1),
    ]);
    assert.deepEqual(page.problems, []);
  });

  it("agrees with the node on every limit and choice, and what it saves is applied", async function () {
    const dialog = await openDialog(this, {});
    const { page, tray, nodeRed } = dialog;
    const isRead = (wishes) => {
      try {
        return Boolean(readDesiredSettings(wishes));
      } catch {
        return false;
      }
    };
    const nested = (path, value) => path.split(".").reduceRight((inner, name) => ({ [name]: inner }), value);
    const fields = await page.$$eval("[id^=gnss-setting-]", (all) =>
      all.map((field) => ({
        path: field.id.slice("gnss-setting-".length).replaceAll("-", "."),
        choices: [...field.querySelectorAll("option, input")].map(({ value }) => value),
      })),
    );
    const limits = [
      0, 1e-6, 1e-4, 0.001, 0.016, 0.1, 1, 90, 100, 180, 1000, 4095, 5000, 20_000, 32767, 1e5, 2_592_000,
      25e6,
    ];
    const probes = limits.flatMap((limit) => [limit, limit * 0.99, limit + 1, -limit, -limit - 1]);
    const place = { lat: 0, lon: 0, height: 0 };
    const cases = [];
    for (const { path, choices } of fields.filter(({ path }) => !/^(pulse|position|.*\.[xyz])$/.test(path))) {
      for (const value of choices.length > 0 ? choices : probes) {
        const wishes = nested(path, value);
        if (wishes.fixedPosition) wishes.fixedPosition = { ...place, ...wishes.fixedPosition };
        cases.push(wishes);
      }
    }
    cases.push(...[6.3e6, 6.37e6, 6.45e6].map((x) => ({ fixedPosition: { x, y: 0, z: 0 } })));
    assert.ok(cases.length > 1000);
    const verdicts = await page.evaluate(
      (all) => all.map((one) => gnssEditor.desiredSettings(one) === true),
      cases,
    );
    assert.deepEqual(
      cases.filter((wishes, index) => isRead(wishes) !== verdicts[index]),
      [],
    );

    await dialog.unfold();
    await dialog.enter({ "Elevation mask": "17" });
    await dialog.addKey("INFIL_MINCNO");
    await dialog.enter({ "CFG-NAVSPG-INFIL_MINCNO": "23" });
    await dialog.fill({ action: "get" });
    await dialog.save();
    await dialog.deploy();
    await until(() => nodeRed.printed.find(({ ok }) => ok));
    const props = [{ p: "topic", v: "CFG-NAVSPG-*", vt: "str" }];
    const inject = {
      id: "ask",
      type: "inject",
      z: "tab",
      once: true,
      props,
      wires: [["config"]],
      x: 0,
      y: 0,
    };
    const flow = await dialog.flow();

    await dialog.open("ubx-config");
    await page.click("#node-input-btn-receiver-add");
    await page.locator("#node-config-input-source").selectOption("simulator");
    await page.click("#node-config-dialog-ok");
    await page.locator("#node-config-input-source").waitFor({ state: "detached" });
    await tray.getByRole("button", { name: "Identify the receiver" }).click();
    await tray.getByText("This receiver is not deployed.").waitFor();

    await nodeRed.deploy([...flow, inject], "nodes");
    const values = await until(() => nodeRed.printed.find((payload) => "CFG-NAVSPG-DYNMODEL" in payload));
    assert.deepEqual([values["CFG-NAVSPG-INFIL_MINELEV"], values["CFG-NAVSPG-INFIL_MINCNO"]], [17, 23]);
  });

  it("lets a read-only user list keys, but not send to the receiver", async () => {
    const adminAuth = { type: "credentials", users: [], default: { permissions: "read" } };
    const { url } = await startNodeRed({ flow: flowWith({}), settings: { adminAuth } });
    const identify = await fetch(`${url}/node-red-gnss/identify`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ receiver: "rx" }),
    });
    assert.deepEqual([(await fetch(`${url}/node-red-gnss/config-keys`)).status, identify.status], [200, 401]);
  });
});

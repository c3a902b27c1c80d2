const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { readExample, ROOT } = require("../../dist/scripts/project");
const { readDesiredSettings, SETTING_NAMES } = require("../../dist/src/configure/desired-settings");
const { scratchDirectory } = require("../support/clean-up");
const { printer, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const PATIENCE_MS = 40_000;

/** Runs an example with its debug nodes printing what they would show. `adjust` may change nodes by name. */
async function runExample(title, adjust = () => {}) {
  const nodes = readExample(title);
  const named = (wanted) => nodes.find(({ name }) => name === wanted);
  adjust(named);
  const flow = nodes.map((node) =>
    node.type === "debug"
      ? { ...printer(node.id, `["${node.name}", msg.${node.complete}]`), z: node.z, x: 0, y: 0 }
      : node,
  );
  const directory = scratchDirectory();
  const nodeRed = await startNodeRed({ flow, settings: { fileWorkingDirectory: directory } });
  const shown = (debug) => nodeRed.printed.filter(([name]) => name === debug).map(([, value]) => value);
  const untilShown = (debug, test = () => true) => until(() => shown(debug).find(test), PATIENCE_MS);
  return {
    directory,
    shown,
    untilShown,

    /** Presses an inject node's button, and gives what `debug` shows next. */
    async press(button, debug) {
      const count = shown(debug).length;
      assert.ok((await fetch(`${nodeRed.url}/inject/${named(button).id}`, { method: "POST" })).ok);
      return untilShown(debug, (_, index) => index >= count);
    },

    assertNoComplaint() {
      const complaints = nodeRed.log.filter((line) => /\[(warn|error)\] \[/.test(line));
      assert.deepEqual([shown("errors"), complaints], [[], []]);
    },
  };
}

describe("the configuration examples", function () {
  this.timeout(120_000);

  it("First contact shows the receiver, its messages and a polled position", async () => {
    const example = await runExample("First contact");
    assert.equal((await example.untilShown("identity")).model, "ZED-F9P");
    await example.press("poll position", "messages");
    await example.untilShown("messages", ({ iTOW }) => iTOW !== undefined);
    await example.untilShown("messages", ({ iTOW }) => iTOW === undefined);
    example.assertNoComplaint();
  });

  it("10 Hz logging writes a line every 100 ms of the receiver's time", async () => {
    const example = await runExample("10 Hz logging");
    assert.equal((await example.untilShown("result")).ok, true);
    await example.untilShown("lines written", (_, index) => index >= 15);
    const folder = join(example.directory, "gnss-logs");
    const rows = readdirSync(folder).flatMap((file) => {
      const lines = readFileSync(join(folder, file), "utf8").split("\n").slice(0, -1);
      for (const line of lines) assert.equal(`${line.slice(0, 10)}.csv`, file);
      return lines.map((line) => line.split(","));
    });
    const steps = rows.slice(1).map(([time], index) => Date.parse(time) - Date.parse(rows[index][0]));
    // A busy machine makes the simulator skip epochs.
    assert.ok(steps.includes(100) && steps.every((step) => step > 0 && step % 100 === 0), `${steps}`);
    assert.match(rows.at(-1).join(), /^\S+Z,51\.4\d+,-?0\.\d+(,[\d.]+){5}$/);
    example.assertNoComplaint();
  });

  it("RTK base shows the survey's progress, sends corrections and surveys again", async () => {
    const example = await runExample(
      "RTK base",
      (named) => (named("base station").wishes.surveyIn.duration = 3),
    );
    assert.equal((await example.untilShown("result")).ok, true);
    await example.untilShown("survey-in", (text) => /^surveying: \d s, \d\.\d\d m$/.test(text));
    await example.untilShown("survey-in", (text) => /^done: \d+ s, \d\.\d\d m$/.test(text));
    for (const wanted of ["RTCM3-1005", "RTCM3-1074"])
      await example.untilShown("corrections", (name) => name === wanted);
    assert.ok(example.shown("corrections").every((name) => name.startsWith("RTCM3-")));
    await example.press("survey again", "result");
    await until(() => example.shown("survey-in").at(-1).startsWith("surveying"), PATIENCE_MS);
    example.assertNoComplaint();
  });

  it("Backup and restore undoes a change, in RAM only", async () => {
    const example = await runExample("Backup and restore");
    const original = await example.untilShown("configuration");
    assert.match(original, /^MON-VER - 0A 04 .*^CFG-VALGET - 06 8B /ms);
    assert.deepEqual(readdirSync(example.directory), []);
    await example.press("1. back up", "written");
    assert.equal(readFileSync(join(example.directory, "receiver-backup.txt"), "utf8"), original);

    assert.equal((await example.press("2. change a setting", "changed")).settings[0].result, "changed");
    assert.equal((await example.press("dry run", "restored")).dryRun, true);
    assert.notEqual(await example.press("show", "configuration"), original);
    const { layers, restored, refused } = await example.press("3. restore", "restored");
    assert.deepEqual([layers, restored, refused], [["ram"], 1, 0]);
    assert.equal(await example.press("show", "configuration"), original);
    example.assertNoComplaint();
  });

  it("store nothing in a receiver", () => {
    for (const title of ["First contact", "10 Hz logging", "RTK base", "Backup and restore"]) {
      const nodes = readExample(title);
      const props = nodes.flatMap(({ props = [] }) => props);
      const actions = [...nodes.map(({ action }) => action), ...props.map(({ p, v }) => p === "action" && v)];
      for (const action of actions.filter(Boolean)) assert.match(action, /^(identify|apply|backup|restore)$/);
      assert.ok(!props.some(({ p }) => p === "layers"), title);
    }
  });
});

describe("the configuration manual", () => {
  const manual = readFileSync(join(ROOT, "docs/configuration.md"), "utf8");

  it("lists every wish, and its samples can be applied", () => {
    for (const name of SETTING_NAMES) assert.match(manual, new RegExp(`^\\| \\[?\`${name}\``, "m"));
    const samples = [...manual.matchAll(/```json\n([^`]+)```/g)].map(([, json]) => JSON.parse(json));
    const wishes = samples.filter((sample) => !("ok" in sample));
    assert.ok(wishes.length > 0);
    for (const sample of wishes)
      assert.deepEqual(Object.keys(readDesiredSettings(sample)).sort(), Object.keys(sample).sort());
  });
});

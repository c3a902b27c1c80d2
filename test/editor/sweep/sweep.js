/* global RED, $ */
// `npm run sweep:editor`: every dialog and example, in one browser and one Node-RED. Look at screenshots/ after it.
//   SWEEP_NODE, SWEEP_RED  another Node.js, and another Node-RED's red.js
//   SWEEP_ONLY             "dialogs" or "examples"
//   SWEEP_NODES_DIR        the folders of worldmap and FlowFuse Dashboard, as in PATH, for their examples
const assert = require("node:assert/strict");
const { readdirSync, writeFileSync } = require("node:fs");
const { delimiter, join } = require("node:path");
const { isDeepStrictEqual } = require("node:util");
const { PACKAGE, ROOT } = require("../../../dist/scripts/project");
const { scratchDirectory } = require("../../support/clean-up");
const { openEditor } = require("../../support/editor");
const { startNodeRed } = require("../../support/node-red");
const { pause, until } = require("../../support/wait");
const { startSurroundings } = require("./confine");
const dialogs = require("./dialogs");
const { collisions } = require("./layout");

const TYPES = Object.keys(PACKAGE["node-red"].nodes);
const EXAMPLES = readdirSync(join(ROOT, "examples")).map((file) => file.replace(/\.json$/, ""));
const VIEWPORT = { width: 1500, height: 900 };
const RUN_MS = 2500;
/** The config nodes: the node and the field to add each from, and the least that it needs. */
const CONFIGS = {
  "gnss-receiver": ["gnss-in", "receiver", { source: "simulator" }],
  "cloudlocate-service": ["cloudlocate", "service", { clientId: "device:1" }],
  "sentiboard-device": ["sentiboard-in", "board", { source: "simulator" }],
};

async function startSweep(test) {
  const surroundings = await startSurroundings(test);
  // Node-RED 5 throws if its first tip is due before its sidebar is built, as happens on a busy machine.
  const userDir = scratchDirectory();
  const users = { _: { editor: { view: { "view-show-tips": false } } } };
  writeFileSync(join(userDir, ".config.users.json"), JSON.stringify(users));
  const nodeRed = await startNodeRed({
    userDir,
    flow: [],
    executable: process.env.SWEEP_NODE,
    redScript: process.env.SWEEP_RED,
    settings: {
      fileWorkingDirectory: surroundings.directory,
      nodesDir: process.env.SWEEP_NODES_DIR?.split(delimiter),
    },
  });
  const editor = await openEditor(test, nodeRed, { viewport: VIEWPORT });
  const { page } = editor;
  page.setDefaultTimeout(120_000);
  page.on("pageerror", ({ stack }) => console.log(`      page error: ${stack}`));
  const major = parseInt(await page.evaluate(() => RED.settings.version));
  const themes = major >= 5 ? ["light", "dark"] : ["light"];
  const findings = [];
  // What a Catch node takes is not logged. Each example gives it to a debug node called "errors" or the like.
  const caught = [];
  await page.exposeFunction("noteCaught", (text) => void caught.push(text));
  await page.evaluate(() =>
    RED.comms.subscribe("debug", (_, { name, msg }) => /^error/.test(name) && globalThis.noteCaught(msg)),
  );

  /** As Node-RED 5's own setting does. */
  const showTheme = (theme) =>
    page.evaluate((isDark) => void $("html").toggleClass("nr-theme-dark", isDark), theme === "dark");

  function expectSame(what, actual, expected) {
    const differing = Object.keys({ ...actual, ...expected })
      .filter((key) => !isDeepStrictEqual(actual[key], expected[key]))
      .map((key) => `${key}: ${JSON.stringify(actual[key])}, expected ${JSON.stringify(expected[key])}`);
    for (const difference of differing) console.log(`      FOUND ${what}: ${difference}`);
    findings.push(...differing.map((difference) => `${what}: ${difference}`));
  }

  /** The open dialog at its full height, or else the whole editor. */
  async function photograph(name) {
    const bottom = await page.evaluate(() => {
      $(".red-ui-tray *").scrollTop(0);
      return $(".gnss-form")[0]?.getBoundingClientRect().bottom;
    });
    const height = Math.ceil(bottom + 90);
    if (height > VIEWPORT.height) await page.setViewportSize({ ...VIEWPORT, height });
    if (bottom) expectSame(`${name}, clipped`, await editor.clippedLabels(), []);
    const clip = bottom && { ...(await editor.tray.boundingBox()), y: 40, height: height - 110 };
    // Each change of theme restyles the page, so the next picture starts with the one this ends with.
    for (const [index, theme] of themes.entries()) {
      if (index > 0) await showTheme(theme);
      await page.keepScreenshot(`sweep-${major}-${theme}/${name}`, page, { clip });
    }
    themes.reverse();
    if (height > VIEWPORT.height) await page.setViewportSize(VIEWPORT);
  }

  async function deployAsItIs() {
    const logged = nodeRed.log.length;
    await page.evaluate(() => {
      RED.actions.invoke("core:clear-debug-messages");
      RED.nodes.dirty(true);
      RED.actions.invoke("core:deploy-flows", true);
    });
    await until(
      () => nodeRed.log.slice(logged).some((line) => /Started flows|missing types/.test(line)),
      60_000,
    );
  }

  /** Nothing is deployed before its addresses and paths are the sweep's own. Returns the errors and warnings. */
  async function deploy(name) {
    for (const node of await editor.flow()) {
      await page.evaluate(
        ([id, changes]) => {
          if (Object.keys(changes).length === 0) return;
          RED.editor.validateNode(Object.assign(RED.nodes.node(id), changes, { dirty: true }));
        },
        [node.id, await surroundings.changesFor(node)],
      );
    }
    await page.evaluate(() => RED.nodes.eachNode((node) => void RED.editor.validateNode(node)));
    const invalid = await editor.invalidTypes();
    expectSame(`${name}, invalid`, invalid, []);
    const logged = nodeRed.log.length;
    await deployAsItIs();
    await pause(RUN_MS);
    // Blue is for work under way, which may yet fail.
    await page.waitForFunction(
      (types) =>
        types.every((type) => RED.nodes.filterNodes({ type }).every(({ status }) => status?.fill !== "blue")),
      TYPES,
    );
    await photograph(name);
    const lines = nodeRed.log.slice(logged).filter((line) => /\[(warn|error)\]|missing types/.test(line));
    return [...lines, ...caught.splice(0)];
  }

  /** Stops the flows too, so that what they say is not laid to the next example. */
  async function clear() {
    await page.evaluate(() => {
      RED.nodes.clear();
      RED.workspaces.add();
    });
    await deployAsItIs();
  }
  return { editor, surroundings, findings, expectSame, photograph, deploy, clear };
}

async function sweepDialogs(sweep) {
  const inPalette = TYPES.filter((type) => !(type in CONFIGS));
  for (const [place, type] of inPalette.entries()) await dialogs.dragIn(sweep, type, place);
  await sweep.photograph("palette");
  for (const type of inPalette) await dialogs.saveUnchanged(sweep, type);
  for (const [type, how] of Object.entries(CONFIGS)) {
    await dialogs.addConfig(sweep, ...how);
    await dialogs.saveUnchanged(sweep, type);
  }
  for (const type of TYPES) await dialogs.changeProperties(sweep, type);
  // A clock cannot have both.
  await sweep.editor.open("clock-discipline");
  await sweep.editor.fill({ ppsDevice: "" });
  await sweep.editor.save();
  // Some complain, since their paths lead nowhere.
  for (const line of await sweep.deploy("deployed")) console.log(`      ${line.replace(/^.*? - /, "")}`);
  await dialogs.changeLists(sweep);
  for (const type of TYPES) await dialogs.changeOtherFields(sweep, type);
}

async function sweepExample(sweep, name) {
  await sweep.clear();
  await sweep.editor.importExample(name);
  const unknown = await sweep.editor.page.evaluate(() => RED.nodes.filterNodes({ type: "unknown" }).length);
  if (unknown > 0) console.log(`      ${name} is not deployed: it needs nodes that are not installed`);
  else sweep.expectSame(`${name}, errors`, await sweep.deploy(`example ${name}`), []);
  sweep.expectSame(`${name}, layout`, await sweep.editor.page.evaluate(collisions), []);
  await dialogs.saveExampleUnchanged(sweep, name, TYPES);
}

describe("the editor, swept", function () {
  this.timeout(1_200_000);

  it("keeps every value in every dialog, and deploys every example", async function () {
    const sweep = await startSweep(this);
    if (process.env.SWEEP_ONLY !== "examples") await sweepDialogs(sweep);
    if (process.env.SWEEP_ONLY !== "dialogs") for (const name of EXAMPLES) await sweepExample(sweep, name);
    assert.deepEqual([...sweep.findings, ...sweep.editor.page.problems], []);
  });
});

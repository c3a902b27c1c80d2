// What must hold in a user directory, however the package got there.
const assert = require("node:assert/strict");
const { readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { basename, join } = require("node:path");
const { PACKAGE, readExample, ROOT } = require("../../dist/scripts/project");
const { serviceNode, startService } = require("../support/mqtt");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { ptyReceiver } = require("../support/pty-receiver");
const { until } = require("../support/wait");
const { run } = require("./npm");

const TYPES = Object.keys(PACKAGE["node-red"].nodes);
const EXAMPLES = readdirSync(join(ROOT, "examples")).map((file) => basename(file, ".json"));
const EXAMPLE_MENU = `library/examples/flows/${PACKAGE.name}`;

async function get({ url }, path, accept = "application/json") {
  const response = await fetch(`${url}/${path}`, { headers: { accept } });
  assert.equal(response.status, 200, path);
  return accept === "application/json" ? response.json() : response.text();
}

async function checkPalette(nodeRed) {
  const { nodes } = await get(nodeRed, `nodes/${PACKAGE.name}`);
  assert.deepEqual(
    nodes.map(({ types, enabled, err }) => ({ types, enabled, err })),
    TYPES.map((type) => ({ types: [type], enabled: true, err: undefined })),
  );
  for (const type of TYPES) {
    const html = await get(nodeRed, `nodes/${PACKAGE.name}/${type}`, "text/html");
    assert.match(html, new RegExp(`data-help-name="${type}">\\s*<p>`));
    assert.match(html, new RegExp(`data-template-name="${type}"`));
    for (const [, path] of html.matchAll(/(?:src|href)="(resources\/.+?)"/g)) await get(nodeRed, path, "*/*");
    if (html.includes('category: "config"')) continue;
    // For an icon that it lacks, Node-RED sends a default one.
    const [, icon] = /icon: "(.+?)"/.exec(html);
    const served = await get(nodeRed, `icons/${PACKAGE.name}/${icon}`, "*/*");
    assert.equal(served, readFileSync(join(ROOT, "icons", icon), "utf8"));
  }
}

async function checkExamples(nodeRed) {
  const menu = await get(nodeRed, EXAMPLE_MENU);
  assert.deepEqual(menu.map(({ fn }) => fn).sort(), EXAMPLES.toSorted());
  for (const name of EXAMPLES)
    assert.deepEqual(await get(nodeRed, `${EXAMPLE_MENU}/${name}`), readExample(name));
}

/** Node-RED has loaded only the entry files, so a node's missing file would not have shown. */
function checkCodeLoads(userDir, executable = process.execPath) {
  const files = [PACKAGE.name, ...TYPES.map((type) => `${PACKAGE.name}/dist/nodes/${type}/${type}`)];
  return run(executable, ["-e", "process.argv.slice(1).forEach(require)", ...files], { cwd: userDir });
}

/** The CloudLocate example from the menu, on a serial port, with a dashboard added. */
async function checkMainJob(test, nodeRed) {
  const flow = await get(nodeRed, `${EXAMPLE_MENU}/CloudLocate`);
  const find = (type) => flow.find((node) => node.type === type);
  const service = await startService();
  const { pty } = ptyReceiver(test, "F9", { port: "USB" });
  Object.assign(find("gnss-receiver"), { path: pty.path });
  Object.assign(find("cloudlocate-service"), serviceNode(service.port, { id: find("cloudlocate").service }));
  // An acquisition that a busy machine spoils is soon followed by another.
  Object.assign(find("measx-filter"), { interval: 5 });
  const { z, wires } = find("cloudlocate");
  wires[0].push("print", "page");
  const added = [printer("print"), { id: "page", type: "gnss-dashboard", wires: [] }];
  await nodeRed.deploy([...flow, ...added.map((node) => ({ ...node, z, x: 0, y: 0 }))]);
  const position = await until(() => nodeRed.printed.find(({ lat }) => lat), 60_000);
  assert.deepEqual([position.origin, position.lat], ["cloudlocate", 47.5]);
  for (const file of ["", "app.js", "app.css"]) await get(nodeRed, `gnss/${file}`, "*/*");
  assert.match(await get(nodeRed, "gnss/state", "*/*"), /"lat":47\.5/);
}

/** Each native feature is given a plain file as its device. With koffi it gets far enough to find that out. */
async function checkNativeFeatures(nodeRed, hasKoffi) {
  const path = join(nodeRed.userDir, "no-device");
  writeFileSync(path, "");
  const clock = (id, settings) => [
    { id, type: "clock-discipline", allowNotLive: true, ...settings, wires: [[`${id}-reason`]] },
    printer(`${id}-reason`, `{ from: "${id}", text: msg.payload.problems.map(({ text }) => text).join() }`),
  ];
  await nodeRed.deploy(
    onTab([
      { id: "bus", type: "gnss-receiver", source: "i2c", path },
      { id: "i2c", type: "gnss-in", receiver: "bus", wires: [[]] },
      { id: "ask", type: "inject", once: true, props: [], wires: [["chronyc"]] },
      { id: "chronyc", type: "chronyc", socket: path, wires: [[]] },
      { id: "sim", type: "gnss-receiver", source: "simulator" },
      { id: "frames", type: "gnss-in", receiver: "sim", wires: [["chrony", "phc"]] },
      ...clock("chrony", { chronySocket: path }),
      ...clock("phc", { phcInterface: path }),
      { id: "catch", type: "catch", wires: [["error"]] },
      printer("error", "{ from: msg.error.source.id, text: msg.error.message }"),
    ]),
  );
  const expected = hasKoffi ? /no-device/ : /is off because the optional koffi package.*npm install koffi/;
  for (const id of ["i2c", "chronyc", "chrony", "phc"])
    await until(() => nodeRed.printed.some(({ from, text }) => from === id && expected.test(text)), 30_000);
  if (hasKoffi) assert.doesNotMatch(nodeRed.log.join("\n"), /koffi/);
}

/** `host` may name another `executable` and `redScript`. */
async function checkInstalled(test, userDir, { hasKoffi = true, ...host } = {}) {
  const nodeRed = await startNodeRed({ userDir, flow: [], linkPackage: false, ...host });
  await checkPalette(nodeRed);
  await checkExamples(nodeRed);
  await checkCodeLoads(userDir, host.executable);
  await checkMainJob(test, nodeRed);
  assert.deepEqual(
    nodeRed.log.filter((line) => /\[error\]|koffi/.test(line)),
    [],
  );
  await checkNativeFeatures(nodeRed, hasKoffi);
  return nodeRed;
}

module.exports = { checkInstalled };

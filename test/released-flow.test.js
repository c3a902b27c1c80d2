const assert = require("node:assert/strict");
const { mkdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { runInNewContext } = require("node:vm");
const { PACKAGE, ROOT } = require("../dist/scripts/project");
const { SETTING_NAMES } = require("../dist/src/configure/desired-settings");
const { RELEASES } = require("./fixtures/releases");
const { freeUdpPort, privateShmUnit } = require("./support/chronyd");
const { scratchDirectory } = require("./support/clean-up");
const { printer, startNodeRed } = require("./support/node-red");
const { freePort, tcpServer, until } = require("./support/wait");

const TYPES = Object.keys(PACKAGE["node-red"].nodes);
const PLACEMENT = ["id", "type", "z", "x", "y", "wires"];
const PATHS =
  "path directory socket chronySocket ppsDevice phcInterface ptp4lSocket consolePath dataPath".split(" ");

const flowOf = ({ fixture }) => JSON.parse(readFileSync(fixture("flow.json"), "utf8"));

function dialogProperties(type) {
  const html = readFileSync(join(ROOT, "nodes", type, `${type}.html`), "utf8");
  const anything = new Proxy(() => {}, { get: () => anything, apply: () => anything });
  let dialog;
  runInNewContext(/<script type="text\/javascript">([^]*?)<\/script>/.exec(html)[1], {
    RED: { nodes: { registerType: (_type, definition) => (dialog = definition) } },
    gnssEditor: anything,
  });
  return Object.keys({ ...dialog.defaults, ...dialog.credentials }).sort();
}

function savedProperties(nodes) {
  const names = nodes.flatMap(({ credentials, ...node }) => Object.keys({ ...node, ...credentials }));
  return [...new Set(names)].filter((name) => !PLACEMENT.includes(name)).sort();
}

/** Every device, socket, file and server becomes one of the test's own. Most of those paths do not exist. */
async function withOwnAddresses(flow, recording) {
  const directory = scratchDirectory();
  const server = await tcpServer();
  const satpulse = join(directory, "satpulse.toml");
  writeFileSync(satpulse, `[ntp]\nsock.path = "${join(directory, "satpulse.sock")}"\n`);
  for (const [index, node] of flow.entries()) {
    const own = (name) => join(directory, `${index}-${name}`);
    if (node.type !== "gnss-dashboard") for (const name of PATHS) node[name] &&= own(name);
    if (node.source === "file") node.path = recording;
    if (["snapshot-solve", "gnss-ephemerides"].includes(node.type) && node.path) mkdirSync(node.path);
    if (node.type === "chronyc") Object.assign(node, { host: "127.0.0.1", port: await freeUdpPort() });
    else if (node.broker === "embedded") Object.assign(node, { host: "127.0.0.1", port: await freePort() });
    else if (node.host) Object.assign(node, { host: "127.0.0.1", port: server.port });
    node.listen &&= node.listen.startsWith("/") ? own("listen") : `127.0.0.1:${await freePort()}`;
    node.group &&= String(process.getgid());
    node.shmUnit &&= privateShmUnit();
    node.configFile &&= satpulse;
  }
  return flow;
}

describe("the released flows", () => {
  const nodes = RELEASES.flatMap(flowOf);
  const ofType = (wanted) => nodes.filter(({ type }) => type === wanted);

  it("use every property of every dialog, and none that a dialog would drop", () => {
    for (const type of TYPES) assert.deepEqual(savedProperties(ofType(type)), dialogProperties(type), type);
  });

  it("use every receiver setting", () => {
    const used = ofType("ubx-config").map(({ wishes, messages }) => ({ ...wishes, messages }));
    assert.deepEqual(savedProperties(used), [...SETTING_NAMES].sort());
  });

  for (const release of RELEASES) {
    it(`of ${release.version} run in Node-RED with no setting refused`, async function () {
      this.timeout(90_000);
      const flow = await withOwnAddresses(flowOf(release), release.fixture("tracks", "ubx.ubx"));
      const configs = flow.filter(({ type }) => type === "ubx-config");
      for (const { wires } of configs) wires[0].push("applied");
      const watchers = [
        { id: "catch", type: "catch", wires: [["error"]] },
        printer("error", "{ error: msg.error }"),
        printer("applied", "{ applied: msg.payload }"),
      ].map((node) => ({ ...node, z: "tab", x: 0, y: 0 }));
      const nodeRed = await startNodeRed({ flow: [...flow, ...watchers] });
      const printed = (name) => nodeRed.printed.flatMap((entry) => entry[name] ?? []);
      const refusals = () => [
        ...nodeRed.log.filter((line) => line.includes("[error]")),
        ...printed("error").filter(({ code }) => /^(BAD_|UNKNOWN_|REFUSED|NOT_CONFIGURED)/.test(code)),
      ];
      await until(() => printed("applied").length >= configs.length || refusals().length > 0, 60_000);
      assert.deepEqual(refusals(), []);
      assert.ok(printed("applied").every(({ ok }) => ok));
      const { path, title } = flow.find(({ type }) => type === "gnss-dashboard");
      assert.ok((await (await fetch(`${nodeRed.url}${path}/state`)).text()).includes(title));
    });
  }
});

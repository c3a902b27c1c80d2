const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { join } = require("node:path");
const helper = require("node-red-node-test-helper");
const { DashboardModel } = require("../../dist/src/dashboard/dashboard-model");
const { InputRouter } = require("../../dist/src/dashboard/input-router");
const { metricsText } = require("../../dist/src/dashboard/metrics");
const { flowFrom } = require("../../dist/src/satpulse");
const { afterTest } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { splitFrames } = require("../support/frames");
const { capture, needProgram } = require("../support/needs");
const { connectDevice, runServer } = require("../support/own-server");
const { openSky } = require("../support/snapshots");
const { until } = require("../support/wait");

const MANUAL = readFileSync(join(__dirname, "../../docs/metrics.md"), "utf8");

const lines = (text) => text.split("\n").filter((line) => /^\w/.test(line));
const valuesOf = (text) =>
  Object.fromEntries(
    lines(text)
      .map((line) => /^(.*) (\S+)$/s.exec(line).slice(1))
      .map(([series, value]) => [series, Number(value)]),
  );

/** The values, once promtool has accepted the text and each name is found in the manual. */
function checked(test, text) {
  const { status, stderr } = spawnSync(needProgram(test, "promtool"), ["check", "metrics"], {
    input: text,
    encoding: "utf8",
  });
  assert.deepEqual([status, stderr], [0, ""]);
  for (const [, name] of text.matchAll(/^# TYPE (\w+)/gm)) assert.ok(MANUAL.includes(`\`${name}\``), name);
  return valuesOf(text);
}

function dashboard() {
  const model = new DashboardModel();
  const rig = { now: 0, text: () => metricsText(model, rig.now), values: () => valuesOf(rig.text()) };
  rig.router = new InputRouter(
    model,
    (work) => work(),
    () => rig.now,
  );
  afterTest(() => rig.router.close());
  rig.send = (payload, topic) => rig.router.takeMessage({ topic, payload });
  return rig;
}

/** The test helper makes a `RED.httpNode`, but does not serve it. */
async function listen(path = "/gnss") {
  const server = createServer(helper._registryUtil.createNodeApi({}).httpNode).listen(0, "127.0.0.1");
  afterTest(() => server.close().closeAllConnections());
  await once(server, "listening");
  return () => fetch(`http://127.0.0.1:${server.address().port}${path}/metrics`);
}

describe("the dashboard's metrics", function () {
  this.timeout(30_000);

  it("give a recorded receiver's fix and sky, and the clock, until they are stale", function () {
    const rig = dashboard();
    for (const frame of splitFrames(capture(this, "measx/city-walk.ubx").subarray(0, 100_000)))
      rig.router.takeFrame(frame, { source: "walk" });
    rig.router.end("walk");
    rig.send({ state: "locked", offset: -2.5e-8, jitter: 1e-8, errorEstimate: 1e-7 }, "clock");
    rig.send({ systemTime: 3e-6, stratum: 1, leap: "normal" }, "chrony/tracking");
    const values = checked(this, rig.text());
    assert.equal(values['gnss_fix_mode{receiver="walk",mode="3d"}'], 1);
    assert.ok(Math.abs(values['gnss_latitude_degrees{receiver="walk"}'] - 22.3) < 0.1);
    assert.ok(values['gnss_satellites_used{receiver="walk"}'] >= 4);
    assert.match(rig.text(), /^gnss_mean_cno_dbhz\{receiver="walk",system="GPS"\} [234]\d\b/im);
    assert.equal(values['gnss_clock_state{state="locked"}'], 1);
    assert.deepEqual([values.gnss_clock_offset_seconds, values.gnss_chrony_offset_seconds], [-2.5e-8, 3e-6]);

    rig.now = 61_000;
    assert.deepEqual(rig.values(), {
      'gnss_receiver_up{receiver="walk"}': 0,
      gnss_unlabelled_positions_total: 0,
      gnss_clock_up: 0,
      gnss_chrony_up: 0,
    });
  });

  it("drop the position when the fix is lost", () => {
    const rig = dashboard();
    rig.send({ name: "a", lat: 1, lon: 2 });
    assert.equal(rig.values()['gnss_receiver_simulated{receiver="a"}'], 0);
    assert.equal(rig.values()['gnss_longitude_degrees{receiver="a"}'], 2);
    rig.send({ name: "a", origin: "receiver", valid: false, mode: "none" });
    assert.equal(rig.values()['gnss_fix_valid{receiver="a"}'], 0);
    assert.doesNotMatch(rig.text(), /degrees/);
  });

  it("keep names as text, and give no series twice", function () {
    const rig = dashboard();
    for (const name of ['a"} 1\nfake 2', "b\\", "Zoë 🚲", "c\ud800", "c\ud801"])
      rig.send({ name, lat: 1, lon: 2 });
    const text = Buffer.from(rig.text()).toString();
    checked(this, text);
    assert.deepEqual(
      lines(text).filter((line) => line.startsWith("gnss_receiver_up")),
      ['a\\"} 1\\nfake 2', "b\\\\", "Zoë 🚲", "c\ufffd"].map(
        (name) => `gnss_receiver_up{receiver="${name}"} 1`,
      ),
    );
  });

  it("name the same 32 of 10,000 devices at every scrape, until one has been silent for a day", () => {
    const rig = dashboard();
    const named = new Set();
    rig.send({ name: "tag", origin: "snapshot", lat: 1, lon: 2 });
    for (let device = 0; device < 10_000; device++) {
      rig.send({ name: `d${device}`, lat: 1, lon: 2 });
      if (device % 1000 === 999)
        for (const [, name] of rig.text().matchAll(/receiver="(\w+)"/g)) named.add(name);
    }
    assert.deepEqual(
      [...named],
      Array.from({ length: 32 }, (_, device) => `d${device}`),
    );
    assert.equal(rig.values().gnss_unlabelled_positions_total, 10_001 - 32);
    rig.now = 25 * 3_600_000;
    assert.doesNotMatch(rig.text(), /receiver=/);
    rig.send({ name: "new", lat: 1, lon: 2 });
    assert.equal(rig.values()['gnss_receiver_up{receiver="new"}'], 1);
  });

  it("are served by the node, with the counts of a running cloudlocate-server", async function () {
    const sky = openSky(this);
    const others = [{ id: "dash", type: "gnss-dashboard" }];
    const flow = await runServer(this, { name: 'the "one"', devices: ["tracker"], others });
    const scrape = await listen();
    const device = await connectDevice(flow.port, "tracker");
    for (const request of [sky.json, sky.json, "{"]) await device.ask(request);
    await device.untilAnswers(3);
    const response = await scrape();
    assert.equal(response.headers.get("content-type"), "text/plain; version=0.0.4; charset=utf-8");
    const text = await response.text();
    const values = checked(this, text);
    const of = (name, more = "") =>
      values[`gnss_server_${name}{server="the \\"one\\"",node_id="server"${more}}`];
    assert.deepEqual(
      ["up", "requests_total", "positions_total", "connected_devices", "waiting_requests"].map((name) =>
        of(name),
      ),
      [1, 3, 2, 1, 0],
    );
    assert.equal(of("refusals_total", ',code="BAD_MEASUREMENT"'), 1);
    assert.doesNotMatch(text, /tracker/);
    await flow.stop();
    assert.doesNotMatch(dashboard().text(), /gnss_server/);
  });

  it("are served by a flow made from satpulse.toml", async function () {
    const { flow: made, notes } = flowFrom('[[http]]\nlisten = ":2000"\n[[http]]\ngui = false');
    assert.deepEqual(
      notes.map(({ key }) => key),
      ["serial.device", "http[1].listen", "http[2].gui"],
    );
    const nodes = made
      .filter(({ type }) => /^(gnss|clock)-/.test(type))
      .map((node) => ({ ...node, z: "tab", ...(node.type === "gnss-receiver" && { source: "simulator" }) }));
    await runFlow(nodes);
    const scrape = await listen("/satpulse");
    const text = await until(async () => {
      const text = await (await scrape()).text();
      return /^gnss_fix_valid.* 1$/m.test(text) && /^gnss_clock_up 1$/m.test(text) && text;
    });
    checked(this, text);
    assert.match(text, /^gnss_receiver_simulated.* 1$/m);
    const off = flowFrom("[[http]]\ngui = false\nmetrics = false\nposition = false");
    assert.ok(!off.flow.some(({ type }) => type === "gnss-dashboard"));
  });
});

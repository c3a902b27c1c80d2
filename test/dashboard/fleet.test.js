const assert = require("node:assert/strict");
const { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gunzipSync, gzipSync } = require("node:zlib");
const { DashboardModel, NOTHING_SEEN } = require("../../dist/src/dashboard/dashboard-model");
const { Fleet } = require("../../dist/src/dashboard/fleet/fleet");
const { SavedFleet } = require("../../dist/src/dashboard/fleet/saved-fleet");
const { InputRouter } = require("../../dist/src/dashboard/input-router");
const { RELEASES } = require("../fixtures/releases");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { useVirtualTime } = require("../support/virtual-time");

const START = Date.UTC(2020, 5, 1);
const plain = (value) => JSON.parse(JSON.stringify(value));

function rig(onForget) {
  const model = new DashboardModel(new Fleet(onForget));
  const it = { model, fleet: model.fleet, now: 0 };
  const router = new InputRouter(
    model,
    (work) => work(),
    () => it.now,
  );
  afterTest(() => router.close());
  it.report = (name, second, lat, gnss) => {
    const time = new Date(START + second * 1000).toISOString();
    router.takeMessage({ gnss, payload: { name, origin: "snapshot", time, lat, lon: 8, accuracy: 12 } });
  };
  it.send = (payload) => router.takeMessage({ payload });
  it.lats = (name) => model.fleet.trailOf(name).map(([lat]) => lat);
  it.live = () => model.since(NOTHING_SEEN).receivers;
  return it;
}

describe("dashboard: a fleet", () => {
  it("keeps 10,000 devices without a warning, and sends a viewer only what changed", () => {
    const forgotten = [];
    const { fleet, report, send } = rig((name) => forgotten.push(name));
    for (let index = 0; index < 10_000; index++) report(`d${index}`, 0, 47);
    const first = fleet.since("", 0);
    assert.deepEqual([first.complete, first.devices.length, forgotten], [true, 10_000, []]);
    assert.deepEqual(fleet.since(first.cursor, 0).devices, []);
    send({ name: "d0", code: "NO_EPHEMERIS", message: "Why." });
    report("one more", 0, 47);
    const { complete, removed, devices } = fleet.since(first.cursor, 0);
    assert.deepEqual([complete, removed, forgotten], [false, ["d1"], ["d1"]]);
    assert.deepEqual(
      devices.map(({ name, lat, refusals }) => [name, lat, refusals]),
      [
        ["d0", 47, 1],
        ["one more", 47, undefined],
      ],
    );
    assert.ok(new Fleet().since(first.cursor, 0).complete, "after a restart");
    for (let index = 2; index < 1100; index++) fleet.forget(`d${index}`);
    assert.ok(fleet.since(first.cursor, 0).complete, "after more removals than it remembers");
  });

  it("keeps the Live view still in a large fleet, with room for a receiver of the flow", () => {
    const it = rig();
    const names = () => it.live().map(({ name }) => name);
    for (let index = 0; index < 100; index++) it.report(`d${index}`, 0, 47);
    const before = names();
    assert.deepEqual([before.length, before.at(-1)], [32, "d99"]);
    for (let index = 100; index < 300; index++) it.report(`d${index}`, 0, 47);
    assert.deepEqual(names(), before);
    it.report("base", 0, 47, { live: true });
    it.now = 601_000;
    it.report("d299", 1, 47);
    assert.deepEqual(names(), [...before.slice(2), "base", "d299"]);
  });

  it("puts a late position into the trail, but not in place of a newer one", () => {
    const { fleet, report, send, lats, live } = rig();
    for (const second of [10, 30, 20, 20, 0]) report("a", second, second);
    assert.deepEqual([fleet.devices[0].lat, live()[0].snapshot.value.lat], [30, 30]);
    send({ name: "a", valid: false });
    assert.deepEqual([fleet.devices[0].lat, lats("a")], [30, [0, 10, 20, 30]]);
    for (let second = 31; second <= 90; second++) report("a", second, second);
    report("a", 5, 5);
    assert.deepEqual([lats("a").length, lats("a")[0]], [50, 41]);
    for (let second = 91; second < 200; second++) report("a", second, 90);
    assert.deepEqual([lats("a").length, lats("a")[0]], [50, 42], "parked");
  });

  it("is not held up by a time in the future, nor by a recording", () => {
    const { fleet, report, live } = rig();
    report("a", 4e9, 1);
    report("a", 100, 2);
    assert.deepEqual([fleet.devices[0].lat, live()[0].playback], [2, undefined]);
    for (const [second, gnss, playback] of [
      [60, { live: false }, "replayed"],
      [30, { live: false }, "replayed"],
      [20, { live: false, simulated: true }, "simulated"],
      [10, { live: true }, "live"],
    ]) {
      report("a", second, second, gnss);
      const [device] = fleet.devices;
      assert.deepEqual(
        [device.lat, device.playback ?? "live", live()[0].playback],
        [second, playback, playback],
      );
    }
  });
});

describe("dashboard: the saved fleet", () => {
  function open(path) {
    const it = { ...rig(), warnings: [] };
    it.saved = new SavedFleet(it.fleet, path, (text) => it.warnings.push(text));
    afterTest(() => it.saved.close());
    return it;
  }

  it("is written after 30 s, then every ten minutes and on closing, and outranks a late position", async () => {
    const { pass } = useVirtualTime();
    const path = join(scratchDirectory(), "node", "fleet.json.gz");
    const { fleet, saved, report, send } = open(path);
    const savedAfter = async (ms) => {
      await pass(ms);
      await saved.saving;
      return existsSync(path) && JSON.parse(gunzipSync(readFileSync(path))).devices[0].lat;
    };
    report("a", 1, 1);
    assert.deepEqual([await savedAfter(29_000), await savedAfter(1000)], [false, 1]);
    report("a", 2, 2);
    assert.deepEqual([await savedAfter(599_000), await savedAfter(1000)], [1, 2]);
    report("a", 3, 3);
    send({ name: "__proto__", code: "BAD_REQUEST", message: "Why." });
    await saved.close();
    const again = open(path);
    assert.deepEqual(plain(again.fleet.devices), plain(fleet.devices));
    again.report("a", 2, 2);
    assert.deepEqual([again.fleet.devices.at(-1).lat, again.lats("a")], [3, [2, 3]]);
  });

  it("is kept aside if it is damaged or of a later release", async () => {
    const later = gzipSync('{"format":"gnss-dashboard-fleet","version":2}');
    for (const content of [later, later.subarray(0, 20), Buffer.alloc(0)]) {
      const folder = scratchDirectory();
      writeFileSync(join(folder, "fleet.json.gz"), content);
      const { saved, report, warnings } = open(join(folder, "fleet.json.gz"));
      report("a", 1, 1);
      await saved.close();
      assert.match(warnings.join(), content === later ? /newer release/ : /cannot be read/);
      const kept = readdirSync(folder).find((name) => name.endsWith(".unreadable"));
      assert.deepEqual(readFileSync(join(folder, kept)), content);
    }
  });

  it("warns if it cannot be written", async () => {
    const path = join(scratchDirectory(), "fleet.json.gz");
    const { saved, report, warnings } = open(path);
    mkdirSync(path);
    report("a", 1, 1);
    await saved.close();
    assert.match(warnings.join(), /could not be saved/);
  });

  for (const { version, fixture } of RELEASES.filter(({ version }) => version !== "0.1.0")) {
    it(`of ${version} opens whole`, () => {
      const { devices } = JSON.parse(gunzipSync(readFileSync(fixture("fleet.json.gz"))));
      assert.equal(devices.length, 3);
      assert.deepEqual(open(fixture("fleet.json.gz")).fleet.devices, devices);
    });
  }
});

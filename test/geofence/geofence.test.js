const assert = require("node:assert/strict");
const {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} = require("node:fs");
const { dirname, join } = require("node:path");
const { perform } = require("../../dist/src/geofence/actions");
const { Geofence } = require("../../dist/src/geofence/geofence");
const { readZones } = require("../../dist/src/geofence/read-zones");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { circle } = require("../support/zones");

const HOME = circle("home", 47, 8, 100);
const WORK = circle("work", 48, 8, 100);
const SHOP = circle("shop", 49, 8, 100);
const wider = ({ properties, geometry }, radius) => ({ properties: { ...properties, radius }, geometry });

function open(path, zones = [HOME]) {
  const said = [];
  const fence = new Geofence(readZones(zones), { margin: 10, dwell: 60 }, path, {
    warn: (kind) => said.push(kind),
    saved: (error) => error && said.push(error.code),
  });
  afterTest(() => fence.close());
  const move = (seconds, lat, name = "bike") =>
    fence
      .take({ name, valid: true, lat, lon: 8, time: new Date(seconds * 1000).toISOString() }, 1e9)
      .events.map(({ event }) => event)
      .join();
  const radii = () =>
    Object.fromEntries(fence.zones.zones.map(({ properties }) => [properties.name, properties.radius]));
  return Object.assign(fence, {
    said,
    move,
    radii,
    act: (action, payload) => perform(fence, action, payload),
  });
}

describe("a geofence's saved state", () => {
  let path;
  beforeEach(() => (path = join(scratchDirectory(), "node", "state.jsonl")));

  it("repeats no event, even if the node never closed", () => {
    const steps = [
      [0, 47],
      [1, 47],
      [60, 47],
      [61, 47],
      [62, 40],
      [5, 47],
      [63, 40],
    ];
    assert.deepEqual(
      steps.map((step) => open(path).move(...step)),
      ["enter", "", "dwell", "", "exit", "", ""],
    );
  });

  it("knows after a restart which positions are late", async () => {
    const first = open(path);
    first.move(100, 40);
    await first.close();
    assert.equal(open(path).move(50, 47), "");
  });

  it("keeps changes by message until the dialog's zone of the same name is edited", () => {
    const first = open(path, [HOME, WORK]);
    first.act("add", [wider(HOME, 200), SHOP]);
    first.act("remove", "work");
    assert.deepEqual(open(path, [HOME, WORK]).radii(), { home: 200, shop: 100 });
    assert.deepEqual(open(path, [wider(HOME, 300), WORK]).radii(), { home: 300, shop: 100 });
    assert.deepEqual(open(path, [HOME, WORK]).radii(), { home: 100, shop: 100 });
    assert.deepEqual(open(path, [HOME, wider(WORK, 5)]).radii(), { home: 100, work: 5, shop: 100 });
    open(path, [HOME, WORK]).act("replace", wider(WORK, 7));
    assert.deepEqual(open(path, [HOME, WORK]).radii(), { work: 7 });
    open(path, [HOME, WORK]).act("restore");
    assert.deepEqual(open(path, [HOME, WORK]).radii(), { home: 100, work: 100 });
  });

  it("sends nothing for a zone that is sent again or removed, and starts afresh after forget", () => {
    const fence = open(path);
    fence.move(0, 47);
    fence.act("replace", []);
    fence.act("add", HOME);
    assert.equal(fence.move(1, 47), "");
    fence.act("forget", "bike");
    assert.equal(open(path).move(0, 47), "enter");
    const last = open(path);
    last.act("remove", ["home"]);
    assert.deepEqual([last.tracker.zonesOf("bike"), last.move(2, 40)], [[], ""]);
  });

  it("holds 10,000 devices in a file that is written afresh, and loses nothing that comes meanwhile", async () => {
    const names = Array.from({ length: 10_000 }, (_, index) => `device ${index}`);
    const fence = open(path);
    for (const lat of [47, 40]) for (const name of names) fence.move(0, lat, name);
    const [before, rewritten] = [statSync(path).size, fence.sync()];
    fence.move(1, 47, names[0]);
    await rewritten;
    assert.ok(statSync(path).size < before / 2);
    const next = open(path);
    assert.deepEqual(
      [next.tracker.size, next.move(2, 47, names[0]), next.move(2, 47, names[1])],
      [10_000, "", "enter"],
    );
  });

  it("passes over a line that a power cut left unfinished, and keeps a copy of a damaged file", async () => {
    open(path).move(0, 47);
    appendFileSync(path, '{"device":{"na');
    open(path).move(0, 47, "car");
    assert.deepEqual(open(path).said, []);
    appendFileSync(path, '{"device":7}\n');
    const fence = open(path);
    assert.deepEqual([fence.said, fence.move(1, 47), fence.move(1, 47, "car")], [["damaged"], "", ""]);
    await fence.close();
    assert.deepEqual(open(path).said, []);
    assert.equal(readdirSync(dirname(path)).filter((name) => name.endsWith(".unreadable")).length, 1);
  });

  it("still gives events when it cannot be written, refuses changes, and catches up", async () => {
    writeFileSync(dirname(path), "a file in the folder's place");
    const fence = open(path);
    assert.deepEqual([fence.move(0, 47), fence.said], ["enter", ["CANNOT_SAVE"]]);
    assert.throws(() => fence.act("add", SHOP), { code: "CANNOT_SAVE" });
    assert.deepEqual(fence.radii(), { home: 100 });
    rmSync(dirname(path));
    await fence.sync();
    assert.equal(open(path).move(1, 47), "");
  });

  it("of 0.2.0 opens, and one of a later release is refused and kept", () => {
    mkdirSync(dirname(path));
    copyFileSync(join(__dirname, "../fixtures/0.2.0/geofence-state.jsonl"), path);
    const fence = open(path, [HOME, WORK]);
    assert.deepEqual(fence.radii(), { home: 100, shop: 100 });
    assert.deepEqual(
      [fence.tracker.devices.map(({ name }) => name), fence.move(2e9, 47), fence.said],
      [["bike"], "", []],
    );
    const later = readFileSync(path, "utf8").replace('"version":1', '"version":2');
    writeFileSync(path, later);
    assert.throws(() => open(path), { code: "NEWER_RECORD" });
    assert.equal(readFileSync(path, "utf8"), later);
  });
});

const assert = require("node:assert/strict");
const { cpSync, readdirSync, rmSync, truncateSync, utimesSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder, encode, EphemerisStore } = require("../../dist/src");
const { Ephemerides } = require("../../dist/src/locator/ephemerides");
const { SnapshotService } = require("../../dist/src/locator/service");
const { Sharing } = require("../../dist/src/locator/sharing");
const { dateOf, dayAt, dayInName } = require("../../dist/src/orbits/days");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { setDate } = require("../support/ephemeris-site");
const { capture } = require("../support/needs");
const { openSky } = require("../support/snapshots");
const { useVirtualTime } = require("../support/virtual-time");

const DAY_MS = 86_400_000;
const NAV = "measx/open-sky-cold-start.nav";
const nothing = () => undefined;

function serviceWith(options, failed = assert.fail) {
  const events = { changed: nothing, failed, mended: nothing, warn: assert.fail };
  const service = new SnapshotService({ waitMs: 0, queueLimit: 1000, ...options }, events);
  afterTest(() => service.close());
  return service;
}

/** The same orbits at other times, as far as the store is concerned. */
function moved(exported, seconds) {
  const move = (set) => ({
    ...set,
    toe: set.toe + seconds,
    toc: set.toc + seconds,
    sentAt: set.sentAt + seconds,
  });
  return { ...exported, ephemerides: exported.ephemerides.map(move) };
}

describe("the history of ephemerides", function () {
  this.timeout(60_000);
  let sky, exported, measurement;
  beforeEach(function () {
    sky = openSky(this);
    const store = new EphemerisStore();
    store.addRinex(capture(this, NAV));
    exported = store.export();
    const { svs } = new Decoder().push(sky.measx)[0].fields;
    measurement = { body: encode("RXM-MEASX", { version: 1, svs }), time: Date.parse(sky.time), name: "" };
  });
  async function assertSolves(service, more) {
    const { lat, lon } = await service.solve({ ...measurement, ...more });
    sky.assertNear(lat, lon);
  }
  /** Sets of the next days, enough to push the recording's out of the main store. */
  function crowdOut({ store }) {
    for (let step = 0; step < 330; step++) store.import(moved(exported, 86_400 + step * 600));
    assert.deepEqual(store.usable(exported.ephemerides[0].toe), []);
  }
  /** The day before, so that a search must cross midnight. */
  const wrongClock = () => ({ time: measurement.time - 11 * 3_600_000, timeUncertainty: 43_200 });

  it("reads a folder's file again when newer sets have pushed it out", async function () {
    const path = scratchDirectory();
    writeFileSync(join(path, "any name"), capture(this, NAV));
    const service = serviceWith({ path });
    await assertSolves(service);
    crowdOut(service.ephemerides);
    await assertSolves(service, wrongClock());
    await assertSolves(service);
  });

  it("finds an old file of a large folder by its name", async function () {
    const path = scratchDirectory();
    const old = join(path, "BRDC00IGS_R_20251150000_01D_MN.rnx");
    writeFileSync(old, capture(this, NAV));
    utimesSync(old, 1e9, 1e9);
    // Newer files that are quick to pass over: sparse, and too large to be read.
    for (let count = 0; count < 32; count++) {
      writeFileSync(join(path, `${count}`), "");
      truncateSync(join(path, `${count}`), 300 << 20);
    }
    await assertSolves(serviceWith({ path }, nothing), wrongClock());
    const names = ["brdc1150.25n.gz", "BRDC115A.25N", "roof-2025-04-25.ubx", "20250425_0600.ubx"];
    assert.deepEqual(new Set(names.map((name) => dateOf(dayInName(name)))), new Set(["2025-04-25"]));
  });

  it("keeps days on disk, over a restart and a clock that jumps, until they are too old", async () => {
    const skip = setDate(measurement.time + 4 * DAY_MS);
    const directory = scratchDirectory();
    async function run(keepDays, use) {
      const ephemerides = new Ephemerides({ directory, keepDays }, assert.fail);
      await use(serviceWith({ ephemerides }), ephemerides);
      await ephemerides.close();
      rmSync(join(directory, "ephemerides.jsonl.gz"), { force: true });
      return readdirSync(join(directory, "days"))[0];
    }
    const oldest = await run(30, (service, ephemerides) => {
      ephemerides.store.import(exported);
      crowdOut(ephemerides);
      return assertSolves(service);
    });
    assert.equal(oldest, "2025-04-25.jsonl.gz");
    skip(1000 * DAY_MS);
    assert.equal(await run(30, (service) => assertSolves(service, wrongClock())), oldest);
    const refused = (service) => assert.rejects(service.solve(measurement), { code: "NO_EPHEMERIS" });
    assert.equal(await run(2, refused), "2025-04-26.jsonl.gz");
  });

  it("loads each day about once for a mixed backlog, and holds six at most", async () => {
    setDate(measurement.time + 20 * DAY_MS);
    const directory = scratchDirectory();
    const first = new Ephemerides({ directory, keepDays: 30 }, assert.fail);
    for (let day = 0; day < 15; day++) first.store.import(moved(exported, day * 86_400));
    await first.close();
    const ephemerides = new Ephemerides({ directory, keepDays: 30 }, assert.fail);
    afterTest(() => ephemerides.close());
    const { history } = ephemerides;
    const [load, sizes] = [history.load.bind(history), []];
    history.load = (...given) => (sizes.push(history.cache.size), load(...given));
    const service = serviceWith({ ephemerides });
    const ask = (_, at) => service.solve({ ...measurement, time: measurement.time + (at % 15) * DAY_MS });
    const results = await Promise.allSettled(Array.from({ length: 60 }, ask));
    for (let at = 0; at < 60; at += 15) sky.assertNear(results[at].value.lat, results[at].value.lon);
    assert.ok(sizes.length >= 15 && sizes.length <= 20 && Math.max(...sizes) === 6, `${sizes}`);
  });

  it("loads the sample day of release 0.2.0", async () => {
    const directory = scratchDirectory();
    cpSync(join(__dirname, "../fixtures/0.2.0/days"), join(directory, "days"), { recursive: true });
    const { time, body } = require("../fixtures/0.2.0/queue/000000000001.json");
    assert.deepEqual(readdirSync(join(directory, "days")), [`${dateOf(dayAt(time))}.jsonl.gz`]);
    const ephemerides = new Ephemerides({ directory, keepDays: 30 }, assert.fail);
    afterTest(() => ephemerides.close());
    const { lat } = await serviceWith({ ephemerides }).solve({
      time,
      body: Buffer.from(body.$bytes, "base64"),
    });
    assert.equal(lat.toFixed(3), "51.477");
  });
});

describe("sharing ephemerides", function () {
  this.timeout(60_000);

  it("sends a new set alone, and leaves everything on the broker for a solver that joins late", async function () {
    const { pass } = useVirtualTime();
    const store = new EphemerisStore();
    store.addRinex(capture(this, "rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"));
    const [retained, sent] = [new Map(), []];
    const sharing = new Sharing(store, (topic, { sharedEphemerides }) => {
      retained.set(topic, sharedEphemerides);
      sent.push([topic, sharedEphemerides]);
    });
    function assertLateSolverHasAll() {
      const late = new EphemerisStore();
      for (const content of retained.values()) late.import(content);
      assert.equal(late.import(store.export()), 0);
      assert.deepEqual(late.export().ionosphere, store.export().ionosphere);
    }
    sharing.changed();
    await pass(5000);
    assertLateSolverHasAll();
    assert.ok(retained.size < 500 && [...retained.keys()].every((topic) => /^[\w-]+$/.test(topic)));

    const last = store.export(({ gnssId, svId }) => gnssId === 2 && svId === 1).ephemerides.at(-1);
    for (const seconds of [600, 1200]) {
      const update = moved({ ...store.export(() => false), ionosphere: [], ephemerides: [last] }, seconds);
      sent.length = 0;
      store.import(update);
      sharing.changed();
      await pass(5000);
      assert.deepEqual(sent, [["E01", update]]);
    }
    await pass(3_700_000);
    assertLateSolverHasAll();
    sharing.close();
  });
});

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gunzipSync } = require("node:zlib");
const { encode, EphemerisStore } = require("../../dist/src");
const { SavedStore } = require("../../dist/src/locator/saved-store");
const { Sharing } = require("../../dist/src/locator/sharing");
const { carrierHz, LIGHT_SPEED, satelliteState } = require("../../dist/src/orbits/orbit");
const { readRinex } = require("../../dist/src/orbits/rinex");
const { scratchDirectory } = require("../support/clean-up");
const { flipped, frameOf, recordedStrings, stringNumber, withField } = require("../support/glonass-strings");
const { capture, needProgram } = require("../support/needs");

const DAY_FILE = "rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz";
const WALK = "measx/city-walk.ubx";
const LONG_LOG = "receivers/ublox-glo.log";

/** A date on GPS time's calendar, in seconds since the GPS epoch. */
const gpsTime = (text) => (Date.parse(`${text}Z`) - Date.UTC(1980, 0, 6)) / 1000;
const setsOf = (store) => store.export().glonass ?? [];
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);

function fromRinex(content) {
  const store = new EphemerisStore();
  store.addRinex(content);
  return store;
}

function fromStrings(strings, ...before) {
  const store = new EphemerisStore();
  for (const frame of [...before, ...strings.map(frameOf)]) store.addMessage(frame);
  return store;
}

function run(test, program, directory, args) {
  execFileSync(needProgram(test, program), args, { cwd: directory, stdio: "ignore", timeout: 30000 });
}

describe("GLONASS ephemerides from RXM-SFRBX", () => {
  // A string's number, and the highest and lowest bit of the field.
  const [HOUR_MINUTE, TB, BN, LN] = [[1, 76, 66], [2, 76, 70], [2, 80, 78], [3, 65, 65]]; // prettier-ignore
  const [TAU, NT, SLOT, NA, N4] = [[4, 80, 59], [4, 26, 16], [4, 15, 11], [5, 80, 70], [5, 36, 32]]; // prettier-ignore
  const TOE = gpsTime("2025-09-16T02:15:18");
  const edited = (strings, ...changes) =>
    strings.map((each) => changes.reduce((fields, change) => withField(fields, ...change), each));
  const numbered = (strings, word) => strings.map((each) => ({ ...each, dwrd: each.dwrd.with(3, word) }));
  const rawx = (week, leapS = 18) => encode("RXM-RAWX", { week, leapS, recStat: { leapSec: 1 } });

  /** Strings 1 to 15 of one frame of R19. */
  let frame;
  before(function () {
    const l1 = recordedStrings(this, WALK).filter(({ svId, sigId }) => svId === 19 && sigId === 0);
    frame = l1.slice(l1.findIndex((each) => stringNumber(each) === 1)).slice(0, 15);
  });

  for (const name of [WALK, LONG_LOG]) {
    it(`are those that convbin finds in ${name}`, function () {
      const directory = scratchDirectory();
      writeFileSync(join(directory, "in.ubx"), capture(this, name));
      run(this, "convbin", directory, ["-r", "ubx", "-v", "3.04", "-n", "out.nav", "in.ubx"]);
      const expected = setsOf(fromRinex(readFileSync(join(directory, "out.nav"))));
      const store = fromStrings(recordedStrings(this, name));
      assert.deepEqual([expected.length, setsOf(store).length], [4, 4]);
      for (const set of expected) {
        const ours = store.select(6, set.svId, set.toe);
        for (const [field, value] of Object.entries(set)) {
          assert.ok(Math.abs(ours[field] - value) <= Math.abs(value) * 1e-11, `R${set.svId} ${field}`);
        }
      }
      const heard = setsOf(store);
      store.addRinex(readFileSync(join(directory, "out.nav")));
      assert.deepEqual(setsOf(store), heard);
    });
  }

  it("are not made of a string with one or two wrong bits", () => {
    assert.equal(fromStrings(frame).newestTime, TOE);
    for (let bit = 1; bit <= 85; bit++) {
      const once = flipped(frame[3], bit);
      for (const damaged of [once, flipped(once, (bit % 85) + 1)]) {
        assert.equal(fromStrings(frame.with(3, damaged)).revision, 0, `bit ${bit}`);
      }
    }
  });

  it("are not put together from two frames, even when receivers are interleaved", () => {
    const next = numbered(edited(frame, [TB, 23], [HOUR_MINUTE, 5 * 64 + 30], [TAU, 1]), 0x05050001);
    for (const cut of [1, 2, 3]) {
      assert.equal(fromStrings([...frame.slice(0, cut), ...next.slice(cut)]).revision, 0);
    }
    const both = fromStrings(frame.flatMap((each, index) => [each, next[index]]));
    assert.deepEqual(setsOf(both), [...setsOf(fromStrings(frame)), ...setsOf(fromStrings(next))]);
    assert.equal(setsOf(both).length, 2);
  });

  it("do not use what is left of the frame that had the same number a week ago", () => {
    const later = edited(frame, [NT, 632], [NA, 632], [TAU, 1]);
    const store = fromStrings([...frame.slice(3), ...later]);
    assert.deepEqual(
      setsOf(store).map(({ toe, af0 }) => [toe, af0]),
      [[TOE + 7 * 86400, -(2 ** -30)]],
    );
  });

  it("must come twice while the receiver cannot number the frames", () => {
    const plain = numbered(frame, 0);
    const other = edited(plain, [TAU, 1]);
    assert.equal(fromStrings(plain.flatMap((each) => [each, each])).revision, 0);
    assert.equal(fromStrings([...plain.slice(0, 3), ...other.slice(3), ...plain]).revision, 0);
    assert.deepEqual(setsOf(fromStrings([...plain, ...plain])), setsOf(fromStrings(frame)));
  });

  it("take the year from the stream's week when string 5 is missing, but never guess it", () => {
    const four = frame.slice(0, 4);
    assert.equal(fromStrings(four, rawx(2384)).newestTime, TOE);
    assert.equal(fromStrings(four).revision, 0);
    assert.equal(fromStrings(four, rawx(2300)).revision, 0);
  });

  it("are dated across Moscow's midnight, and the end of a four-year period", () => {
    // The almanac is still that of the period's last day.
    const newYear = edited(frame, [NT, 1], [TB, 1], [HOUR_MINUTE, 0], [NA, 1461], [N4, 8]);
    const [{ toe, sentAt }] = setsOf(fromStrings(newYear));
    assert.deepEqual([toe, sentAt], [gpsTime("2027-12-31T21:15:18"), gpsTime("2027-12-31T21:00:18")]);
  });

  it("follow a leap second that the receiver knows and our table does not", () => {
    const toes = [15, 19, 37].map((leapS) => fromStrings(frame, rawx(2384, leapS)).newestTime);
    assert.deepEqual(toes, [TOE, TOE + 1, TOE]);
  });

  it("are unhealthy by the top bit of Bn or by ln", () => {
    for (const [change, isUnhealthy] of [
      [[BN, 4], true],
      [[LN, 1], true],
      [[BN, 3], false],
    ]) {
      const store = fromStrings(edited(frame, change));
      assert.deepEqual(
        [store.isUnhealthy(6, 19, TOE), !store.select(6, 19, TOE)],
        [isUnhealthy, isUnhealthy],
      );
    }
  });

  it("are dropped if they name another satellite, or were sent far from their time", () => {
    for (const change of [
      [SLOT, 18],
      [TB, 40],
      [NT, 0],
    ]) {
      assert.equal(fromStrings(edited(frame, change)).revision, 0);
    }
  });
});

describe("GLONASS ephemerides from RINEX", () => {
  for (const [name, svId, time, channel, x] of [
    ["amel0010.21g", 2, "2021-01-01T11:45:18", -4, -8955.04199219],
    ["AMEL00NLD_R_20210010000_01D_MN.rnx", 7, "2021-01-01T09:45:18", 5, 12490.0639648],
    ["KMS300DNK_R_20221591000_01H_MN.rnx.gz", 4, "2022-06-08T09:45:18", 6, -9406.583007812],
  ]) {
    it(`come from ${name}, on GPS time`, function () {
      const set = fromRinex(capture(this, `rinex/${name}`)).select(6, svId, gpsTime(time));
      assert.deepEqual([set.toe, set.channel, set.x], [gpsTime(time), channel, x * 1000]);
      assert.equal(carrierHz(set), 1602e6 + channel * 562500);
    });
  }

  it("use the header's leap seconds only for a leap that our table lacks", function () {
    const text = capture(this, "rinex/amel0010.21g").toString();
    const toeWith = (leaps, year) =>
      fromRinex(text.replace("    18  ", `    ${leaps}  `).replace(" 1 20 12", ` 1 ${year} 12`)).export()
        .glonass[0].toe;
    assert.equal(toeWith(19, 30), gpsTime("2030-12-31T23:45:19"));
    assert.equal(toeWith(37, 20), gpsTime("2020-12-31T23:45:18"));
    assert.equal(toeWith(18, 16), gpsTime("2016-12-31T23:45:17"));
  });

  it("tell an unhealthy satellite from one without an ephemeris", function () {
    const store = fromRinex(capture(this, "rinex/BRDC00WRD_R_20260410000_01D_MN.rnx.gz"));
    const { toe } = setsOf(store).find(({ svId }) => svId === 17);
    assert.deepEqual([store.select(6, 17, toe), store.isUnhealthy(6, 17, toe)], [undefined, true]);
    assert.deepEqual([store.isUnhealthy(6, 17, toe - 86400), store.isUnhealthy(6, 32, toe)], [false, false]);
  });

  it("heed the health flags of RINEX 3.05", function () {
    const text = gunzipSync(capture(this, "rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz")).toString();
    const [start] = /^[^]*END OF HEADER.*\n/.exec(text);
    const [record] = /> EPH R03.*\n(.*\n){4}.{61}/.exec(text);
    const healthy = [0, 1, 2, 3, 4, 7, 999999999.999].map(
      (flags) => setsOf(fromRinex(start + record + flags.toExponential(12).padStart(19)))[0].healthy,
    );
    assert.deepEqual(healthy, [true, true, false, true, false, false, true]);
  });

  it("stay selectable for a whole day, like those of every other system", function () {
    const store = fromRinex(capture(this, DAY_FILE));
    const sets = readRinex(capture(this, DAY_FILE)).ephemerides.filter(({ healthy }) => healthy);
    assert.equal(new Set(sets.map(({ gnssId }) => gnssId)).size, 5);
    for (const { gnssId, svId, toe } of sets) {
      assert.equal(store.select(gnssId, svId, toe)?.toe, toe, `${gnssId}/${svId}`);
    }
  });
});

describe("GLONASS orbits", () => {
  it("are within 1 cm of RTKLIB's, with their clocks, all day", function () {
    const directory = scratchDirectory();
    const slots = Array.from({ length: 24 }, (_, index) => `R${String(index + 1).padStart(2, "0")}`);
    const lines = [
      `${"     3.04           OBSERVATION DATA    R".padEnd(60)}RINEX VERSION / TYPE`,
      `${"R    1 C1C".padEnd(60)}SYS / # / OBS TYPES`,
      `${"".padEnd(60)}END OF HEADER`,
    ];
    // Any range will do, since the trace says for which moment it gives each satellite.
    for (let minutes = 7; minutes < 1440; minutes += 37) {
      const time = new Date(Date.UTC(2020, 5, 25, 0, minutes)).toISOString().slice(0, 16).replace(/\D/g, " ");
      lines.push(`> ${time} 30.0000000  0 24`, ...slots.map((slot) => `${slot}  20000000.000`));
    }
    writeFileSync(join(directory, "in.obs"), `${lines.join("\n")}\n`);
    writeFileSync(join(directory, "in.nav"), gunzipSync(capture(this, DAY_FILE)));
    run(this, "rnx2rtkp", directory, ["-p", "0", "-sys", "R", "-x", "4", "-o", "out", "in.obs", "in.nav"]);

    const store = fromRinex(capture(this, DAY_FILE));
    const trace = readFileSync(join(directory, "out.trace"), "latin1");
    const rows = trace.matchAll(/(\S+) (\S{8})(\.\d+) sat=(\d+) rs= *(\S+) +(\S+) +(\S+) dts= *(\S+)/g);
    const errors = [];
    for (const [, day, second, ...numbers] of rows) {
      const [fraction, satellite, x, y, z, nanoseconds] = numbers.map(Number);
      const time = gpsTime(`${day.replaceAll("/", "-")}T${second}`) + fraction;
      const set = store.select(6, satellite - 32, time);
      assert.equal(set !== undefined, x !== 0, `R${satellite - 32} at ${second}`);
      if (!set) continue;
      const state = satelliteState(set, time);
      errors.push(Math.hypot(distance(state, { x, y, z }), state.clock - (nanoseconds * LIGHT_SPEED) / 1e9));
    }
    assert.ok(errors.length > 400, `${errors.length} compared`);
    assert.ok(Math.max(...errors) < 0.01, `${Math.max(...errors)} m`);
  });

  it("are smooth at toe, at each node and beyond the last, in any order of asking", function () {
    for (const set of setsOf(fromRinex(capture(this, "rinex/amel0010.21g")))) {
      for (const age of [3600, -3600, 0, 1800, -300, 77, 5000]) {
        const [before, now, after] = [-1, 0, 1].map((step) => satelliteState(set, set.toe + age + step));
        for (const value of ["x", "y", "z", "clock"]) {
          const rate = now[value === "clock" ? "clockRate" : `v${value}`];
          assert.ok(Math.abs((after[value] - before[value]) / 2 - rate) < 1e-4, `${value} at ${age}`);
        }
        assert.deepEqual(satelliteState({ ...set }, set.toe + age), now);
      }
      for (const time of [NaN, Infinity]) assert.ok(Number.isNaN(satelliteState(set, time).x));
    }
  });
});

describe("exported GLONASS ephemerides", () => {
  const asJson = (value) => JSON.parse(JSON.stringify(value));

  it("are saved and loaded", async function () {
    const path = join(scratchDirectory(), "ephemerides.jsonl.gz");
    const [store, copy] = [new EphemerisStore(), new EphemerisStore()];
    const saved = new SavedStore(store, path, assert.fail);
    store.addMessage(capture(this, WALK));
    await saved.close();
    await new SavedStore(copy, path, assert.fail).load();
    assert.equal(setsOf(copy).length, 4);
    assert.deepEqual(asJson(copy.export()), asJson(store.export()));
  });

  it("are shared in a message that release 0.1.0 reads as an empty one", async function () {
    const store = fromRinex(capture(this, "rinex/amel0010.21g"));
    const [name, { sharedEphemerides }] = await new Promise((resolve) => {
      const sharing = new Sharing(store, (...shared) => {
        sharing.close();
        resolve(shared);
      });
      sharing.changed();
    });
    const { glonass, ...rest } = sharedEphemerides;
    assert.deepEqual(rest, { format: "gnss-ephemerides", version: 1, ephemerides: [], ionosphere: [] });
    assert.deepEqual([name, glonass.length], ["R01", 1]);
    assert.equal(new EphemerisStore().import(asJson(sharedEphemerides)), 1);
  });

  it("load from the sample of release 0.2.0", () => {
    const path = join(__dirname, "../fixtures/0.2.0/shared-glonass.json");
    const { sharedEphemerides } = JSON.parse(readFileSync(path, "utf8"));
    const store = new EphemerisStore();
    assert.equal(store.import(sharedEphemerides), 1);
    assert.deepEqual(setsOf(store), sharedEphemerides.glonass);
  });

  it("are refused with an impossible value", function () {
    const data = fromRinex(capture(this, "rinex/amel0010.21g")).export();
    const [set] = data.glonass;
    for (const more of [
      { gnssId: 0 },
      { svId: 33 },
      { channel: -8 },
      { channel: 0.5 },
      { x: "1" },
      { z: -set.z },
      { vx: 0, vy: 0, vz: 0 },
      { x: 0, y: 0, z: 0 },
      { ax: 1e-3 },
      { af0: 0.01 },
    ]) {
      const damaged = { ...data, glonass: [{ ...set, ...more }] };
      assert.throws(() => new EphemerisStore().import(damaged), {
        code: "BAD_EPHEMERIS",
        message: /glonass\[0]/,
      });
    }
  });
});

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { gunzipSync, gzipSync } = require("node:zlib");
const fc = require("fast-check");
const { Decoder, encode, EphemerisStore } = require("../../dist/src");
const { D1, D2 } = require("../../dist/src/orbits/subframe-layouts");
const { satelliteState } = require("../../dist/src/orbits/orbit");
const { capture, needProgram } = require("../support/needs");

const HOUR = 3600;
const WEEK = 604800;
const DAY_FILE = "rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz";
const VERSION_4_FILE = "rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz";

const setsOf = (store, filter) => store.export(filter).ephemerides;
const exportOf = (ephemerides, ionosphere = []) => ({
  format: "gnss-ephemerides",
  version: 1,
  ephemerides,
  ionosphere,
});
const subframesOf = (test, name) =>
  new Decoder().push(capture(test, `measx/${name}.ubx`)).filter((message) => message.name === "RXM-SFRBX");

function filled(fill) {
  const store = new EphemerisStore();
  fill(store);
  return store;
}
const fromRinex = (bytes) => filled((store) => store.addRinex(bytes));
const fromMessages = (messages) =>
  filled((store) => messages.forEach((message) => store.addMessage(message)));
const fromSets = (sets) => filled((store) => store.import(exportOf(sets)));

function assertSameOrbit(set, store) {
  const name = `${set.gnssId}/${set.svId} at ${set.toe}`;
  const [other] = setsOf(store, (e) => e.gnssId === set.gnssId && e.svId === set.svId && e.toe === set.toe);
  assert.ok(other, `${name} is missing`);
  assert.equal(other.healthy, set.healthy, name);
  const [a, b] = [set, other].map((e) => satelliteState(e, set.toe + HOUR));
  assert.ok(Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z, a.clock - b.clock) < 0.01, name);
}

/** RTKLIB's decoding of the same frames. */
function fromConvbin(test, frames) {
  const convbin = needProgram(test, "convbin");
  const directory = mkdtempSync(join(tmpdir(), "gnss-convbin-"));
  try {
    const [input, output] = ["in.ubx", "out.nav"].map((name) => join(directory, name));
    writeFileSync(input, Buffer.concat(frames));
    execFileSync(convbin, ["-r", "ubx", "-v", "3.04", "-n", output, input], {
      stdio: "ignore",
      timeout: 20000,
    });
    return fromRinex(readFileSync(output));
  } finally {
    rmSync(directory, { recursive: true });
  }
}

const binary = (value, width) =>
  BigInt.asUintN(width, BigInt(Math.round(value)))
    .toString(2)
    .padStart(width, "0");

function bch(data) {
  let register = 0;
  for (const bit of data) register = ((register << 1) & 15) ^ ((register >> 3) ^ Number(bit) ? 0b0011 : 0);
  return binary(register, 4);
}

/** The frames of one BeiDou set, sent from `sentAt` on. */
function beidouFrames(set, sentAt) {
  const layout = set.svId <= 5 ? D2 : D1;
  const ofWeek = (time) => (time - 14) % WEEK;
  const values = {
    ...set,
    toe: ofWeek(set.toe),
    toc: ofWeek(set.toc),
    week: Math.floor((sentAt - 14) / WEEK) - 1356,
    health: set.healthy ? 0 : 1,
    spare: 0,
  };
  const widths = {};
  for (const [name, width] of Object.values(layout.parts).flat()) widths[name] = (widths[name] ?? 0) + width;
  const take = Object.fromEntries(
    Object.entries(widths).map(([name, width]) => [
      name,
      [...binary(values[name] / (layout.formats[name]?.scale ?? 1), width)],
    ]),
  );
  return Array.from({ length: layout === D2 ? 10 : 3 }, (_, index) => {
    const header =
      layout === D2
        ? binary(1, 3) + binary(ofWeek(sentAt) + 3 * index, 20) + binary(index + 1, 4)
        : binary(index + 1, 3) + binary(ofWeek(sentAt) + 6 * index, 20);
    const body = (layout.parts[index + 1] ?? []).flatMap(([name, width]) => take[name].splice(0, width));
    const bits = `111000100100000${header}${body.join("")}`.padEnd(224, "0");
    const rest = bits
      .slice(26)
      .match(/.{22}/g)
      .map((word) => word + bch(word.slice(0, 11)) + bch(word.slice(11)));
    const dwrd = [bits.slice(0, 26) + bch(bits.slice(15, 26)), ...rest].map((word) => parseInt(word, 2));
    return encode("RXM-SFRBX", { gnssId: 3, svId: set.svId, version: 2, dwrd });
  });
}

describe("ephemerides from RXM-SFRBX", () => {
  for (const [name, count] of [
    ["city-walk", 15],
    ["open-sky-cold-start", 28],
  ]) {
    it(`agree with ${name}.nav to 1 cm`, function () {
      const store = fromMessages(subframesOf(this, name));
      // The cold start's file has one more round of Galileo sets, sent after the recording ends.
      const expected = setsOf(
        fromRinex(capture(this, `measx/${name}.nav`)),
        (set) => set.gnssId !== 2 || set.toe % WEEK < 456000,
      );
      assert.equal(expected.length, count);
      for (const set of expected) assertSameOrbit(set, store);
    });
  }

  it("are the same from Galileo's E1 and E5b", function () {
    const galileo = subframesOf(this, "city-walk").filter(({ fields }) => fields.gnssId === 2);
    const [e1, e5b] = [1, 5].map((sigId) =>
      fromMessages(galileo.filter(({ fields }) => fields.sigId === sigId)),
    );
    const common = setsOf(e5b, (set) => e1.select(2, set.svId, set.toe)?.toe === set.toe);
    assert.ok(common.length >= 3);
    for (const set of common) assertSameOrbit(set, e1);
  });

  it("read BeiDou's geostationary pages as RTKLIB does", function () {
    const sets = setsOf(fromRinex(capture(this, DAY_FILE)), (set) => set.gnssId === 3 && set.svId === 5);
    assert.equal(sets.length, 26);
    const frames = sets.flatMap((set) => beidouFrames(set, set.toe + 30));
    for (const store of [fromMessages(frames), fromConvbin(this, frames)]) {
      for (const set of sets) assertSameOrbit(set, store);
    }
  });

  it("put toe in the right week when it is sent in the week before or after", function () {
    const [model] = setsOf(fromRinex(capture(this, DAY_FILE)), (set) => set.gnssId === 3 && set.svId === 11);
    const weekStart = 2112 * WEEK + 14;
    for (const [toe, sentAt] of [
      [weekStart, weekStart - 60],
      [weekStart - HOUR, weekStart + 30],
    ]) {
      assert.equal(fromMessages(beidouFrames({ ...model, toe, toc: toe }, sentAt)).newestTime, toe);
    }
  });

  it("are not put together from parts of different sets", function () {
    const [a, b] = setsOf(fromRinex(capture(this, DAY_FILE)), (set) => set.gnssId === 3 && set.svId === 11);
    const [first, second] = [a, b].map((set) => beidouFrames(set, set.toe));
    assert.equal(fromMessages([first[0], second[1], first[2]]).revision, 0);
  });

  it("come from bytes, and from receivers whose frames are interleaved", function () {
    const [city, sky] = ["city-walk", "open-sky-cold-start"].map((name) => subframesOf(this, name));
    const store = fromMessages(
      sky
        .flatMap((message, index) => [message, city[index], city[index - 7]])
        .filter(Boolean)
        .map(({ raw }) => new Uint8Array(raw)),
    );
    const apart = [city, sky].map(fromMessages);
    for (const set of apart[0].usable(apart[0].newestTime - HOUR).filter((e) => e.gnssId !== 2))
      assertSameOrbit(set, store);
    for (const set of setsOf(store)) assertSameOrbit(set, apart[set.toe > apart[1].newestTime ? 0 : 1]);
  });

  it("say when something is new", function () {
    const messages = subframesOf(this, "city-walk");
    const store = new EphemerisStore();
    assert.equal(messages.filter((message) => store.addMessage(message)).length, store.revision);
    // The first QZSS ionosphere page precedes any week number, so it counts only the second time.
    const withoutQzss = messages.filter(({ fields }) => fields.gnssId !== 5);
    assert.equal(withoutQzss.filter((message) => store.addMessage(message)).length, 0);
    assert.equal(store.addMessage(encode("RXM-SFRBX")), false);
  });

  it("ignore CNAV, and subframes with a wrong bit", function () {
    // Part of this word is padding in a GLONASS string. glonass.test.js flips each of its real bits.
    const messages = subframesOf(this, "city-walk").filter(({ fields }) => fields.gnssId !== 6);
    assert.equal(fromMessages(messages.filter(({ fields }) => fields.sigId === 4)).revision, 0);
    for (let bit = 0; bit < 30; bit++) {
      const damaged = messages.map(({ fields }) =>
        encode("RXM-SFRBX", { ...fields, dwrd: fields.dwrd.with(2, (fields.dwrd[2] ^ (1 << bit)) >>> 0) }),
      );
      assert.equal(fromMessages(damaged).revision, 0, `bit ${bit}`);
    }
  });

  it("give the ionosphere model of the RINEX header", function () {
    const stores = [
      fromMessages(subframesOf(this, "city-walk")),
      fromRinex(capture(this, "measx/city-walk.nav")),
    ];
    const [heard, read] = stores
      .map((store) => store.ionosphere(store.newestTime))
      .map(({ alpha, beta }) => [...alpha, ...beta].map((value) => value.toPrecision(4)));
    assert.deepEqual(heard, read);
    assert.equal(stores[0].ionosphere(stores[0].newestTime + 10 * WEEK), undefined);
  });
});

describe("ephemerides from RINEX", () => {
  for (const [name, added, skipped] of [
    ["rinex/AMEL00NLD_R_20210010000_01D_MN.rnx", 6, 0],
    [DAY_FILE, 1960, 2911],
    [VERSION_4_FILE, 146, 211],
    ["rinex/amel0010.21g", 6, 0],
    ["rinex/cbw10010.21n.gz", 187, 0],
  ]) {
    it(`loads ${name}`, function () {
      const store = new EphemerisStore();
      assert.deepEqual(store.addRinex(capture(this, name)), { added, skipped });
      const { ephemerides, glonass = [] } = store.export();
      assert.equal(ephemerides.length + glonass.length, added);
      assert.equal(store.ionosphere(store.newestTime)?.alpha.length, ephemerides.length > 0 ? 4 : undefined);
      assert.equal(store.addRinex(capture(this, name)).added, 0);
    });
  }

  it("uses F/NAV only without I/NAV, each with the group delay of its clock", function () {
    const text = gunzipSync(capture(this, VERSION_4_FILE)).toString();
    const store = fromRinex(text.replaceAll(" INAV", " CNAV"));
    const fnav = setsOf(store, (set) => set.gnssId === 2);
    assert.ok(fnav.length === 53 && fnav.every((set) => set.fnav));
    store.addRinex(text);
    for (const [message, column, sets] of [
      ["FNAV", 42, fnav],
      ["INAV", 61, setsOf(store)],
    ]) {
      const lines = text.slice(text.search(new RegExp(`> EPH E\\d\\d ${message}`))).split("\n", 9);
      const set = sets.find((e) => e.gnssId === 2 && e.af0 === Number(lines[1].slice(23, 42)));
      assert.equal(set.groupDelay, Number(lines[7].slice(column, column + 19)));
    }
  });

  it("reads other encodings and line ends, and skips a damaged record alone", function () {
    const text = capture(this, "measx/city-walk.nav").toString();
    const expected = fromRinex(text).export();
    for (const variant of [
      `\uFEFF${text}`,
      text.replace(/\r?\n/g, "\r\n\r\n"),
      Buffer.from(`\uFEFF${text}`, "utf16le"),
    ]) {
      assert.deepEqual(fromRinex(variant).export(), expected);
    }
    assert.equal(setsOf(fromRinex(text.replace(/.*\.108000000000D\+03.*\r?\n/, ""))).length, 14);
  });

  it("reads files that were joined, whatever their versions", function () {
    const parts = [VERSION_4_FILE, "rinex/cbw10010.21n.gz"].map((name) => capture(this, name));
    parts.unshift(gzipSync(capture(this, "measx/city-walk.nav")));
    const oneByOne = filled((store) => parts.forEach((part) => store.addRinex(part)));
    assert.deepEqual(fromRinex(Buffer.concat(parts)).export(), oneByOne.export());
  });

  it("never stores a wrong value from a file that is cut short", function () {
    const text = capture(this, "measx/city-walk.nav").toString();
    const whole = fromRinex(text);
    const property = fc.property(fc.integer({ min: 1500, max: text.length }), (length) => {
      for (const set of setsOf(fromRinex(text.slice(0, length)))) assertSameOrbit(set, whole);
    });
    fc.assert(property, { seed: 3, numRuns: 50 });
  });

  it("refuses what is no navigation file, with the reason", () => {
    const header = (start) => `${start.padEnd(60)}RINEX VERSION / TYPE\n`;
    for (const [input, message] of [
      ["", /no RINEX/],
      ["<html>Log in</html>", /<html>/],
      [null, /Expected/],
      [header("     3.04           OBSERVATION DATA"), /OBSERVATION/],
      [` ${header("     3.04           N")}`, /columns/],
      [header("     5.00           N"), /version "5.00"/],
      [header("     3.04           N"), /END OF HEADER/],
      [Buffer.from([0x1f, 0x9d, 0x90]), /Unpack/],
      [gzipSync("some text").subarray(0, 14), /damaged/],
    ]) {
      assert.throws(() => fromRinex(input), { code: "BAD_RINEX", message });
    }
    const bomb = Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(2 ** 20))));
    assert.throws(() => fromRinex(bomb), { code: "TOO_LARGE" });
  });
});

describe("EphemerisStore", () => {
  const TOE = 2400 * WEEK;
  const zeros = "e omega0 omega m0 deltaN iDot omegaDot cuc cus crc crs cic cis af0 af1 af2 groupDelay"
    .split(" ")
    .map((name) => [name, 0]);
  const gps = (toe, more) => ({
    ...Object.fromEntries(zeros),
    gnssId: 0,
    svId: 1,
    toe,
    toc: toe,
    sentAt: toe - 2 * HOUR,
    healthy: true,
    validBefore: 2 * HOUR,
    validAfter: 2 * HOUR,
    sqrtA: 5153,
    i0: 1,
    ...more,
  });

  it("picks the nearest set whose fit interval holds the time", () => {
    const store = fromSets([gps(TOE + 2 * HOUR), gps(TOE)]);
    const picked = [-2.1, -2, 0.9, 1.1, 4, 4.1, NaN].map(
      (hours) => store.select(0, 1, TOE + hours * HOUR)?.toe,
    );
    assert.deepEqual(picked, [undefined, TOE, TOE, TOE + 2 * HOUR, TOE + 2 * HOUR, undefined, undefined]);
    assert.equal(store.usable(TOE).length, 1);
    assert.equal(store.select(5, 1, TOE), undefined);
  });

  it("lets a newer unhealthy set win, in either order of arrival", () => {
    for (const toe of [TOE, TOE + 2 * HOUR]) {
      const sets = [gps(TOE), gps(toe, { healthy: false, sentAt: TOE })];
      for (const order of [sets, sets.toReversed()]) assert.deepEqual(fromSets(order).usable(TOE + 60), []);
    }
  });

  it("uses a satellite again once it is healthy", () => {
    const store = fromSets([gps(TOE, { healthy: false }), gps(TOE, { sentAt: TOE })]);
    assert.equal(store.select(0, 1, TOE).healthy, true);
  });

  it("is bounded, and keeps an old recording beside the latest sets", () => {
    const series = (start) =>
      Array.from({ length: 200 }, (_, index) => gps(start - (199 - index) * 2 * HOUR));
    const store = fromSets([...series(TOE), ...series(TOE - 100 * WEEK)]);
    assert.equal(setsOf(store).length, 48);
    for (const time of [TOE, TOE - 100 * WEEK]) assert.equal(store.select(0, 1, time).toe, time);
    assert.equal(store.newestTime, TOE);
  });

  it("keeps today's ionosphere when an export of months ago comes, as a broker retains them", () => {
    const days = (last) =>
      Array.from({ length: 64 }, (_, index) => ({
        gnssId: 0,
        sentAt: last - (63 - index) * 24 * HOUR,
        alpha: [1e-8, 0, 0, 0],
        beta: [1e5, 0, 0, 0],
      }));
    const store = new EphemerisStore();
    for (const last of [TOE, TOE - 20 * WEEK]) store.import(exportOf([], days(last)));
    assert.equal(store.export().ionosphere.length, 64);
    for (const time of [TOE, TOE - 20 * WEEK]) assert.equal(store.ionosphere(time)?.sentAt, time);
  });

  it("goes through JSON unchanged", function () {
    const store = fromRinex(capture(this, VERSION_4_FILE));
    const json = JSON.stringify(store.export());
    const copy = new EphemerisStore();
    assert.deepEqual([copy.import(JSON.parse(json)), copy.import(JSON.parse(json))], [146, 0]);
    assert.deepEqual(JSON.parse(JSON.stringify(copy.export())), JSON.parse(json));
  });

  it("imports nothing of an export that is not sound", () => {
    const store = new EphemerisStore();
    const damaged = [
      { sqrtA: 100 },
      { e: "0" },
      { m0: null },
      { svId: 33 },
      { gnssId: 6 },
      { validAfter: 1e9 },
    ];
    for (const data of [
      null,
      "{}",
      { ...exportOf([]), version: 2 },
      exportOf({}),
      exportOf([], [{ gnssId: 0, sentAt: TOE, alpha: [1], beta: [] }]),
      ...damaged.map((more) => exportOf([gps(TOE), gps(TOE + HOUR, more)])),
    ]) {
      assert.throws(() => store.import(data), { code: "BAD_EPHEMERIS" });
    }
    assert.equal(store.revision, 0);
  });
});

describe("broadcast orbits", () => {
  it("have the velocity and clock rate that their positions and clocks imply", function () {
    for (const set of setsOf(fromRinex(capture(this, DAY_FILE)))) {
      const [before, now, after] = [1799, 1800, 1801].map((age) => satelliteState(set, set.toe + age));
      for (const [value, rate] of [
        ["x", "vx"],
        ["y", "vy"],
        ["z", "vz"],
        ["clock", "clockRate"],
      ]) {
        assert.ok(
          Math.abs((after[value] - before[value]) / 2 - now[rate]) < 1e-4,
          `${set.gnssId}/${set.svId} ${rate}`,
        );
      }
    }
  });

  it("keep BeiDou C05 over 58.75 degrees east all day", function () {
    const store = fromRinex(capture(this, DAY_FILE));
    for (let hours = 0; hours < 24; hours++) {
      const time = store.newestTime - (hours + 0.4) * HOUR;
      const { x, y, z } = satelliteState(store.select(3, 5, time), time);
      assert.ok(Math.abs((Math.atan2(y, x) * 180) / Math.PI - 58.75) < 0.1);
      assert.ok(Math.abs(z / Math.hypot(x, y)) < 0.03);
    }
  });
});

const assert = require("node:assert/strict");
const { EphemerisStore } = require("../../dist/src");
const { framesNamed } = require("../support/frames");
const { capture } = require("../support/needs");
const { convbin, patched, qzssFrom } = require("../support/rtcm");

const WEEK = 604_800;
const gpsSeconds = (text) => (Date.parse(`${text}Z`) - Date.UTC(1980, 0, 6)) / 1000;

function setsOf(...parts) {
  const store = new EphemerisStore();
  for (const part of parts) typeof part === "string" ? store.addRinex(part) : store.addMessage(part);
  const sets = [];
  store.export((set) => sets.push(set));
  return sets.sort((a, b) => a.gnssId - b.gnssId || a.svId - b.svId || a.toe - b.toe);
}

function atTime(text, work) {
  const { now } = Date;
  Date.now = () => Date.parse(`${text}Z`);
  try {
    return work();
  } finally {
    Date.now = now;
  }
}

describe("ephemerides from RTCM 3", () => {
  let first;
  beforeEach(function () {
    const stream = capture(this, "rtcm/many-types.log");
    first = (number) => framesNamed(stream, `RTCM3-${number}`)[0];
  });

  function assertAsConvbin(test, bytes, date, systems) {
    const [ours, theirs] = [setsOf(bytes), setsOf(convbin(test, bytes, date).nav())];
    const ids = (sets) => sets.map(({ gnssId, svId, toe, toc, fnav }) => [gnssId, svId, toe, toc, fnav]);
    assert.deepEqual(ids(ours), ids(theirs));
    assert.deepEqual([...new Set(ours.map(({ gnssId }) => gnssId))], systems);
    ours.forEach((set, index) => {
      for (const [name, value] of Object.entries(theirs[index])) {
        // RINEX has 12 digits. RTCM does not say when a set was sent.
        const isSame = value === set[name] || Math.abs(set[name] / value - 1) < 1e-11;
        assert.ok(isSame || name === "sentAt", `${name} of ${ids([set])}: ${set[name]}, not ${value}`);
      }
    });
  }

  it("agree with convbin's on a caster's stream", function () {
    assertAsConvbin(this, capture(this, "rtcm/caster-plain.bin"), "2024/08/18", [0, 2, 3, 6]);
  });

  it("agree with convbin's for each of the six messages", function () {
    const others = [1019, 1020, 1042, 1045, 1046].map(first);
    assertAsConvbin(this, Buffer.concat([...others, qzssFrom(first(1019))]), "2024/03/13", [0, 2, 3, 5, 6]);
  });

  it("are new only once", function () {
    const [store, stream] = [new EphemerisStore(), capture(this, "rtcm/caster-plain.bin")];
    assert.deepEqual([store.addMessage(stream), store.addMessage(stream)], [true, false]);
  });

  it("take the GPS week's rollover from the stream, or else from the clock", () => {
    const toe = gpsSeconds("2024-03-13T18:00:00");
    assert.equal(atTime("1970-01-01T00:00:00", () => setsOf(first(1019)))[0].toe, toe);
    assert.equal(atTime("2044-01-01T00:00:00", () => setsOf(first(1019)))[0].toe, toe + 1024 * WEEK);
    assert.equal(atTime("2044-01-01T00:00:00", () => setsOf(first(1046), first(1019)))[0].toe, toe);
  });

  it("date a set at the start of a week, whichever week the station gives", () => {
    const gps = (week, second) =>
      patched(first(1019), [18, 10, week % 1024], [56, 16, second / 16], [288, 16, second / 16]);
    const before = gps(2306, WEEK - 21_600);
    for (const week of [2306, 2307]) {
      assert.equal(setsOf(before, gps(week, 0))[1].toe, 2307 * WEEK);
      assert.equal(atTime("2024-03-23T22:30:00", () => setsOf(gps(week, 0)))[0].toe, 2307 * WEEK);
      const lastMinutes = (WEEK - 600) / 60;
      const galileo = patched(
        first(1046),
        [18, 12, week - 1024],
        [62, 14, lastMinutes],
        [294, 14, lastMinutes],
      );
      assert.equal(setsOf(before, galileo)[1].toe, 2307 * WEEK - 600);
    }
  });

  it("date GLONASS by its own day, or wait for the stream's if the station leaves it out", () => {
    const toe = gpsSeconds("2024-03-13T16:45:18");
    const dated = (day, period) => patched(first(1020), [268, 11, day], [281, 1, 1], [325, 5, period]);
    assert.equal(setsOf(dated(73, 8))[0].toe, toe);
    assert.equal(atTime("2024-03-21T00:00:00", () => setsOf(dated(73, 0)))[0].toe, toe);
    for (const frame of [dated(73, 0), dated(0, 0)]) {
      assert.deepEqual(
        atTime("2025-06-01T16:45:00", () => setsOf(frame)),
        [],
      );
      assert.equal(setsOf(frame, first(1046))[1].toe, toe);
    }
    // A quarter past midnight in Moscow is still the day before in UTC.
    assert.equal(setsOf(patched(dated(1, 8), [41, 7, 1]))[0].toe, gpsSeconds("2023-12-31T21:15:18"));
  });

  it("let a warning about health outrank the same set, in either order", () => {
    const cases = [
      [1019, [480, 6, 1]],
      [1020, [39, 1, 1]],
      [1020, [230, 1, 1]],
      [1042, [510, 1, 1]],
      [1045, [486, 2, 1]],
      [1045, [488, 1, 1]],
      [1046, [499, 2, 3]],
      [1046, [501, 1, 1]],
      [1046, [40, 8, 255]],
    ];
    const health = (...frames) => setsOf(...frames).map(({ healthy }) => healthy);
    for (const [number, change] of cases) {
      const [good, bad] = [first(number), patched(first(number), change)];
      assert.deepEqual(
        [health(good), health(good, bad), health(bad, good)],
        [[true], [false], [false]],
        `${number} ${change}`,
      );
    }
    // Signals that the solver does not use do not count.
    assert.deepEqual(health(patched(first(1046), [496, 3, 7]), qzssFrom(first(1019), 1)), [true, true]);
    assert.deepEqual(health(qzssFrom(first(1019), 16)), [false]);
  });

  it("prefer I/NAV to F/NAV, in either order", () => {
    const [fnav, inav] = [1045, 1046].map((number) =>
      patched(first(number), [12, 6, 3], [62, 14, 5300], [294, 14, 5300]),
    );
    assert.equal(setsOf(fnav)[0].fnav, true);
    assert.deepEqual(setsOf(fnav, inav), setsOf(inav));
    assert.deepEqual(setsOf(inav, fnav), setsOf(inav));
  });
});

// Inputs that once gave a false result.
const assert = require("node:assert/strict");
const { EphemerisStore, encode } = require("../../dist/src");
const { bytesOf } = require("../../dist/src/common/values");
const { MeasurementTime } = require("../../dist/src/measx/measurement-time");
const { parseCard } = require("../../dist/src/openlog/replies");
const { runToEnd } = require("../../dist/src/common/steps");
const { locate } = require("../../dist/src/locator/locate");
const { positionsIn } = require("../support/fixes");
const { nmea, splitFrames } = require("../support/frames");

const DATE = { year: 2024, month: 2, day: 29, hour: 12, valid: { validDate: true, validTime: true } };
const pvt = (fields) =>
  encode("NAV-PVT", { ...DATE, fixType: 3, flags: { gnssFixOK: true }, lat: 47, lon: 8, ...fields });
const located = (body) => runToEnd(locate({ body, name: "device" }, new EphemerisStore())).position;

describe("a sound frame with impossible content", () => {
  it("gives no position at 0° 0°, off the globe or deep in the Earth", () => {
    for (const place of [{ lat: 0 }, { lon: 0 }, { height: -430_000 }])
      assert.ok(positionsIn(pvt(place))[0].valid && located(pvt(place)).valid);
    for (const place of [{ lat: 0, lon: 0 }, { lat: 214 }, { height: -2e9 }]) {
      for (const fixType of [3, 5]) assert.equal(positionsIn(pvt({ ...place, fixType }))[0].valid, false);
      assert.throws(() => located(pvt(place)), { code: "NO_FIX" });
    }
    assert.throws(() => located(pvt({ flags3: { invalidLlh: true } })), { code: "NO_FIX" });
    assert.equal(positionsIn(encode("NAV-POSECEF", { iTOW: 1000, ecefZ: -1 }))[0].valid, false);
  });

  it("gives no time for a date or an hour that does not exist", () => {
    function timesOf(fields) {
      const clock = new MeasurementTime();
      clock.observe(splitFrames(pvt(fields))[0], 0);
      const measured = clock.of(undefined, 0, undefined);
      return [
        positionsIn(pvt(fields))[0].time,
        located(pvt(fields)).time,
        measured && new Date(measured).toISOString(),
      ];
    }
    assert.deepEqual(timesOf({}), Array(3).fill("2024-02-29T12:00:00.000Z"));
    for (const fields of [
      { year: 65_256 },
      { year: 2025 },
      { month: 13 },
      { day: 0 },
      { hour: 24 },
      { min: 60 },
    ])
      assert.deepEqual(timesOf(fields), Array(3).fill(undefined), JSON.stringify(fields));

    const gga = nmea("GPGGA,120000.00,4717.11399,N,00833.91590,E,1,08,1.01,499.6,M,48.0,M,,");
    const timeOn = (day) =>
      positionsIn(Buffer.concat([gga, nmea(`GPZDA,120000.00,${day},04,2024,00,00`)]))[0].time;
    assert.deepEqual([timeOn(30), timeOn(31)], ["2024-04-30T12:00:00.000Z", undefined]);
  });
});

describe("other impossible input", () => {
  it("gives no size for a card of endless digits", () => {
    assert.deepEqual(parseCard(`Card Size: ${"9".repeat(320)} KB`), {});
  });

  it("does not take the holes of an array for zeros", () => {
    assert.equal(bytesOf(new Array(3)), undefined);
  });
});

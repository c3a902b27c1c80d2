const assert = require("node:assert/strict");
const { choice, flag, integer, readSettings, words } = require("../../dist/src/common/settings");
const { parseUtc, utcToGps, gpsToUtc, GPS_EPOCH_MS } = require("../../dist/src/protocol/gps-time");

describe("settings", () => {
  const schema = {
    count: integer(5, 1, 9),
    on: flag(true),
    system: choice("GPS", ["GPS", "Galileo"]),
    names: words(),
  };

  it("takes defaults for what is left out or blank, and text for the rest", () => {
    assert.deepEqual(readSettings(schema, { count: " " }), { count: 5, on: true, system: "GPS", names: [] });
    const typed = { count: " 7 ", on: "False", system: "galileo", names: "GGA, RMC;" };
    assert.deepEqual(readSettings(schema, typed), {
      count: 7,
      on: false,
      system: "Galileo",
      names: ["GGA", "RMC"],
    });
  });

  it("names the setting, the value and what is allowed", () => {
    assert.throws(
      () => readSettings(schema, { count: "7,5" }),
      /"count" is "7,5"; set it to a whole number from 1 to 9/,
    );
    assert.throws(() => readSettings(schema, { system: "constructor" }), /one of GPS, Galileo/);
    assert.throws(
      () => readSettings(schema, { count: "${COUNT}" }),
      /environment variable COUNT, which is not set/,
    );
  });
});

describe("time", () => {
  it("reads a time without a zone as UTC, and refuses impossible ones", () => {
    assert.equal(parseUtc("2021-08-16T04:55:21"), Date.UTC(2021, 7, 16, 4, 55, 21));
    assert.equal(parseUtc("2021-08-16 06:55:21.5+02:00"), Date.UTC(2021, 7, 16, 4, 55, 21, 500));
    for (const text of ["2021-02-30T00:00:00", "16/08/2021", "2021-08-16T25:00:00", 5])
      assert.equal(parseUtc(text), undefined);
  });

  it("knows the leap seconds", () => {
    for (const [date, leaps] of [
      ["1980-06-01", 0],
      ["2016-12-31T23:59:59Z", 17],
      ["2017-01-01", 18],
    ]) {
      const utc = Date.parse(date);
      assert.equal(utcToGps(utc) - (utc - GPS_EPOCH_MS), leaps * 1000);
      assert.equal(gpsToUtc(utcToGps(utc)), utc);
    }
  });
});

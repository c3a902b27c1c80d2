const assert = require("node:assert/strict");
const { readZones } = require("../../dist/src/geofence/read-zones");
const { Tracker } = require("../../dist/src/geofence/tracker");
const { ZoneSet } = require("../../dist/src/geofence/zone-set");
const { positionsIn } = require("../support/fixes");
const { capture } = require("../support/needs");
const { seeded } = require("../support/seeded");
const { box, circle } = require("../support/zones");

const START = Date.UTC(2026, 0, 1);
const METRE = 1 / 110_574.3;
const trackerOf = (zones, options) =>
  new Tracker(new ZoneSet(readZones(zones)), { margin: 10, dwell: 0, ...options });
const eventsOf = (tracker, positions, now = START + 1e7) =>
  positions.flatMap((position) =>
    tracker.take(position, now).events.map(({ event, zone }) => ({ event, zone, time: position.time })),
  );
const words = (...given) => eventsOf(...given).map(({ event, zone }) => `${event} ${zone}`);
/** A position so many metres north of the centre of HOME. */
const at = (seconds, metres, more) => ({
  name: "bike",
  valid: true,
  time: new Date(START + seconds * 1000).toISOString(),
  lat: metres * METRE,
  lon: 8,
  accuracy: 5,
  ...more,
});
const HOME = circle("home", 0, 8, 100);

describe("the geofence's tracker", () => {
  it("enters by the accuracy, and leaves by three times that plus the margin", () => {
    const tracker = trackerOf(HOME);
    const steps = [200, 96, 94, 124, 126, 96].map((metres, index) =>
      words(tracker, [at(index, metres)]).join(),
    );
    assert.deepEqual(steps, ["", "", "enter home", "", "exit home", ""]);
  });

  it("uses HDOP where there is no accuracy", () => {
    const nmea = (seconds, metres, hdop) => at(seconds, metres, { accuracy: undefined, hdop });
    assert.deepEqual(words(trackerOf(HOME), [nmea(0, 0, 1), nmea(1, 200, 20)]), ["enter home"]);
  });

  it("sends exits before entries, and keeps overlapping zones and devices apart", () => {
    const tracker = trackerOf([circle("work", 1000 * METRE, 8, 100), HOME, circle("town", 0, 8, 5000)]);
    eventsOf(tracker, [at(5, 0), at(0, 0, { name: "car" })]);
    assert.deepEqual(words(tracker, [at(6, 1000)]), ["exit home", "enter work"]);
    assert.deepEqual(
      [tracker.zonesOf("bike"), tracker.zonesOf("car")],
      [
        ["town", "work"],
        ["home", "town"],
      ],
    );
  });

  it("sends dwell once in each visit, by the positions' time or else the computer's", () => {
    const tracker = trackerOf([HOME, circle("quick", 0, 8, 100, { dwell: 0 })], { dwell: 60 });
    const visits = [
      at(0, 0),
      at(59, 0),
      at(60, 86),
      at(61, 84),
      at(200, 0),
      at(201, 500),
      at(202, 0),
      at(261, 0),
      at(262, 0),
    ];
    const dwells = eventsOf(tracker, visits).filter(({ event }) => event === "dwell");
    assert.deepEqual(
      dwells,
      [61, 262].map((seconds) => ({ event: "dwell", zone: "home", time: at(seconds, 0).time })),
    );
    const [other, untimed] = [trackerOf(HOME, { dwell: 60 }), at(0, 0, { time: undefined })];
    assert.deepEqual(
      [0, 59_000, 60_000].map((now) => words(other, [untimed], now).join()),
      ["enter home", "", "dwell home"],
    );
  });

  it("is not moved by a lost fix, an unchecked, a vague or a late position", () => {
    const tracker = trackerOf(HOME, { dwell: 1 });
    eventsOf(tracker, [at(10, 0)]);
    const doubtful = [
      { name: "bike", valid: false },
      at(99, 900, { checked: false }),
      at(9, 900),
      at(11, 900, { accuracy: 400 }),
    ];
    assert.deepEqual(
      doubtful.map((position) => tracker.take(position, START + 1e7)),
      [...["no-fix", "unchecked", "late"].map((ignored) => ({ events: [], ignored })), { events: [] }],
    );
    assert.deepEqual(words(tracker, [at(12, 900)]), ["exit home"]);
  });

  it("recovers from a date in the future, but does not trust a computer's clock that is behind", () => {
    assert.deepEqual(words(trackerOf(HOME), [at(1e9, 0), at(1, 900)], START), ["enter home", "exit home"]);
    assert.deepEqual(words(trackerOf(HOME), [at(100, 0), at(1, 900)], 0), ["enter home"]);
  });

  it("does not flap in a day of noise on the edge", () => {
    const random = seeded(3);
    const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    for (const accuracy of [2, 30]) {
      // A circle of 1.51 standard deviations holds 68% of the errors.
      const day = Array.from({ length: 8640 }, (_, index) =>
        at(index * 10, 1000 + (normal() * accuracy) / 1.51, { accuracy }),
      );
      assert.deepEqual(words(trackerOf(circle("big", 0, 8, 1000)), day), ["enter big"]);
    }
  });

  it("gives exactly the car trip's crossings, each within a second", function () {
    const trip = positionsIn(capture(this, "tracks/car-trip.ubx")).filter(({ valid }) => valid);
    for (const [west, south, east, north] of [
      [-2.36, 53.3, -2.34, 53.4],
      [-2.5, 53.34, -2.2, 53.35],
      [-2.385, 53.363, -2.37, 53.38],
    ]) {
      const isIn = ({ lat, lon }) => lon > west && lon < east && lat > south && lat < north;
      const crossings = trip.filter(
        (position, index) => index > 0 && isIn(position) !== isIn(trip[index - 1]),
      );
      const events = eventsOf(trackerOf(box("strip", west, south, east, north)), trip);
      assert.equal(crossings.length, 4);
      assert.deepEqual(
        events.map(({ event }) => event),
        ["enter", "exit", "enter", "exit"],
      );
      for (const [index, { time }] of events.entries()) {
        const delay = Date.parse(time) - Date.parse(crossings[index].time);
        assert.ok(delay >= 0 && delay <= 1001, `${delay} ms`);
      }
    }
  });

  it("gives at most one event for a standing receiver, wherever the edge runs through its positions", function () {
    const all = positionsIn(capture(this, "measx/open-sky-cold-start.ubx"));
    const fixes = all.filter(({ valid }) => valid);
    let mostCrossings = 0;
    for (const { lat, lon } of fixes.filter((_, index) => index % 20 === 0)) {
      const sides = [
        box("north", lon - 1, lat, lon + 1, lat + 1),
        box("south", lon - 1, lat - 1, lon + 1, lat),
        box("east", lon, lat - 1, lon + 1, lat + 1),
        box("west", lon - 1, lat - 1, lon, lat + 1),
      ];
      const zones = eventsOf(trackerOf(sides, { dwell: 300 }), all).map(({ zone }) => zone);
      assert.deepEqual(zones, [...new Set(zones)]);
      const crossings = fixes.filter(
        (fix, index) => index > 0 && fix.lat > lat !== fixes[index - 1].lat > lat,
      );
      mostCrossings = Math.max(mostCrossings, crossings.length);
    }
    assert.ok(mostCrossings > 10, "a plain test of inside and outside would flap");
  });
});

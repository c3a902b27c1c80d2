const assert = require("node:assert/strict");
const { Trip } = require("../../dist/src/track/trip");
const { positionsIn } = require("../support/fixes");
const { capture } = require("../support/needs");
const { range, ride } = require("../support/tracks");

function figuresOf(positions) {
  const trip = new Trip();
  for (const position of positions) trip.add(position);
  return trip.figures;
}
const near = (value, wanted, margin) =>
  assert.ok(Math.abs(value - wanted) <= margin, `${value} is not ${wanted}`);
const withoutSpeed = (positions) => positions.map((position) => ({ ...position, speed: undefined }));

describe("Trip", () => {
  it("adds nothing while a real receiver stands still, with or without its speed", function () {
    const positions = positionsIn(capture(this, "measx/open-sky-cold-start.ubx"));
    for (const given of [positions, withoutSpeed(positions)]) {
      const { distance, climb, movingTime, points } = figuresOf(given);
      assert.deepEqual([distance, climb, movingTime, points], [0, 0, 0, 552]);
    }
  });

  it("measures a real drive and a real walk as the lines between their points do", function () {
    const drive = figuresOf(positionsIn(capture(this, "tracks/car-trip.ubx")));
    near(drive.distance, 20_673, 100);
    assert.deepEqual([drive.topSpeed, drive.movingTime], [32.062, 871]);
    const walk = figuresOf(positionsIn(capture(this, "tracks/walk-4hz.ubx")));
    near(walk.distance, 128.8, 3);
    assert.ok(walk.movingTime < walk.elapsedTime - 20);
  });

  it("is not moved by one wild fix, wherever it falls", () => {
    for (const wild of [{ speed: 300 }, { lat: 48 }, { lat: 48, speed: 300 }, { alt: 3000 }]) {
      for (const at of [0, 1, 30, 60]) {
        const positions = range(61).map((index) => ride(index, index === at ? wild : {}));
        for (const { topSpeed, distance, climb } of [positions, withoutSpeed(positions)].map(figuresOf)) {
          near(topSpeed, 11.12, 0.1);
          near(distance, 667, 30);
          assert.equal(climb, 0);
        }
      }
    }
  });

  it("takes a sparse fix's speed for the top speed at once, unless it is wild", () => {
    for (const seconds of [10, 60, 1800]) {
      const topOf = (...speeds) =>
        figuresOf(speeds.map((speed, index) => ride(index * seconds, { speed }))).topSpeed;
      assert.deepEqual([topOf(5, 25), topOf(0, 25, 0), topOf(11, 300, 11)], [25, 25, 11]);
    }
  });

  it("counts hills but not the noise on them", () => {
    const alt = (index) => 400 + 50 - Math.abs((index % 100) - 50) + (index % 2) * 2;
    near(figuresOf(range(200).map((index) => ride(index, { alt: alt(index) }))).climb, 100, 4);
  });

  it("follows a source that reports every ten minutes, and one that drifts slowly", () => {
    near(figuresOf(withoutSpeed(range(6).map((index) => ride(index * 600)))).distance, 33_358, 5);
    const drift = range(5001).map((index) => ride(index, { lat: 47 + index / 1e6, speed: 0.11 }));
    near(figuresOf(drift).distance, 556, 50);
  });

  it("goes on when a recording starts over, and starts afresh on reset", () => {
    const trip = new Trip();
    for (const index of [...range(11), ...range(11)]) trip.add(ride(index));
    near(trip.figures.distance, 222.4, 1);
    trip.reset();
    trip.add(ride(500));
    assert.deepEqual(trip.figures, { ...new Trip().figures, points: 1 });
  });
});

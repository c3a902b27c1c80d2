const assert = require("node:assert/strict");
const { Decoder, FixAssembler } = require("../../dist/src");
const { Scatter } = require("../../dist/src/dashboard/scatter");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { splitFrames } = require("../support/frames");
const { capture } = require("../support/needs");

const METRE = 1 / 111_319.49;
const near = (value, expected, within) =>
  assert.ok(Math.abs(value - expected) <= within, `${value} is not ${expected}`);
const average = (values) => values.reduce((sum, value) => sum + value) / values.length;

describe("dashboard: the scatter plot", () => {
  it("gives the mean and the radii of a real standing receiver", function () {
    const frames = splitFrames(capture(this, "measx/open-sky-cold-start.ubx")).filter(
      ({ name }) => name === "NAV-PVT",
    );
    const [decoder, fixes, scatter] = [new Decoder(), new FixAssembler(), new Scatter()];
    const positions = frames
      .flatMap(({ raw }) => decoder.push(raw))
      .flatMap((message) => fixes.push(message))
      .filter(({ mode, speed }) => mode === "3d" && speed <= 1);
    for (const position of positions) scatter.add(position, Date.parse(position.time));
    const { count, mean } = scatter.since(0);
    assert.ok(count > 400 && count === positions.length, `${count} of ${positions.length}`);
    for (const field of ["lat", "lon", "altEllipsoid"])
      near(
        mean[field],
        average(positions.map((position) => position[field])),
        field === "altEllipsoid" ? 1e-3 : 1e-8,
      );
    const share = (radius) =>
      positions.filter((position) => groundDistance(position, mean) <= radius).length / count;
    near(share(mean.radius50), 0.5, 0.02);
    near(share(mean.radius95), 0.95, 0.02);
  });

  it("keeps at most 1,000 points, from the whole time, also across 180°", () => {
    const scatter = new Scatter();
    for (let index = 0; index < 50_000; index++) {
      // Evenly along 20 m, so half of the positions are within 5 m of the middle.
      const east = (index / 2500 - 10) * METRE;
      scatter.add({ mode: "2d", lat: 0, lon: east > 0 ? east - 180 : east + 180, altEllipsoid: 5 }, index);
      assert.ok(scatter.points.items.length <= 1000);
    }
    const { count, mean } = scatter.since(0);
    assert.deepEqual([count, mean.altEllipsoid], [50_000, undefined]);
    near(Math.abs(mean.lon), 180, 1e-8);
    near(mean.radius50, 5, 0.05);
    near(mean.radius95, 9.5, 0.05);
  });

  it("leaves out a wild position, and starts again when the antenna moves", () => {
    const scatter = new Scatter();
    const add = (times, fields) => {
      for (let index = 0; index < times; index++) scatter.add({ mode: "3d", lat: 1, lon: 2, ...fields }, 0);
      const { count, mean } = scatter.since(0);
      return [count, mean?.lat];
    };
    add(10);
    for (const wild of [{ lat: 2 }, { lat: -1, lon: -178 }, { checked: false }, { mode: "dead-reckoning" }])
      assert.deepEqual(add(1, wild), [10, 1]);
    assert.deepEqual(add(1), [11, 1]);
    assert.deepEqual(add(7, { lat: 3 }), [2, 3]);
    assert.deepEqual(add(20, { lat: 3, speed: 2 }), [0, undefined]);
  });
});

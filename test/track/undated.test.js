const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { DashboardModel } = require("../../dist/src/dashboard/dashboard-model");
const { InputRouter } = require("../../dist/src/dashboard/input-router");
const { Thinning } = require("../../dist/src/fix/thinning");
const { readLoggable } = require("../../dist/src/track/point");
const { Trip } = require("../../dist/src/track/trip");
const { scratchDirectory } = require("../support/clean-up");
const { positionsIn } = require("../support/fixes");
const { nmea, splitFrames } = require("../support/frames");
const { loggerIn, range, ride, START } = require("../support/tracks");

const RECORDING = { source: "car", live: false };
const SENTENCES = {
  GGA: (time, place) => `GNGGA,${time},${place},1,10,0.9,45.0,M,46.0,M,,`,
  GNS: (time, place) => `GNGNS,${time},${place},AA,10,0.9,45.0,46.0,,`,
  GLL: (time, place) => `GNGLL,${place},${time},A,A`,
};

/** 450 m in 30 s, with midnight half-way. */
const drive = (sentence) =>
  Buffer.concat(
    range(31).map((second) => {
      const time = new Date((second - 15) * 1000).toISOString().slice(11, 22).replaceAll(":", "");
      return nmea(sentence(time, `${(5128.6 + second * 0.00809).toFixed(5)},N,00000.03000,E`));
    }),
  );

function assertDrive({ distance, topSpeed, movingTime }) {
  assert.ok(distance > 430 && distance < 451, `${distance} m`);
  assert.ok(Math.abs(topSpeed - 15) < 0.1 && Math.abs(distance / movingTime - 15) < 0.1, `${topSpeed} m/s`);
}

for (const [name, sentence] of Object.entries(SENTENCES))
  describe(`a recording of ${name} alone, across midnight`, () => {
    const bytes = drive(sentence);
    const asPositions = () => positionsIn(bytes, { name: "car" });

    it("is thinned by its time of day", () => {
      const thinning = new Thinning(5000, 0);
      assert.equal(asPositions().filter((position) => thinning.passes(position, START)).length, 7);
    });

    for (const feeds of [["frames"], ["positions"], ["frames", "positions"]])
      it(`is logged from ${feeds.join(" and ")}, with its trip and without a date`, async () => {
        const trips = [];
        const logger = loggerIn(
          scratchDirectory(),
          { intervalMs: 5000 },
          { trip: (trip) => trips.push(trip) },
        );
        const positions = asPositions().map((position) => readLoggable(position, "car"));
        for (const [index, frame] of splitFrames(bytes).entries()) {
          if (feeds.includes("frames")) logger.frame(frame, RECORDING, START);
          if (feeds.includes("positions")) logger.position(positions[index], START);
        }
        logger.end("car");
        await logger.close();
        assertDrive(trips.at(-1));
        assert.deepEqual([trips.at(-1).elapsedTime, trips.at(-1).points], [30, 31]);
        assert.deepEqual(
          logger.finished.map(({ points }) => points),
          [7],
        );
        assert.doesNotMatch(readFileSync(logger.finished[0].path, "utf8"), /<time>/);
      });

    it("gives the dashboard its trip", () => {
      const model = new DashboardModel();
      const router = new InputRouter(
        model,
        (work) => work(),
        () => 0,
      );
      for (const payload of asPositions()) router.takeMessage({ payload });
      assertDrive(model.receiver("car").since(0).trip);
    });
  });

describe("a trip with one wrong time", () => {
  for (const error of [3600, -3600])
    it(`does not count ${error} s`, () => {
      const trip = new Trip();
      for (const second of range(21))
        trip.add(ride(second, second === 10 ? { time: ride(10 + error).time } : {}));
      assert.deepEqual([trip.figures.elapsedTime, Math.round(trip.figures.distance)], [20, 222]);
    });
});

const assert = require("node:assert/strict");
const { MeasurementTime } = require("../../dist/src/measx/measurement-time");
const { RecordingClock } = require("../../dist/src/protocol/recording-clock");
const { nmea, splitFrames } = require("../support/frames");
const { moment, say, seconds } = require("../support/time-stream");

const T = seconds("2026-08-15T23:59:57Z");

describe("the pace of a replay", () => {
  function paceOf(times, messages = (epoch) => [say.rmc(epoch), say.gga(epoch)]) {
    const clock = new RecordingClock({ confirmsJumps: true });
    const framesAt = (second) => splitFrames(Buffer.concat(messages(moment(T + second))));
    return times.map((second) =>
      framesAt(second)
        .map((frame) => clock.advance(frame) / 1000)
        .at(-1),
    );
  }

  it("does not wait for one wrong time", () => {
    for (const wrong of [1800, -1800]) assert.deepEqual(paceOf([0, 1, wrong, 3, 4]), [0, 1, 1, 3, 4]);
  });

  it("keeps a real gap, and the pace of a slow source", () => {
    assert.deepEqual(paceOf([0, 1, 600, 601, 602]), [0, 1, 1, 601, 602]);
    assert.deepEqual(paceOf([0, 60, 120]), [0, 60, 120]);
  });

  it("follows PUBX 00 alone", () => {
    const pubx = ({ time }) => [
      nmea(`PUBX,00,${time},4730.0,N,00815.0,E,546.5,G3,2.1,2.0,0,0,0,,1,1,1,9,0,0`),
    ];
    assert.deepEqual(paceOf([0, 2, 4], pubx), [0, 2, 4]);
  });
});

describe("the time of a measurement", () => {
  it("is not moved by one NAV-PVT with a wrong date or hour", () => {
    for (const fault of [{ year: 2045 }, { hour: 3 }]) {
      const time = new MeasurementTime();
      for (const second of [0, 1, 2])
        time.observe(splitFrames(say.pvt(moment(T + second), second === 2 ? fault : {}))[0], second * 1000);
      assert.equal(time.of(undefined, 2000, undefined), (T + 2) * 1000);
    }
  });
});

const assert = require("node:assert/strict");
const { BoardClock } = require("../../dist/src/sentiboard/clock/board-clock");
const { nmea } = require("../support/frames");
const { seeded } = require("../support/seeded");
const { timeFrame } = require("../support/time-source");

const START = Date.UTC(2026, 5, 1) / 1000;
const [GNSS, IMU] = [4, 2];
const NOTHING = Buffer.alloc(0);
const raw = (seconds) => Math.round(seconds * 1e8) % 2 ** 32;
const plain = (seconds) => ({ id: IMU, tov: 0, toa: raw(seconds), tot: raw(seconds), data: NOTHING });
const secondsOf = (time) => Date.parse(`${time.slice(0, 19)}Z`) / 1000 - START + Number(time.slice(19, -1));

function zda(utcMs) {
  const [year, month, day, ...time] = new Date(utcMs).toISOString().split(/\D/);
  return nmea(`GPZDA,${time.slice(0, 3).join("")}.00,${day},${month},${year},00,00`);
}

/** A GNSS port and a 20 Hz IMU, on a crystal that is 30 ppm fast and wanders. Yields frames with their true time. */
function* board({ seconds, message = timeFrame, edgeOf = (second) => second, random = seeded(1) }) {
  let [count, rate, edge] = [17.3, 1 + 30e-6, 0];
  for (let second = 0; second < seconds; second++) {
    const at = (fraction) => raw(count + fraction * rate);
    const pulse = edgeOf(second, random);
    if (pulse !== undefined) edge = at(pulse - second + (random() - 0.5) * 40e-9);
    for (let sample = 0; sample < 20; sample++) {
      const fraction = sample / 20 + 0.0123;
      yield [
        { id: IMU, tov: at(fraction), tot: at(fraction + 1e-4), toa: at(fraction + 5e-4), data: NOTHING },
        second + fraction,
      ];
      if (sample === 1)
        yield [{ id: GNSS, tov: edge, tot: at(0.07), toa: at(0.08), data: message((START + second) * 1000) }];
    }
    count += rate;
    rate += (random() - 0.5) * 4e-9;
  }
}

function run(frames, clock = new BoardClock()) {
  const [last, result] = [{}, { worst: 0, timed: 0, untimed: 0, clock }];
  for (const [frame, truth] of frames) {
    const stamps = clock.stamp(frame);
    for (const name of ["tov", "toa", "tot", "time"])
      assert.ok(!(stamps[name] < last[frame.id]?.[name]), name);
    last[frame.id] = stamps;
    if (truth === undefined) continue;
    result[stamps.time ? "timed" : "untimed"]++;
    if (stamps.time) result.worst = Math.max(result.worst, Math.abs(secondsOf(stamps.time) - truth));
  }
  return result;
}

describe("SentiBoard clock", () => {
  const unreliable = (second, random) => {
    if (second > 5 && (random() < 0.1 || second % 600 > 570)) return undefined;
    return second % 97 === 96 ? second + 0.031 : second;
  };

  for (const [name, message] of Object.entries({ UBX: timeFrame, ZDA: zda })) {
    it(`is right to 1 µs for an hour from ${name}, 30 ppm off, with missed and false pulses`, () => {
      const { worst, untimed, clock } = run(board({ seconds: 3600, message, edgeOf: unreliable }));
      assert.ok(worst < 1e-6, `${worst} s`);
      assert.equal(untimed, 42);
      assert.ok(Math.abs(clock.state.driftPpm - 30) < 0.3);
      assert.deepEqual([clock.state.restarts, clock.state.timePort], [0, GNSS]);
    });
  }

  it("gives no time without a fix, from another port than the one named, or past the holdover", () => {
    const noFix = (utcMs) => timeFrame(utcMs, { fixType: 0, flags: {} });
    assert.equal(run(board({ seconds: 10, message: noFix })).timed, 0);
    assert.equal(run(board({ seconds: 10 }), new BoardClock({ timePort: 0 })).timed, 0);
    const fading = board({ seconds: 100, edgeOf: (second) => (second < 10 ? second : undefined) });
    assert.equal(run(fading, new BoardClock({ holdover: 20 })).timed, 29 * 20 - 42);
  });

  it("stands still through a leap second", () => {
    const leap = Date.UTC(2026, 6, 1);
    const message = (utcMs) => {
      const elapsed = leap + utcMs - (START + 10) * 1000;
      const iTOW = timeFrame(elapsed).readUInt32LE(6);
      return timeFrame(
        elapsed < leap ? elapsed : elapsed - 1000,
        elapsed === leap ? { iTOW, sec: 60 } : { iTOW },
      );
    };
    const clock = new BoardClock();
    const times = [...board({ seconds: 15, message })]
      .map(([frame]) => ({ id: frame.id, ...clock.stamp(frame) }))
      .flatMap(({ id, time }) => (id === IMU && time ? [time] : []));
    assert.deepEqual(times, times.toSorted());
    assert.match(times.at(-1), /^2026-07-01T00:00:03\.962/);
  });

  it("bridges a silence of several wraps by the host's clock, and is not misled by a stall of the host", () => {
    const clock = new BoardClock();
    const toas = [
      [40, 0],
      [200, 160.2],
      [200.5, 190],
      [201, 190],
    ].map(([at, host]) => clock.stamp(plain(at), host * 1000).toa);
    assert.deepEqual([toas, clock.state.restarts], [[40, 200, 200.5, 201], 0]);
  });

  it("notices a restart, drops the tie and keeps counting upwards", () => {
    const { clock } = run(board({ seconds: 10 }));
    const stamps = clock.stamp(plain(0.5));
    assert.deepEqual(stamps, { toa: 43.44967296, tot: 43.44967296, restarted: true });
    assert.deepEqual(clock.state, { restarts: 1 });

    const nearWrap = new BoardClock();
    nearWrap.stamp(plain(38), 0);
    assert.equal(nearWrap.stamp(plain(1), 3000).restarted, true);
  });
});

const assert = require("node:assert/strict");
const { CASES, figuresOf, misses, runCase, untimedFrame } = require("../../dist/bench/solver/cases");
const { recording } = require("../../dist/bench/solver/recordings");
const { encode, solveSnapshot } = require("../../dist/src");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { upperBandSignals } = require("../../dist/src/measx/bands");
const { packMeasx } = require("../../dist/src/measx/pack");
const { utcToGps } = require("../../dist/src/protocol/gps-time");
const { solveInSteps } = require("../../dist/src/snapshot/solve");
const { sharedPath } = require("../support/needs");
const { randomNumbers } = require("../support/snapshot-captures");

const [GPS, GALILEO, BEIDOU] = [0, 2, 3];
const HOUR = 3_600_000;
const every = (n, list) => list.filter((_, index) => index % n === 0);
const strongest = (count, signals, systems = [GPS]) =>
  upperBandSignals(signals.filter(({ gnssId }) => systems.includes(gnssId)))
    .sort((a, b) => b.cNo - a.cNo)
    .slice(0, count);
const at = (epoch, offsetMs = 30_000) => new Date(epoch.utc + offsetMs);

function assertNear(result, epoch, metres) {
  assert.ok(result.ok, result.reason);
  assert.ok(
    groundDistance(result.position, epoch) < metres,
    `${groundDistance(result.position, epoch)} m off`,
  );
}

describe("solveSnapshot with what trackers send", function () {
  this.timeout(120_000);
  beforeEach(function () {
    sharedPath(this, "captures/trackers");
  });

  describe("the benchmark's cases", () => {
    // The solver's page says why this one stays under its target of 80%.
    const REACHED = { "City walk, GPS and GLONASS": { solved: 0.75 } };
    for (const one of CASES) {
      it(one.name, () => {
        // The two long cases run in full in the benchmark.
        const shortened = { ...one, rounds: one.rounds && 10, target: REACHED[one.name] ?? one.target };
        const epochs = every(one.options?.timeUncertainty ? 10 : 1, recording(one.recording).epochs);
        const outcome = runCase(shortened, epochs);
        assert.deepEqual(misses(shortened, outcome), [], JSON.stringify(figuresOf(outcome)));
      });
    }
  });

  describe("five satellites", () => {
    const solveFive = (options) => {
      const { store, epochs } = recording("station-day");
      const result = solveSnapshot(untimedFrame(strongest(5, epochs[20].signals)), store, {
        time: at(epochs[20]),
        ...options,
      });
      return [result, epochs[20]];
    };

    it("are refused by default, with both ways out", () =>
      assert.match(solveFive()[0].reason, /5 usable, where 6 .* give the height, or allow unchecked/));

    it("are checked with the height, and unchecked without it", () => {
      const [[withHeight, epoch], [unchecked]] = [
        solveFive({ height: 60 }),
        solveFive({ allowUnchecked: true }),
      ];
      assertNear(withHeight, epoch, 10);
      assertNear(unchecked, epoch, unchecked.position.accuracy);
      assert.deepEqual([withHeight.position.checked, unchecked.position.checked], [true, false]);
    });

    it("name a wrong height", () =>
      assert.match(solveFive({ height: 1500 })[0].reason, /height .* is 1500 m/));

    it("give no position, even unchecked, if the clock is far off", () => {
      const { store, epochs } = recording("station-day");
      for (const epoch of every(4, epochs)) {
        const options = { time: at(epoch, HOUR / 4), allowUnchecked: true };
        assert.equal(solveSnapshot(untimedFrame(strongest(5, epoch.signals)), store, options).ok, false);
      }
    });
  });

  it("outvotes a wrong height when there are many satellites", () => {
    const { store, epochs } = recording("station-day");
    for (const height of [160, 1000, 20_000])
      assertNear(
        solveSnapshot(untimedFrame(epochs[9].signals), store, { time: at(epochs[9]), height }),
        epochs[9],
        5,
      );
  });

  it("throws for an option that is out of range", () => {
    for (const options of [{ height: "high" }, { timeUncertainty: 50_000 }, { timeUncertainty: -1 }])
      assert.throws(() => solveSnapshot(Buffer.alloc(50), recording("station-day").store, options), {
        code: "BAD_SETTING",
      });
  });

  it("gives the height above sea level", () => {
    const { store, epochs } = recording("open-sky-cold-start");
    const { position } = solveSnapshot(untimedFrame(epochs[99].signals), store, { time: at(epochs[99]) });
    // The receiver's own geoid is coarser than EGM96.
    assert.ok(
      Math.abs(position.altEllipsoid - position.alt - epochs[99].geoidHeight) < 2,
      JSON.stringify(position),
    );
  });

  it("calls an unhealthy satellite unhealthy, and does not wait for its ephemeris", () => {
    const { store, epochs } = recording("station-day");
    const signals = strongest(6, epochs[0].signals);
    const isUnhealthy = (_, svId) => svId === signals[0].svId;
    const select = (...which) => (isUnhealthy(...which) ? undefined : store.select(...which));
    const result = solveSnapshot(
      untimedFrame(signals),
      { select, isUnhealthy, ionosphere() {} },
      { time: at(epochs[0]) },
    );
    assert.deepEqual([result.code, result.lacksEphemerides], ["TOO_FEW_SATELLITES", undefined]);
    assert.match(result.reason, new RegExp(`GPS ${signals[0].svId} is marked unhealthy`));
  });

  describe("a poor clock", () => {
    it("may be two minutes off by default", () => {
      const { store, epochs } = recording("station-day");
      for (const [index, epoch] of every(6, epochs).entries()) {
        const time = at(epoch, index % 2 ? 120_000 : -120_000);
        assertNear(solveSnapshot(untimedFrame(strongest(8, epoch.signals)), store, { time }), epoch, 15);
      }
    });

    it("is searched for in a moving car, in a compact message, and past a wrong time of week", () => {
      const car = recording("city-car");
      const station = recording("station-day");
      const [drive, epoch] = [car.epochs[120], station.epochs[50]];
      const wrongWeekTime = { version: 1, gpsTOW: 1000, flags: { towSet: 1 }, svs: epoch.signals };
      for (const [frame, { store }, truth] of [
        [untimedFrame(drive.signals), car, drive],
        [packMeasx({ svs: epoch.signals }, "MEAS50"), station, epoch],
        [encode("RXM-MEASX", wrongWeekTime), station, epoch],
      ]) {
        const result = solveSnapshot(frame, store, { time: at(truth, -600_000), timeUncertainty: 900 });
        assertNear(result, truth, 40);
        assert.ok(Math.abs(Date.parse(result.position.time) - truth.utc) < 200);
      }
    });

    it("finds nothing where the true time is outside the search", () => {
      const { store, epochs } = recording("station-day");
      for (const epoch of every(8, epochs.slice(0, 120))) {
        const options = { time: at(epoch, 6 * HOUR), timeUncertainty: 5.5 * 3600, allowUnchecked: true };
        assert.equal(solveSnapshot(untimedFrame(strongest(6, epoch.signals)), store, options).ok, false);
      }
    });

    it("refuses if two times fit", () => {
      const { store, epochs } = recording("station-day");
      const epoch = epochs[60];
      const signals = strongest(9, epoch.signals);
      // A sky that repeats exactly after an hour.
      const [truth, week] = [utcToGps(epoch.utc) / 1000, 604_800];
      const select = (gnssId, svId, time) => {
        const set = store.select(gnssId, svId, truth);
        if (time < truth + 1800) return set;
        const shift = 3600;
        const omega0 = set.omega0 + 7.2921151467e-5 * (((set.toe + shift) % week) - (set.toe % week));
        return { ...set, toe: set.toe + shift, toc: set.toc + shift, omega0 };
      };
      const result = solveSnapshot(
        untimedFrame(signals),
        { select, ionosphere() {} },
        { time: at(epoch), timeUncertainty: 7200 },
      );
      assert.equal(result.code, "AMBIGUOUS_TIME");
    });

    it("is searched for in many small steps", () => {
      const { store, epochs } = recording("station-day");
      const steps = solveInSteps(untimedFrame(epochs[0].signals), store, {
        time: at(epochs[0]),
        timeUncertainty: 43_200,
      });
      assert.ok([...steps].length > 80);
    });
  });

  describe("epochs that are each too weak", () => {
    /** Three epochs from `first` on. Each gets a clock jump of its own, as a receiver that sleeps has. */
    function request({ store, epochs }, first, choose) {
      const usable = (epoch) =>
        strongest(99, epoch.signals, [GPS, GALILEO, BEIDOU]).filter(({ gnssId, svId }) =>
          store.select(gnssId, svId, utcToGps(epoch.utc) / 1000),
        );
      const order = usable(epochs[first]).map(({ gnssId, svId }) => `${gnssId} ${svId}`);
      return [0, 1, 2].map((n) => {
        const epoch = epochs[first + n];
        const svs = usable(epoch)
          .filter(({ gnssId, svId }) => choose(order.indexOf(`${gnssId} ${svId}`), n))
          .map((signal) => ({ ...signal, codePhase: (signal.codePhase + 0.3 * n) % 1 }));
        return encode("RXM-MEASX", { version: 1, gpsTOW: Math.round(epoch.utc - epochs[0].utc), svs });
      });
    }

    for (const [how, choose] of Object.entries({
      "that share no satellite": (rank, n) => rank >= 0 && rank < 12 && rank % 3 === n,
      "that share two": (rank, n) => rank >= 0 && (rank < 2 || (rank < 11 && rank % 3 === n)),
    })) {
      for (const [name, least] of [
        ["open-sky-cold-start", 0.9],
        ["city-car", 0.4],
      ]) {
        it(`are solved together: ${name}, in epochs ${how}`, () => {
          const source = recording(name);
          const firsts = [...source.epochs.keys()].filter(
            (index) => index % 5 === 0 && index + 3 < source.epochs.length,
          );
          const errors = firsts.flatMap((first) => {
            const [frames, epoch] = [request(source, first, choose), source.epochs[first]];
            const solve = (input) => solveSnapshot(input, source.store, { time: at(epoch) });
            assert.ok(frames.every((frame) => !solve(frame).ok));
            const result = solve(Buffer.concat(frames));
            return result.ok ? groundDistance(result.position, epoch) : [];
          });
          assert.ok(errors.length >= least * firsts.length, `${errors.length} of ${firsts.length}`);
          assert.ok(Math.max(...errors) < 100, `${Math.max(...errors)} m`);
        });
      }
    }

    it("do not confirm one another with the same five satellites", () => {
      const source = recording("open-sky-cold-start");
      const frames = request(source, 100, (rank) => rank >= 0 && rank < 5);
      assert.equal(
        solveSnapshot(frames, source.store, { time: at(source.epochs[100]) }).code,
        "TOO_FEW_SATELLITES",
      );
    });
  });

  describe("compact messages", () => {
    it("are solved as frames and as bare payloads", () => {
      const { store, epochs } = recording("station-day");
      for (const format of ["MEAS50", "MEAS20"]) {
        const frame = packMeasx({ svs: epochs[30].signals }, format);
        const [whole, bare] = [frame, frame.subarray(6, -2)].map((input) =>
          solveSnapshot(input, store, { time: at(epochs[30]) }),
        );
        assertNear(whole, epochs[30], 15);
        assert.deepEqual(bare, whole);
      }
    });

    it("lose the satellites of a system whose unit was guessed wrongly, and nothing else", () => {
      const { store, epochs } = recording("station-day");
      const random = randomNumbers(3);
      for (const epoch of every(6, epochs)) {
        const gps = strongest(7, epoch.signals).sort((a, b) => a.dopplerHz - b.dopplerHz);
        const records = (signals, scale) =>
          signals.map(({ gnssId, svId, codePhase, dopplerHz }) => ({
            gnssId,
            svId,
            codePhaseChips: Math.round(((codePhase * scale) % 1) * 1023 * 128) / 128,
            dopplerHz: gnssId === GPS ? dopplerHz - gps[0].dopplerHz : undefined,
          }));
        const solve = (svs) => solveSnapshot(encode("RXM-MEAS50", { svs }), store, { time: at(epoch) });
        const others = [
          ...records(strongest(3, epoch.signals, [GALILEO]), random() < 0.5 ? 0.25 : 4),
          ...records(strongest(3, epoch.signals, [BEIDOU]), 2),
        ];
        const [alone, mixed] = [solve(records(gps, 1)), solve([...records(gps, 1), ...others])];
        assertNear(mixed, alone.position, 0.05);
        assert.equal(mixed.position.satellitesUsed, 7);
      }
    });
  });
});

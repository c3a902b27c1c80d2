const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { nmea, ubx, ACK } = require("../support/frames");
const { seconds, moment, say, gateRig, range, RESOLVED, WEEK } = require("../support/time-stream");

const T = seconds("2026-08-15T23:59:50Z"); // Ten seconds before the end of a day and of a week.
const lags = ({ marks }) => [...new Set(marks.map((mark) => mark.arrivedAt - mark.utcSeconds * 1000))];

describe("TimeGate: which time is trusted", () => {
  const streams = {
    "NAV-PVT": ["ubx", (e) => [say.pvt(e)]],
    "NAV-TIMEUTC": ["ubx", (e) => [say.timeUtc(e)]],
    "NAV-TIMEGPS": ["ubx", (e) => [say.timeGps(e)]],
    "NAV-PVT on GLONASS alone": [
      "ubx",
      (e) => [say.pvt(e), encode("NAV-TIMEGPS", { iTOW: e.iTOW, tAcc: 0xffffffff })],
    ],
    "TIM-TOS": ["ubx", (e) => [say.tos(e)]],
    RMC: ["nmea", (e) => [say.rmc(e)]],
    "ZDA before GGA": ["nmea", (e) => [say.zda(e), say.gga(e)]],
    "ZDA after GNS": [
      "nmea",
      (e) => [nmea(`GNGNS,${e.time},4730.0,N,00815.0,E,NA,09,1.0,400.0,48.0,,`), say.zda(e)],
    ],
    "ZDA after NovAtel's SBAS fix": ["nmea", (e) => [say.gga(e, 9), say.zda(e)]],
    "ZDA after GLL": ["nmea", (e) => [nmea(`GNGLL,4730.0000,N,00815.0000,E,${e.time},A,A`), say.zda(e)]],
    "PUBX-04 after GGA": ["nmea", (e) => [say.gga(e), say.pubx(e)]],
    "NMEA, then UBX": ["ubx", (e) => [say.rmc(e), say.gsv(), say.zda(e), say.pvt(e), say.timeGps(e)]],
    "UBX, then NMEA": ["ubx", (e) => [say.pvt(e), say.timeUtc(e), say.rmc(e), say.gsv()]],
  };
  for (const [name, [protocol, messages]] of Object.entries(streams))
    it(`marks each second once, over midnight, from ${name}`, () => {
      const rig = gateRig();
      rig.run(T - 20, T + 20, messages);
      const expected = range(T - 16, T + 20).map((utcSeconds) => ({
        utcSeconds,
        isLeapSecond: false,
        taiMinusUtc: 37,
        leap: "none",
        arrivedAt: utcSeconds * 1000 + 100,
        isPrompt: true,
        protocol,
      }));
      assert.deepEqual(rig.marks.slice(-36), expected);
      assert.equal(rig.code(), undefined);
      assert.equal(rig.gate.caveat()?.code, /^(RMC|ZDA)/.test(name) ? "LEAP_UNCHECKED" : undefined);
    });

  const rolledBack = (second) => moment(second - (1024 * WEEK) / 1000);
  const refusals = [
    ["NO_FIX", "a fix not marked OK", (e) => [say.pvt(e, { flags: {} })]],
    ["NO_FIX", "ZDA beside a simulated GGA", (e) => [say.gga(e, 8), say.zda(e)]],
    ["NO_FIX", "dead reckoning", (e) => [say.rmc(e, "A", "E")]],
    ["NO_FIX", "a void RMC", (e) => [say.rmc(e, "V", "N"), say.zda(e)]],
    ["NO_FIX", "ZDA beside a GGA without a fix", (e) => [say.zda(e), say.gga(e, 0)]],
    ["NO_FIX", "an empty RMC", () => [nmea("GNRMC,,V,,,,,,,,,,N")]],
    [
      "NO_FIX",
      "NAV-STATUS polled every 10 s",
      (e, s) => [say.timeUtc(e), ...(s % 10 ? [] : [say.status(e, 0)])],
    ],
    ["FIX_UNKNOWN", "ZDA alone", (e) => [say.zda(e)]],
    [
      "TIME_INVALID",
      "a valid time with an invalid date",
      (e) => [say.pvt(e, { valid: { ...RESOLVED, validDate: false } })],
    ],
    ["TIME_INVALID", "poor accuracy", (e) => [say.pvt(e, { tAcc: 2e7 })]],
    [
      "NOT_RESOLVED",
      "a good RMC before an unresolved NAV-PVT",
      (e) => [say.rmc(e), say.pvt(e, { valid: { ...RESOLVED, fullyResolved: false } })],
    ],
    [
      "NOT_RESOLVED",
      "NMEA after one unresolved NAV-TIMEUTC",
      (e, s) => [...(s === T ? [say.timeUtc(e, false)] : []), say.rmc(e), say.pubx(e)],
    ],
    ["NOT_RESOLVED", "NAV-TIMEGPS without leap seconds", (e) => [say.pvt(e), say.timeGps(e, false)]],
    [
      "NOT_RESOLVED",
      "the firmware's count in NAV-TIMELS",
      (e) => [say.pvt(e), say.timeLs(e, { srcOfCurrLs: 0 })],
    ],
    ["NOT_RESOLVED", "the firmware's count in PUBX-04", (e) => [say.rmc(e), say.pubx(e, "16D")]],
    ["NOT_RESOLVED", "an outdated count marked as valid", (_, s) => [say.pvt(moment(s + 2, { count: 16 }))]],
    ["FALSE_DATE", "1980", (_, s) => [say.rmc(moment(s - T + seconds("1980-01-06T00:00:00Z")))]],
    ["FALSE_DATE", "a date 1024 weeks back", (_, s) => [say.pvt(rolledBack(s))]],
    ["FALSE_DATE", "a date 1024 weeks ahead", (_, s) => [say.rmc(moment(s + (1024 * WEEK) / 1000))]],
    ["FALSE_DATE", "30 February", (e) => [say.pvt(e, { month: 2, day: 30 })]],
    [
      "NO_TIME_MESSAGE",
      "time without a date",
      (e) => [say.gga(e), nmea(`GNGLL,4730.0000,N,00815.0000,E,${e.time},A,A`)],
    ],
    [
      "NO_TIME_MESSAGE",
      "truncated messages",
      () => [ubx(1, 7, [1, 2, 3]), ubx(1, 0x21), ubx(2, 0x15, [1]), ubx(13, 1)],
    ],
    ["NO_WHOLE_SECOND", "epochs between seconds", (_, s) => [say.pvt(moment(s + 0.3))]],
  ];
  for (const [code, what, messages] of refusals)
    it(`says ${code} for ${what}`, () => {
      const rig = gateRig();
      rig.run(T, T + 30, messages);
      assert.deepEqual([rig.marks, rig.code()], [[], code]);
    });

  it("marks no wrong second when one message has a wrong date or time", () => {
    for (const error of [86_400 * 400, -86_400 * 400, 600, -600])
      for (const messages of [(e) => [say.pvt(e)], (e) => [say.rmc(e)], (e) => [say.gga(e), say.zda(e)]]) {
        const rig = gateRig();
        rig.run(T - 10, T + 5, (e, second) => messages(second === T ? moment(T + error) : e));
        assert.deepEqual([lags(rig), rig.prompt().slice(-4)], [[100], range(T + 1, T + 5)]);
      }
  });

  it("refuses a rolled-over date when the host is in 1970 too", () => {
    const rig = gateRig();
    rig.run(T, T + 9, (_, s) => [say.rmc(rolledBack(s))], 5000 - T * 1000);
    assert.deepEqual([rig.marks, rig.code()], [[], "FALSE_DATE"]);
  });

  it("takes what is not live only when allowed", () => {
    const [refusing, allowing] = [false, true].map((allowNotLive) =>
      gateRig({ live: false, settings: { allowNotLive } }),
    );
    for (const rig of [refusing, allowing]) rig.run(T, T + 5);
    assert.deepEqual([refusing.marks, refusing.code()], [[], "NOT_LIVE"]);
    assert.deepEqual(allowing.prompt(), range(T + 2, T + 5));
  });

  it("notices silence", () => {
    const rig = gateRig();
    assert.equal(rig.code(), "NO_DATA");
    rig.run(T, T + 5);
    assert.equal(rig.gate.reason((T + 11) * 1000).code, "NO_DATA");
  });

  it("withholds ten minutes of time 2 s off, then follows the correction", () => {
    const rig = gateRig();
    rig.run(T - 600, T, (_, s) => {
      const epoch = moment(s + 2, { count: 16 });
      return [say.rmc(epoch), say.timeUtc(epoch, false)];
    });
    rig.run(T, T + 9, (e) => [say.rmc(e), say.timeUtc(e)]);
    assert.deepEqual([rig.prompt(), lags(rig)], [range(T + 2, T + 9), [100]]);
  });

  for (const back of [1, 2])
    it(`gives no second twice when NMEA steps back by ${back} s`, () => {
      const rig = gateRig();
      rig.run(T, T + 5, (_, s) => [say.rmc(moment(s + back))]);
      rig.run(T + 5, T + 6, (e) => [say.rmc(e)]);
      assert.equal(rig.code(), "REPEATED_SECOND");
      rig.run(T + 6, T + 14, (e) => [say.rmc(e)]);
      assert.deepEqual(
        rig.marks.slice(3).map(({ utcSeconds }) => utcSeconds),
        range(T + 7 + back, T + 14),
      );
    });

  it("is not poisoned by one epoch a day ahead", () => {
    const rig = gateRig();
    rig.run(T, T + 9, (e, s) => [say.rmc(s === T + 5 ? moment(s + 86_400) : e)]);
    assert.deepEqual(
      rig.marks.map(({ utcSeconds }) => utcSeconds - T),
      [2, 3, 4, 6, 7, 8],
    );
  });

  it("rounds a negative fraction to its second at New Year", () => {
    const year = seconds("2027-01-01T00:00:00Z");
    const rig = gateRig();
    rig.run(year - 4, year + 2, (e) => [say.pvt(e, { nano: -2e6, iTOW: e.iTOW - 2 })]);
    assert.deepEqual(rig.prompt(), range(year - 2, year + 2));
  });

  it("falls back on NMEA when UBX time stops", () => {
    const rig = gateRig();
    rig.run(T, T + 5, (e) => [say.pvt(e), say.rmc(e)]);
    rig.run(T + 5, T + 12, (e) => [say.rmc(e)]);
    assert.deepEqual(rig.prompt().slice(-4), range(T + 8, T + 12));
  });
});

describe("TimeGate: arrival", () => {
  for (const hertz of [5, 10, 25])
    it(`marks whole seconds only at ${hertz} Hz`, () => {
      const rig = gateRig();
      for (let step = 0; step < 8 * hertz; step++) {
        const epoch = moment(T + step / hertz);
        const sentences = step % hertz ? [] : [say.gga(epoch), say.rmc(epoch)];
        rig.send(T * 1000 + (step * 1000) / hertz + 30, ...sentences, say.status(epoch), say.pvt(epoch));
      }
      assert.deepEqual([rig.prompt(), lags(rig), rig.code()], [range(T + 2, T + 8), [30], undefined]);
    });

  const satellites = ({ iTOW }) => encode("NAV-SAT", { iTOW, version: 1, svs: Array(40).fill({}) });
  const shapes = {
    "TIM-TP first, and a trailer after a long message": (e) => [
      say.nextPulse(e),
      say.status(e),
      say.pvt(e),
      satellites(e),
      say.gsv(),
    ],
    "sentences without a time on both sides": (e) => [
      say.gsv(),
      say.gga(e),
      say.rmc(e),
      say.gsv(),
      say.gsv(),
    ],
    "an opener in every fourth epoch": (e, s) => [
      ...(s % 4 ? [] : [ubx(10, 0x38, Array(52).fill(0))]),
      say.status(e),
      say.pvt(e),
    ],
  };
  for (const [name, messages] of Object.entries(shapes))
    it(`finds the first byte at 9600 baud with ${name}`, () => {
      const rig = gateRig({ msPerByte: 1.04 });
      rig.run(T, T + 20, messages);
      assert.deepEqual(
        [rig.prompt().slice(-15), lags({ marks: rig.marks.slice(-15) })],
        [range(T + 5, T + 20), [100]],
      );
    });

  for (const [name, messages] of Object.entries({
    UBX: (e) => [say.nextPulse(e), say.pvt(e)],
    "UBX with NAV-STATUS": (e) => [say.nextPulse(e), say.status(e), say.pvt(e)],
    NMEA: (e) => [say.rmc(e), say.gsv()],
  }))
    it(`is not misled by polled answers among ${name}`, () => {
      const rig = gateRig();
      for (const second of range(T, T + 200)) {
        rig.run(second, second + 1, messages);
        if ((second - T) % 10 !== 5) continue;
        const after = 0.15 + (second - T) * 0.0047;
        const stated = (second - T) % 20 === 5 ? second : second + after - 0.1;
        rig.send((second + after) * 1000, say.status(moment(stated)), ACK);
      }
      assert.deepEqual([rig.prompt(), lags(rig)], [range(T + 2, T + 200), [100]]);
    });

  it("marks nothing of a buffer read at the start", () => {
    const rig = gateRig();
    rig.send(T * 1000 - 300, ...range(T - 30, T).map((s) => say.pvt(moment(s))));
    assert.deepEqual([rig.marks, rig.code()], [[], "BACKLOG"]);
    rig.run(T, T + 5);
    assert.deepEqual(rig.prompt(), range(T + 2, T + 5));
  });

  for (const held of [1, 2, 20])
    it(`calls none of ${held} held epochs prompt, not even the first`, () => {
      const rig = gateRig();
      rig.run(T, T + 5);
      rig.send((T + 4 + held) * 1000 + 400, ...range(T + 5, T + 5 + held).map((s) => say.pvt(moment(s))));
      assert.equal(rig.code(), "BACKLOG");
      rig.run(T + 5 + held, T + 30);
      assert.deepEqual(rig.prompt(), [...range(T + 2, T + 5), ...range(T + 5 + held, T + 30)]);
    });

  it("refuses a line that never rests, though its lag is steady", () => {
    const messages = (e) => [say.gga(e), ...Array(12).fill(say.gsv()), say.zda(e), say.rmc(e)];
    const rig = gateRig({ msPerByte: 1000 / Buffer.concat(messages(moment(T))).length });
    rig.run(T, T + 20, messages, 3000);
    assert.deepEqual([rig.prompt(), rig.code()], [[], "BACKLOG"]);
  });

  it("flags an epoch that met a stall", () => {
    const rig = gateRig({ wasStalled: (at) => at === (T + 4) * 1000 + 100 });
    rig.run(T, T + 5);
    assert.deepEqual(
      [rig.marks.map(({ isPrompt }) => isPrompt), rig.code()],
      [[true, true, false], "HOST_STALLED"],
    );
  });

  for (const [name, errorMs] of Object.entries({
    1970: 9000 - T * 1000,
    "an hour ahead": 3.6e6,
    "0.4 s behind": -400,
  }))
    it(`works with a host clock at ${name}, and after it is stepped`, () => {
      const rig = gateRig();
      const messages = (e) => [say.nextPulse(e), say.pvt(e), say.gsv()];
      rig.run(T, T + 6, messages, 100 + errorMs);
      rig.run(T + 6, T + 12, messages);
      assert.deepEqual(rig.prompt(), [...range(T + 2, T + 6), ...range(T + 8, T + 12)]);
      assert.deepEqual(lags(rig), [100 + errorMs, 100]);
    });
});

describe("TimeGate: pulse corrections", () => {
  const grids = {
    GPS: [0, {}],
    Galileo: [0, { refInfo: { timeRefGnss: 3 } }],
    BeiDou: [-14, { refInfo: { timeRefGnss: 2 } }],
    GLONASS: [10_800 - 18, { refInfo: { timeRefGnss: 1 } }],
    UTC: [-18, { flags: { timeBase: true, utc: true } }],
  };
  for (const [name, [shift, fields]] of Object.entries(grids))
    it(`numbers TIM-TP on the ${name} grid`, () => {
      const rig = gateRig();
      rig.run(T - 12, T + 12, (e, s) => [say.nextPulse(moment(s + shift), fields), say.pvt(e)]);
      assert.deepEqual(
        rig.corrections,
        range(T - 8, T + 13).map((s) => ({ taiSeconds: s + 37, qErrNs: -4 })),
      );
    });

  it("counts the fraction of a ms in TIM-TP's time", () => {
    const corrections = (earlyMs, towSubMS) => {
      const rig = gateRig();
      rig.run(T, T + 8, (e) => [say.pvt(e), say.nextPulse(e, { towMS: e.iTOW + 1000 - earlyMs, towSubMS })]);
      return rig.corrections;
    };
    assert.notDeepEqual(corrections(0, 0), []);
    assert.deepEqual(corrections(1, 0.99999), corrections(0, 0));
    assert.deepEqual(corrections(100, 0), []);
  });

  it("drops an invalid qErr, and gives TIM-TOS to its own second", () => {
    const rig = gateRig();
    rig.run(T, T + 5, (e) => [say.tos(e), say.nextPulse(e, { flags: { qErrInvalid: true } })]);
    assert.deepEqual(
      rig.corrections,
      range(T, T + 5).map((s) => ({ taiSeconds: s + 37, qErrNs: 7 })),
    );
  });
});

const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { Decoder, encode, FixAssembler } = require("../../dist/src");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { positionsIn } = require("../support/fixes");
const { nmea, splitFrames } = require("../support/frames");
const { capture, expected, sharedPath } = require("../support/needs");

const ROLLOVER = 1024 * 604_800_000;
const PLACE = "4730.0000,N,00815.0000,E";
const gga = (time, quality = 1) => nmea(`GNGGA,${time},${PLACE},${quality},08,1.0,400.0,M,48.0,M,,`);
const rmc = (time, date = "150326") => nmea(`GNRMC,${time},A,${PLACE},10.0,90.0,${date},,,A`);
const gll = (time) => nmea(`GNGLL,${PLACE},${time},A,A`);
const of = (frames, options) => positionsIn(Buffer.concat(frames.flat()), options);
const times = (frames, options) => of(frames, options).map(({ time }) => time);
const pvt = (fields) =>
  encode("NAV-PVT", {
    fixType: 3,
    flags: { gnssFixOK: true },
    valid: { validDate: true, validTime: true },
    lat: 47.5,
    lon: 8.25,
    ...fields,
  });
const seconds = (count) =>
  Array.from({ length: count }, (_, second) => `1200${String(second).padStart(2, "0")}.00`);

/** Logs in which we knowingly differ from gpsd, with the most fixes that may go unmatched. */
const DIFFERENCES = {
  // NAV-PVT comes 400 ms after the HNR-PVT of the same instant. We have sent that; gpsd's list has the later one.
  "ublox-neo-m8l.log": 18,
  // gpsd also reads positions from this maker's own $PERC sentence.
  "ericsson-gru04-02-70sec.log": 2,
};

describe("FixAssembler", () => {
  it("finds gpsd's fixes in the logs of 73 receivers", function () {
    let [found, total] = [0, 0];
    for (const name of readdirSync(sharedPath(this, "captures/receivers"))) {
      const positions = positionsIn(capture(this, `receivers/${name}`));
      const fixes = expected(this, `fixes/${name.replace(/log$/, "jsonl")}`)
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
      // gpsd corrects rollovers from outside knowledge.
      const isSame = (ours, theirs) =>
        Math.abs(Date.parse(theirs.time) - Date.parse(ours.time)) % ROLLOVER <= 10 &&
        Math.max(Math.abs(ours.lat - theirs.lat), Math.abs(ours.lon - theirs.lon)) <= 1.001e-7;
      const matched = fixes.filter((theirs) => positions.some((ours) => isSame(ours, theirs))).length;
      assert.ok(fixes.length - matched <= (DIFFERENCES[name] ?? 0), `${name}: ${matched} of ${fixes.length}`);
      const timed = positions.filter(({ valid, time }) => valid && time).map(({ time }) => time);
      assert.deepEqual(
        timed.filter((time, index) => time === timed[index - 1]),
        [],
        name,
      );
      assert.deepEqual(JSON.parse(JSON.stringify(positions)), positions, name);
      [found, total] = [found + matched, total + fixes.length];
    }
    assert.ok(found >= 0.99 * total, `${found} of ${total}`);
  });

  describe("with a polled NAV-STATUS", () => {
    const NOON_TOW = (12 * 3600 + 18) * 1000;
    const status = (second, gpsFix = 3) =>
      encode("NAV-STATUS", { iTOW: NOON_TOW + second * 1000, gpsFix, flags: { gpsFixOk: gpsFix > 0 } });
    const pvtAt = (second) =>
      pvt({ iTOW: NOON_TOW + second * 1000, year: 2026, month: 3, day: 15, sec: second });

    it("makes no position of one that falls between epochs", () => {
      const end = encode("NAV-EOE", { iTOW: NOON_TOW + 3000 });
      const frames = [pvtAt(0), status(2), status(3), end, status(4, 0), pvtAt(5), status(7)];
      assert.deepEqual(of(frames), of([pvtAt(0), pvtAt(5)]));
    });

    it("leaves sentences alone, whichever leap count the receiver has", () => {
      const sentences = seconds(30).map((time) => [rmc(time), gga(time)]);
      for (const offset of [-2, 0, 1, 2]) {
        const polled = sentences.map(([first, last], at) =>
          at % 5 === 2 ? [first, status(at + offset), last] : [first, last],
        );
        assert.deepEqual(of(polled), of(sentences), `${offset} s`);
      }
    });

    it("keeps the place that a surveyed receiver gives in NMEA", () => {
      const [position] = of([status(0, 5), gga("120000.00")]);
      assert.deepEqual([position.mode, position.valid, position.lat], ["time-only", true, 47.5]);
    });

    it("heeds its verdict before or after the position", () => {
      const place = (second) =>
        encode("NAV-POSLLH", { iTOW: NOON_TOW + second * 1000, lat: 47.5, lon: 8.25 });
      const modes = of([status(0, 2), place(0), status(1, 0), place(1), place(2), status(2, 1)]);
      assert.deepEqual(
        modes.map(({ mode }) => mode),
        ["2d", "none", "dead-reckoning"],
      );
    });
  });

  it("gives the same epochs from each subset of a receiver's messages", function () {
    const frames = splitFrames(capture(this, "measx/city-walk.ubx"));
    const using = (pattern) => of(frames.filter(({ name }) => pattern.test(name)).map(({ raw }) => raw));
    const all = using(/./);
    assert.equal(all.length, 186);
    for (const pattern of [
      /^NAV-PVT$/,
      /^(GGA|RMC|GSA)$/,
      /^NAV-(POSLLH|VELNED|STATUS|TIMEGPS)$/,
      /^NAV-(POSECEF|VELECEF|TIMEUTC)$/,
    ]) {
      const some = using(pattern).slice(-185);
      assert.deepEqual(
        some.map(({ time }) => time),
        all.slice(1).map(({ time }) => time),
        String(pattern),
      );
      some.forEach((position, index) => {
        const reference = all[index + 1];
        assert.ok(
          groundDistance(position, reference) < 0.05 &&
            Math.abs(position.altEllipsoid - reference.altEllipsoid) < 0.11,
        );
        assert.ok(Math.abs(position.speed - reference.speed) < 0.03);
      });
    }
  });

  it("keeps high precision and the RTK state", () => {
    const precise = encode("NAV-HPPOSLLH", {
      lat: 47.5,
      latHp: 42e-9,
      lon: 8.25,
      hMSL: 400_000,
      hMSLHp: 0.3,
      hAcc: 14.1,
    });
    const [{ lat, alt, accuracy, rtk }] = of([
      pvt({ flags: { gnssFixOK: true, diffSoln: true, carrSoln: 2 } }),
      precise,
    ]);
    assert.deepEqual([lat, alt, accuracy, rtk], [47.500000042, 400.0003, 0.0141, "fixed"]);
    const [float] = of([
      nmea("GNGGA,120000,4730.0000600,N,00815.0000000,E,5,08,1.0,1,M,1,M,,"),
      rmc("120000"),
    ]);
    assert.deepEqual([float.rtk, float.lat.toFixed(7)], ["float", "47.5000010"]);
  });

  it("gives no position without a fix (fault 14), but keeps one on the equator", () => {
    const common = { name: "gnss", origin: "receiver", valid: false, mode: "none" };
    assert.deepEqual(of([Buffer.from("$GNGGA,,,,,,0,00,99.99,,,,,,*56")]), [
      { ...common, satellitesUsed: 0 },
    ]);
    assert.deepEqual(of([Buffer.from("$GNRMC,081500.00,V,,,,,,,150326,,,N,V*16")]), [
      { ...common, time: "2026-03-15T08:15:00.000Z" },
    ]);
    for (const frame of [gga("120000", 0), pvt({ flags: 0 }), pvt({ flags3: { invalidLlh: true } })])
      assert.equal(of([frame])[0].lat, undefined);
    assert.equal(of([pvt({ lat: 0 })])[0].lat, 0);
  });

  it("marks a fix outside the receiver's geometry limit, or drops it when strict", () => {
    const frames = [pvt({ flags: 0, pDOP: 99.99, hAcc: 30_000 })];
    assert.deepEqual([of(frames)[0].degraded, of(frames, { strict: true })[0].valid], [true, false]);
  });

  it("merges systems and bands in the sky view (fault 17)", () => {
    const sky = [
      "GPGSV,1,1,01,07,40,100,42,1",
      "GPGSV,1,1,01,07,40,100,38,6",
      "GAGSV,1,1,01,07,20,250,35,7",
    ].map(nmea);
    const [{ satellites }] = of([gga("120000"), nmea("GNGSA,A,3,07,,,,,,,,,,,,1.6,1.0,1.2,3"), sky]);
    assert.deepEqual(
      satellites.map(({ system, svId, cno, used, signals }) => [
        system,
        svId,
        cno,
        used,
        signals.map(({ name }) => name),
      ]),
      [
        ["GPS", 7, 42, false, ["L1 C/A", "L2C"]],
        ["Galileo", 7, 35, true, ["E1"]],
      ],
    );
    assert.equal(of([gga("120000"), sky, gga("120100")])[1].satellites, undefined);
  });

  it("learns which message ends an epoch, and is not thrown by a lost one", () => {
    const [decoder, assembler] = [new Decoder(), new FixAssembler()];
    const given = seconds(10).map((time, index) => {
      const frames = index === 6 ? [rmc(time), gll(time)] : [rmc(time), gll(time), gga(time)];
      return decoder
        .push(Buffer.concat(frames))
        .map((message) =>
          assembler
            .push(message)
            .map(({ alt }) => alt ?? "flat")
            .join(),
        )
        .join("|");
    });
    assert.deepEqual(given, [
      "||",
      "400||",
      "400||400",
      "||400",
      "||400",
      "||400",
      "|",
      "flat||400",
      "||400",
      "||400",
    ]);
  });

  it("joins UBX and NMEA whose leap seconds are not today's", () => {
    const epoch = (time, index) => [
      encode("NAV-POSLLH", { iTOW: (43_200 + 16 + index) * 1000, lat: 47.5, lon: 8.25 }),
      rmc(time),
    ];
    assert.deepEqual(
      times(seconds(12).map(epoch)).slice(-8),
      seconds(12)
        .slice(-8)
        .map((time) => `2026-03-15T12:00:${time.slice(4, 6)}.000Z`),
    );
  });

  describe("time", () => {
    it("takes negative nanoseconds back over midnight (fault 22)", () => {
      assert.deepEqual(times([pvt({ year: 2027, month: 1, day: 1, nano: -2_000_000 })]), [
        "2026-12-31T23:59:59.998Z",
      ]);
    });

    it("joins a time of day to the right date, or to none (fault 23)", () => {
      assert.deepEqual(times([gll("235959.00")], { receivedAt: Date.parse("2026-03-16T00:00:00.400Z") }), [
        "2026-03-15T23:59:59.000Z",
      ]);
      for (const receivedAt of [400, undefined])
        assert.deepEqual(times([gll("235959.00")], { receivedAt }), [undefined]);
      assert.deepEqual(times([rmc("235959"), gga("000000")]), [
        "2026-03-15T23:59:59.000Z",
        "2026-03-16T00:00:00.000Z",
      ]);
    });

    it("gives a leap second an epoch of its own", () => {
      const positions = of([rmc("235959", "311216"), rmc("235960", "311216"), rmc("000000", "010117")]);
      assert.deepEqual(
        positions.map(({ time, leapSecond }) => [time, leapSecond]),
        [
          ["2016-12-31T23:59:59.000Z", undefined],
          ["2016-12-31T23:59:59.999Z", true],
          ["2017-01-01T00:00:00.000Z", undefined],
        ],
      );
    });

    it("corrects a rollover only on evidence", () => {
      const behind = rmc("120000", "300706");
      const [right, old] = [["2026-03-15T12:00:00.000Z"], ["2006-07-30T12:00:00.000Z"]];
      assert.deepEqual(times([behind]), old);
      assert.deepEqual(times([behind], { receivedAt: Date.parse("2026-09-01") }), old);
      assert.deepEqual(times([behind], { receivedAt: Date.parse("2026-03-15T12:00:01Z") }), right);
      assert.deepEqual(times([behind], { notBefore: new Date("2020") }), right);
      assert.deepEqual(
        times([behind, nmea("GAGSV,1,1,01,07,20,250,35"), nmea("GAGSA,A,3,07,,,,,,,,,,,,1.6,1.0,1.2")]),
        right,
      );
      assert.deepEqual(times([rmc("115959"), behind]).slice(1), right);
    });
  });
});

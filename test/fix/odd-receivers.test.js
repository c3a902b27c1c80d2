const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { Decoder, FixAssembler } = require("../../dist/src");
const { positionsIn } = require("../support/fixes");
const { nmea } = require("../support/frames");
const { range } = require("../support/tracks");

const NOON = Date.UTC(2026, 2, 15, 12);
const PLACE = "5030.000,N,00815.000,E";
const iso = (second) => new Date(NOON + second * 1000).toISOString();
const hhmmss = (second) => iso(second).slice(11, 22).replaceAll(":", "");
const gga = (second, rest = "1,08,1.0,400.0,M,48.0") => nmea(`GPGGA,${hhmmss(second)},${PLACE},${rest},M,,`);
const rmc = (second, date = "150326") => nmea(`GPRMC,${hhmmss(second)},A,${PLACE},5.0,90.0,${date},,,A`);
const zda = (second, date = "15,03,2026") => nmea(`GPZDA,${hhmmss(second)},${date},00,00`);
const pvt = (second, fields) =>
  encode("NAV-PVT", {
    ...{ iTOW: (43_218 + second) * 1000, year: 2026, month: 3, day: 15, hour: 12, sec: second },
    ...{ valid: { validDate: true, validTime: true }, fixType: 3, flags: { gnssFixOK: true } },
    ...{ lat: 50.5, lon: 8.25, hAcc: 2000, ...fields },
  });
const of = (frames, options) => positionsIn(Buffer.concat(frames.flat()), options);
const each = (key, frames, options) => of(frames, options).map((position) => position[key]);
const LIVE = { receivedAt: NOON + 2000 };

describe("positions from odd receivers", () => {
  it("reads GSV pages that leave their totals empty", () => {
    const page = (ids) => ids.map((id) => `${id},40,100,35`).join();
    for (const signal of ["", ",1"]) {
      const pages = [
        `3,1,10,${page([1, 2, 3, 4])}${signal}`,
        `,2,,${page([5, 6, 7, 8])}`,
        `,3,,${page([9, 10])}`,
      ];
      const [{ satellites }] = of([gga(0), pages.map((text) => nmea(`GPGSV,${text}`))]);
      assert.deepEqual(
        satellites.map(({ svId }) => svId),
        range(10, 1),
      );
      assert.equal(new Set(satellites.map(({ signals }) => signals[0].name)).size, 1);
    }
  });

  for (const [every, first] of [
    [4, 0],
    [4, 3],
    [5, 1],
    [10, 9],
  ])
    it(`stays 3D and keeps every height, with GGA in one epoch of ${every} from epoch ${first}`, () => {
      const hasGga = (second) => second % every === first;
      const positions = of(
        range(100).map((second) => (hasGga(second) ? [rmc(second), gga(second)] : rmc(second))),
      );
      assert.deepEqual(
        positions.map(({ alt }) => alt),
        range(100).map((second) => (hasGga(second) ? 400 : undefined)),
      );
      assert.deepEqual([...new Set(positions.slice(first).map(({ mode }) => mode))], ["3d"]);
    });

  it("waits for a rare GGA only when it is due, and is 2D again when the heights stop", () => {
    const [decoder, assembler] = [new Decoder(), new FixAssembler()];
    const push = (frame) => decoder.push(frame).flatMap((message) => assembler.push(message));
    const given = range(60).map((second) => {
      const positions = push(rmc(second));
      if (second % 4 === 0 && second <= 20) push(gga(second));
      return positions.find(({ time }) => time === iso(second))?.mode;
    });
    assert.deepEqual([...given.slice(16, 21), given[59]], [undefined, "3d", "3d", "3d", undefined, "2d"]);
  });

  it("keeps the DOPs of a GSA that comes every fifth second", () => {
    const gsa = nmea("GPGSA,A,3,07,,,,,,,,,,,,1.6,1.0,1.2");
    const frames = range(50).map((second) => [rmc(second), gga(second), ...(second % 5 ? [] : [gsa])]);
    assert.equal(each("pdop", frames).filter(Boolean).length, 10);
  });

  it("gives a time of day, and no date, where the receiver states none", () => {
    const place = encode("NAV-POSLLH", { iTOW: 43_218_000, lat: 50.5, lon: 8.25, hAcc: 2000 });
    for (const frame of [gga(0), nmea(`GPGLL,${PLACE},120000,A`), place]) {
      const [{ time, timeOfDay }] = of([frame]);
      assert.deepEqual([time, timeOfDay], [undefined, "12:00:00.000"]);
    }
    assert.deepEqual(each("timeOfDay", [rmc(0)]), [undefined]);
  });

  describe("one wrong date or time", () => {
    const faults = {
      "an RMC 1,024 weeks ahead": [rmc, (second) => rmc(second, "291045")],
      "an RMC a day behind": [rmc, (second) => rmc(second, "140326")],
      "a ZDA in 2031": [(s) => [gga(s), zda(s)], (s) => [gga(s), zda(s, "01,01,2031")]],
      "a ZDA's time": [(s) => [gga(s), zda(s)], (s) => [gga(s), zda(s - 43_201)]],
      "a NAV-PVT's year": [pvt, (second) => pvt(second, { year: 2080 })],
      "a NAV-PVT's hour": [pvt, (second) => pvt(second, { hour: 3 })],
    };
    for (const [name, [right, wrong]] of Object.entries(faults))
      it(`corrects ${name}`, () => {
        const times = (at, options) =>
          each(
            "time",
            range(6).map((s) => (s === at ? wrong : right)(s)),
            options,
          );
        assert.deepEqual(times(1, LIVE), range(6).map(iso));
        assert.deepEqual(times(3), range(6).map(iso));
        // Nothing contradicts a wrong start yet, but it must not last.
        for (const options of [LIVE, {}])
          for (const at of [0, 1])
            assert.deepEqual(
              times(at, options).slice(at + 1),
              range(6)
                .map(iso)
                .slice(at + 1),
            );
      });

    it("gives no time to a live sentence whose time of day jumps away from the host's", () => {
      assert.deepEqual(each("time", [rmc(0), rmc(1), rmc(40_000), rmc(3)], LIVE), [
        iso(0),
        iso(1),
        undefined,
        iso(3),
      ]);
    });

    it("believes a new date that lasts", () => {
      const frames = range(20).map((second) => rmc(second, second < 3 ? "150326" : "200326"));
      assert.equal(each("time", frames)[4], iso(5 * 86_400 + 4));
      assert.equal(each("time", frames, LIVE)[19], iso(5 * 86_400 + 19));
    });
  });

  describe("placeholders", () => {
    const QUALITY = ["hdop", "vdop", "pdop", "accuracy", "accuracyVertical"];
    const dops = (dop) => encode("NAV-DOP", { iTOW: 43_218_000, hDOP: dop, vDOP: dop, pDOP: dop });
    const cases = {
      "a time-only NAV-PVT": [pvt(0, { fixType: 5, pDOP: 99.99, hAcc: 0 }), dops(99.99)],
      "the largest numbers": [pvt(0, { hAcc: 0xffffffff, vAcc: 0xffffffff }), dops(655.35)],
    };
    for (const text of ["0.0", "99.9", "99.99", "9999"])
      cases[`NMEA's ${text}`] = [
        gga(0, `1,08,${text},400.0,M,48.0`),
        nmea(`GPGSA,A,3,07,,,,,,,,,,,,${text},${text},${text}`),
        nmea(`GPGST,120000.00,,,,,${text},${text},${text}`),
      ];
    for (const [name, frames] of Object.entries(cases))
      it(`leaves out ${name}`, () => {
        const [position] = of(frames);
        assert.deepEqual([position.valid, QUALITY.filter((key) => key in position)], [true, []]);
      });

    it("takes another message's real value, and makes no fix of an unknown accuracy", () => {
      assert.deepEqual(each("pdop", [pvt(0, { pDOP: 99.99 }), dops(1.5)]), [1.5]);
      assert.deepEqual(each("valid", [pvt(0, { fixType: 5, hAcc: 0xffffffff }), gga(0)]), [false]);
    });

    it("leaves out heights, counts and directions that only fill a field", () => {
      const [position] = of([gga(0, "1,99,1.0,-9999.9,M,9999"), nmea("GPGSV,1,1,01,07,00,000,35")]);
      const { alt, altEllipsoid, satellitesUsed, satellites } = position;
      for (const value of [alt, altEllipsoid, satellitesUsed, satellites[0].elevation])
        assert.equal(value, undefined);
    });
  });
});

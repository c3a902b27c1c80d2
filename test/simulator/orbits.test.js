const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const fc = require("fast-check");
const { FILTER_SETTINGS } = require("../../dist/src/measx/settings");
const { Framer } = require("../../dist/src/protocol/framing/framer");
const { GPS_EPOCH_MS } = require("../../dist/src/protocol/gps-time");
const { ephemerisAt, IONOSPHERE, SV_IDS } = require("../../dist/src/simulator/constellation");
const { withParity } = require("../../dist/src/simulator/lnav-words");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { ephemerisSubframes, ionosphereSubframe } = require("../../dist/src/simulator/subframes");
const { satelliteState } = require("../../dist/src/orbits/orbit");
const { capture, needProgram } = require("../support/needs");

const WEEK = 604_800;
const NOON = Date.parse("2026-03-04T12:10:00Z");

describe("the simulator's orbits", () => {
  it("join across every change of ephemeris, at the end of a week too", () => {
    for (const change of [2400 * WEEK, 2048 * WEEK, 2400 * WEEK + 7200, 4000 * WEEK + 36_000]) {
      for (const svId of SV_IDS) {
        const issues = [ephemerisAt(svId, change - 1), ephemerisAt(svId, change)];
        assert.equal(issues[1].toe - issues[0].toe, 7200);
        const [a, b] = issues.map((eph) => satelliteState(eph, change));
        const jump = Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z, a.clock - b.clock);
        assert.ok(jump < 0.4, `G${svId} jumps ${jump} m`);
      }
    }
  });

  it("put seven strong satellites over any place at any time", () => {
    const minCno = FILTER_SETTINGS.minCno(undefined, "minCno");
    const whole = (min, max) => fc.noBias(fc.integer({ min, max }));
    const enough = (second, lat, lon) =>
      sceneAt(second * 1000, { lat, lon }).satellites.filter(({ cno }) => cno >= minCno).length >= 7;
    fc.assert(fc.property(whole(1e9, 4e9), whole(-90, 90), whole(-180, 180), enough), {
      seed: 1,
      numRuns: 1000,
    });
  });

  it("give Dopplers that match the change in range, for a moving receiver", () => {
    const northward = (seconds) =>
      sceneAt(NOON + seconds * 1000, { lat: (seconds * 30) / 110_574, speed: 30, heading: 0 }).satellites;
    const [before, now, after] = [-10, 0, 10].map(northward);
    assert.ok(now.length >= 7);
    now.forEach(({ rangeRate }, index) => {
      const error = (after[index].pseudorange - before[index].pseudorange) / 20 - rangeRate;
      assert.ok(Math.abs(error) < 0.15, `${error} m/s`);
    });
  });

  it("are sent with the parity and word layout of a real receiver", function () {
    const subframes = new Framer()
      .push(capture(this, "measx/open-sky-cold-start.ubx"))
      .filter(({ raw }) => raw.length === 56 && raw.readUInt16BE(2) === 0x0213 && raw[6] === 0);
    assert.ok(subframes.length > 100);
    const rebuilt = subframes.filter(({ raw }) => {
      const words = Array.from({ length: 10 }, (_, index) => raw.readUInt32LE(14 + 4 * index));
      const data = words.map(
        (word, index) => (word >>> 6) & (index === 1 || index === 9 ? 0xfffffc : 0xffffff),
      );
      return withParity(data).join() === words.join();
    });
    // One of them has a second word whose parity does not end in zeros.
    assert.equal(rebuilt.length, subframes.length - 1);
  });

  // Every place in a RINEX 3 GPS record, up to the group delay.
  // prettier-ignore
  const RECORD = [
    "af0", "af1", "af2", "", "crs", "deltaN", "m0", "cuc", "e", "cus", "sqrtA", "toeOfWeek", "cic", "omega0", "cis",
    "i0", "crc", "omega", "omegaDot", "iDot", "", "week", "", "", "health", "groupDelay",
  ];
  const numbersIn = (text) => text.match(/-?\d?\.\d+[DE][+-]\d\d/g).map((n) => Number(n.replace("D", "E")));
  const assertNear = (actual, wanted, share, what) =>
    assert.ok(Math.abs(actual - wanted) <= Math.abs(wanted) * share, `${what}: ${actual}, not ${wanted}`);

  for (const [when, time] of [
    ["in midweek", 2450 * WEEK + 300_000],
    ["in a week's last frame", 2451 * WEEK - 1],
    ["in a week's first frame", 2451 * WEEK],
  ]) {
    it(`are decoded by RTKLIB to the same elements ${when}`, function () {
      const convbin = needProgram(this, "convbin");
      const folder = mkdtempSync(join(tmpdir(), "gnss-simulator-"));
      let rinex;
      try {
        const frames = [
          ...SV_IDS.flatMap((svId) => ephemerisSubframes(svId, time)),
          ionosphereSubframe(1, time),
        ];
        writeFileSync(join(folder, "in.ubx"), Buffer.concat(frames));
        const options = { cwd: folder, stdio: "ignore", timeout: 10_000 };
        execFileSync(convbin, ["-r", "ubx", "-v", "3.03", "-oi", "-n", "out.nav", "in.ubx"], options);
        rinex = readFileSync(join(folder, "out.nav"), "utf8");
      } finally {
        rmSync(folder, { recursive: true });
      }
      const records = rinex.split(/^(?=G\d\d )/m).slice(1);
      assert.equal(records.length, SV_IDS.length);
      for (const record of records) {
        const eph = ephemerisAt(Number(record.slice(1, 3)), time);
        const wanted = { ...eph, toeOfWeek: eph.toe % WEEK, health: 0 };
        const numbers = numbersIn(record);
        RECORD.forEach((name, index) => {
          if (name in wanted) assertNear(numbers[index], wanted[name], 1e-11, name);
        });
        // RTKLIB takes the era of 1,024 weeks from the host's clock.
        const weeksOff = numbers[RECORD.indexOf("week")] - Math.floor(eph.toe / WEEK);
        assert.equal(Math.abs(weeksOff % 1024), 0);
        const toc = new Date(GPS_EPOCH_MS + (eph.toc + weeksOff * WEEK) * 1000).toISOString();
        assert.equal(record.slice(4, 23), toc.slice(0, 19).replace(/\D/g, " "));
      }
      const terms = numbersIn(rinex.match(/^GPS[AB].*/gm).join(" "));
      [...IONOSPHERE.alpha, ...IONOSPHERE.beta].forEach((term, index) =>
        assertNear(terms[index], term, 1e-3, "ionosphere"),
      );
    });
  }
});

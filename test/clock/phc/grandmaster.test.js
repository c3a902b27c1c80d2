const assert = require("node:assert/strict");
const { ClockDiscipline } = require("../../../dist/src/clock/discipline");
const { CLOCK_SETTINGS } = require("../../../dist/src/clock/settings");
const { GnssError } = require("../../../dist/src/common/errors");
const { readSettings } = require("../../../dist/src/common/settings");
const { encode } = require("../../../dist/src");
const { afterTest } = require("../../support/clean-up");
const { startPtp4l } = require("../../support/ptp4l");
const { simulatedPhc } = require("../../support/simulated-phc");
const { useVirtualTime } = require("../../support/virtual-time");

const GPS_EPOCH_S = Date.UTC(1980, 0, 6) / 1000;

function navPvt(utcSeconds, hasFix) {
  const [year, month, day, hour, min, sec] = new Date(utcSeconds * 1000)
    .toISOString()
    .split(/\D/)
    .map(Number);
  const raw = encode("NAV-PVT", {
    iTOW: ((utcSeconds - GPS_EPOCH_S + 18) % 604_800) * 1000,
    ...{ year, month, day, hour, min, sec },
    valid: { validDate: true, validTime: true, fullyResolved: true },
    tAcc: 20,
    fixType: hasFix ? 3 : 0,
    flags: { gnssFixOK: hasFix },
  });
  return { protocol: "ubx", name: "NAV-PVT", raw };
}

describe("a grandmaster on a simulated hardware clock", () => {
  it("names a clock that cannot be used before it names the lack of a fix", async () => {
    const openPhc = () => Promise.reject(new GnssError("PHC_UNSUITABLE", "eth9 has no hardware clock."));
    const discipline = new ClockDiscipline(readSettings(CLOCK_SETTINGS, { phcInterface: "eth9" }), {
      openPhc,
    });
    afterTest(() => discipline.close());
    await new Promise(setImmediate);
    assert.deepEqual(
      discipline.tick().problems.map(({ code }) => code),
      ["PHC_UNSUITABLE", "NO_DATA"],
    );
  });

  it("has pmc read class 6, 7 and 52 from a real ptp4l as the sky is lost, and 6 when it is back", async function () {
    this.timeout(120_000);
    const ptp4l = await startPtp4l(this);
    const { pass, runUntil } = useVirtualTime();
    const phc = simulatedPhc();
    const { startUtc, systemAhead } = phc.clock.conditions;
    const realNow = Date.now;
    Date.now = () => Math.floor((startUtc + systemAhead) * 1000 + performance.now());
    afterTest(() => (Date.now = realNow));

    const given = { phcInterface: "eth9", ptp4lSocket: ptp4l.socket, holdoverLimit: 2000 };
    const discipline = new ClockDiscipline(readSettings(CLOCK_SETTINGS, given), { openPhc: phc.open });
    const close = () => runUntil(discipline.close());
    afterTest(close);
    // Without the sky, this receiver goes on pulsing.
    let hasFix = true;
    phc.listener.mark = ({ utcSeconds, arrivedAt }) => {
      const info = { protocol: "ubx", source: "roof", receivedAt: arrivedAt, live: true };
      discipline.push(navPvt(utcSeconds, hasFix), info);
    };

    const second = () => pass(1000).then(() => discipline.tick());
    async function announcedOnce(state, clockClass) {
      for (let waited = 0; (await second()).state !== state; waited++) assert.ok(waited < 900, state);
      let read = await ptp4l.pmc();
      for (let tries = 0; read.clockClass !== clockClass && tries < 30; tries++) {
        read = await second().then(() => ptp4l.pmc());
      }
      assert.equal((await second()).state, state);
      return [read.clockClass, read.clockAccuracy, read.currentUtcOffset, read.timeTraceable];
    }

    assert.equal((await ptp4l.pmc()).clockClass, 248);
    assert.deepEqual(await announcedOnce("locked", 6), [6, 0x22, 37, 1]);
    for (let seconds = 0; seconds < 200; seconds++) await second();
    assert.ok(Math.abs(phc.clock.errorNs) < 20);
    hasFix = false;
    const [holdoverClass, , , isTraceable] = await announcedOnce("holdover", 7);
    assert.deepEqual([holdoverClass, isTraceable], [7, 1]);
    assert.deepEqual(await announcedOnce("lost", 52), [52, 0xfe, 37, 0]);
    hasFix = true;
    assert.deepEqual(await announcedOnce("locked", 6), [6, 0x22, 37, 1]);
    assert.equal(phc.clock.steps, 1);
    await close();
    await ptp4l.announces({ clockClass: 52 });
  });
});

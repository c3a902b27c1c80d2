const assert = require("node:assert/strict");
const { RestartWatch } = require("../../dist/src/configure/restart-watch");
const { Reapplier } = require("../../dist/src/configure/reapplier");
const { nmea, splitFrames, ubx } = require("../support/frames");
const { useVirtualTime } = require("../support/virtual-time");

function watching(uptimeAt) {
  const time = useVirtualTime();
  const restarts = [];
  const watch = new RestartWatch(
    async () => uptimeAt(performance.now()),
    () => restarts.push(performance.now()),
  );
  watch.start();
  return { time, restarts, watch };
}

describe("restart watch", () => {
  it("stays quiet while the uptime grows, in steps of an epoch", async () => {
    const { time, restarts } = watching((now) => 5000 + now - (now % 1700));
    await time.pass(3_600_000);
    assert.deepEqual(restarts, []);
  });

  it("stays quiet when the epochs are further apart than the polls", async () => {
    const { time, restarts } = watching((now) => 100_000 + now - (now % 60_000));
    await time.pass(600_000);
    assert.deepEqual(restarts, []);
  });

  it("notices a restart without a banner once, even if polls went unanswered meanwhile", async () => {
    const { time, restarts } = watching((now) =>
      now < 25_000 ? now + 1000 : now < 95_000 ? undefined : now - 25_000,
    );
    await time.pass(200_000);
    assert.deepEqual(restarts, [100_000]);
  });

  it("does not wake a receiver that is to switch itself off", async () => {
    const time = useVirtualTime();
    const polls = { cyclic: 0, "on-off": 0 };
    for (const powerMode of Object.keys(polls)) {
      const receiver = { exclusively: async () => void polls[powerMode]++ };
      const configurator = { onTarget: (job) => job({}) };
      const reapplier = new Reapplier(receiver, configurator, { desired: { powerMode }, keys: {} }, {});
      // The watch starts before the settings go out, for which there is no receiver here.
      await assert.rejects(reapplier.apply(undefined, false));
    }
    await time.pass(35_000);
    assert.deepEqual(polls, { cyclic: 3, "on-off": 0 });
  });

  it("notices a banner as a sentence or as UBX, but not after it is stopped", async () => {
    const { time, restarts, watch } = watching((now) => now);
    const banner = "u-blox AG - www.u-blox.com";
    for (const bytes of [
      nmea(`GNTXT,01,01,02,${banner}`),
      ubx(4, 2, Buffer.from(banner)),
      nmea("GNTXT,01,01,00,txbuf alloc"),
    ]) {
      watch.hear(splitFrames(bytes)[0]);
      await time.pass(1000);
    }
    watch.stop();
    watch.hear(splitFrames(nmea(`GNTXT,01,01,02,${banner}`))[0]);
    await time.pass(60_000);
    assert.deepEqual(restarts, [500, 1500]);
  });
});

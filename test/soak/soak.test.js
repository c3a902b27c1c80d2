const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { Accounting } = require("./accounting");
const { soak } = require("./soak");
const { latitudeFor } = require("./stream");
const { ALLOWED_RISE, faultsOf } = require("./verdict");

describe("the soak", () => {
  it("runs every node through outages and redeploys, with nothing leaked or lost", async function () {
    this.timeout(300_000);
    assert.deepEqual(
      faultsOf(await soak(this, { epochs: 7200, redeploys: 12, legs: 4, outageEvery: 4 })),
      [],
    );
  });

  const sound = { phases: {}, balance: [], wrongAnswers: 0, idle: [], log: [] };
  const level = { heap: 50_000, handles: 10, descriptors: 30, timers: 20, listeners: 300 };

  for (const [figure, allowed] of Object.entries(ALLOWED_RISE)) {
    it(`fails on a steady rise in ${figure}, but not on one peak`, () => {
      const faults = (steps) => {
        const run = steps.map((step) => ({ ...level, [figure]: level[figure] + step * (allowed + 1) }));
        return faultsOf({ ...sound, phases: { run } });
      };
      assert.match(faults([0, 1, 2, 3]).join(), new RegExp(`^${figure} rose`));
      assert.deepEqual(faults([0, 0, 0, 9]), []);
    });
  }

  it("fails on what was acknowledged and is not at the far end", () => {
    const [tracks, accounting] = [scratchDirectory(), new Accounting()];
    writeFileSync(join(tracks, "receiver_1.gpx"), "<trkpt><time>1970-01-01T00:00:01Z</time></trkpt>");
    const facts = [1000, 2000].flatMap((id) => [
      ["point", "receiver", id],
      ["measurement", id],
      ["line", `${id}\n`],
    ]);
    accounting.take({ facts: [...facts, ["answered", 1000, latitudeFor(1000)]] });
    const faults = faultsOf({ ...sound, balance: accounting.balance(tracks, "1000\n") });
    assert.deepEqual(
      faults.filter((fault) => fault.startsWith("lost")),
      [
        "lost 1 of 2 acknowledged receiver points, in GPX: 2000",
        "lost 1 of 2 acknowledged measurements, with a result: 2000",
        "lost 1 of 2 acknowledged OpenLog lines, on the card: 2000",
      ],
    );
  });
});

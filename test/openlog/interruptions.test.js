const assert = require("node:assert/strict");
const { openLogRig } = require("../support/openlog");

const all = ({ time, start }, ...requests) => time.runUntil(Promise.all(requests.map(start)));

describe("OpenLog: data and actions keep their order", () => {
  for (const openMs of [1, 2000, 10_000]) {
    it(`flushes data that came while the port took ${openMs} ms to open`, async () => {
      const rig = openLogRig({ file: "A", openMs });
      const logged = rig.start({ payload: "early" });
      assert.deepEqual(await rig.ask("flush"), { path: "A", size: 5 });
      await logged;
      rig.powerCycle();
      assert.deepEqual([rig.text("A"), rig.codes()], ["early", []]);
    });
  }

  it("changes the file only after the data that came before the port was open", async () => {
    const rig = openLogRig({ file: "A", openMs: 50 });
    await all(rig, { payload: "a" }, { action: "log", filename: "B" }, { payload: "b" }, { action: "flush" });
    assert.deepEqual([rig.text("A"), rig.text("B")], ["a", "b"]);
  });

  it("tries held data again before an action, though its retry is not due", async () => {
    const rig = openLogRig({ file: "A" });
    await rig.ask("version");
    rig.device.receive = () => {};
    const logged = rig.start({ payload: "held" });
    while (rig.reports.length === 0) await rig.time.pass(100);
    delete rig.device.receive;
    assert.deepEqual(await rig.ask("flush"), { path: "A", size: 4 });
    await logged;
  });

  it("fails `flush` while earlier data cannot be logged, but runs the action that helps", async () => {
    const rig = openLogRig({
      unit: { config: { mode: 3 } },
      file: "A",
      before: ({ put }) => put("A", "old"),
    });
    const logged = rig.start({ payload: "new" });
    await assert.rejects(rig.ask("flush"), { code: "ROTATE_MODE" });
    await rig.ask("remove", "A");
    assert.deepEqual(await rig.ask("flush"), { path: "A", size: 3 });
    await logged;
    assert.equal(rig.text("A"), "new");
  });

  it("fails an action at once while the port is unplugged, and keeps the data before it", async () => {
    const rig = openLogRig({ file: "A" });
    await rig.ask("version");
    rig.unplug();
    await rig.time.pass(1);
    const logged = rig.start({ payload: "held" });
    const askedAt = performance.now();
    await assert.rejects(rig.ask("flush"), { code: "LINK_DOWN" });
    assert.equal(performance.now(), askedAt);
    rig.plug();
    await rig.time.runUntil(logged);
    assert.equal(await rig.ask("size", "A"), 4);
  });
});

describe("OpenLog: a log that was cut off", () => {
  /** Logs 4 bytes that the unit commits and 64 that it does not, and does `meanwhile` during an unplug. */
  async function lossesAfterUnplug(options, meanwhile) {
    const rig = openLogRig(options);
    await rig.log("safe");
    await rig.ask("flush");
    await rig.log("x".repeat(64));
    rig.unplug();
    meanwhile(rig);
    rig.plug();
    await rig.time.pass(100);
    await rig.log("more");
    await rig.ask("flush");
    return rig.reports.filter(({ code }) => code !== "LINK_LOST").map((e) => `${e.code} ${e.message}`);
  }

  for (const file of ["RIDES/A", undefined]) {
    it(`reports once what ${file ?? "a numbered log"} lost with the power`, async () => {
      const losses = await lossesAfterUnplug({ file }, (rig) => rig.powerCycle());
      assert.equal(losses.length, 1);
      assert.match(losses[0], new RegExp(`^DATA_LOST ${file ?? "LOG00000.TXT"} lacks 64 .* power`));
    });
  }

  it("reports nothing if the unit kept its power", async () => {
    assert.deepEqual(await lossesAfterUnplug({ file: "A" }, () => {}), []);
  });

  it("reports nothing if the card is another one, without the file", async () => {
    const changeCard = (rig) => (rig.powerCycle(), rig.device.card.root.remove("RIDES"));
    assert.deepEqual(await lossesAfterUnplug({ file: "RIDES/A" }, changeCard), []);
  });

  it("reports what a loose wire lost, though the action that would check it failed", async () => {
    const rig = openLogRig({ file: "A" });
    await rig.log("safe");
    rig.device.receive = () => {};
    await rig.log("lost");
    await assert.rejects(rig.ask("flush"), { code: "TIMEOUT" });
    delete rig.device.receive;
    assert.deepEqual([await rig.ask("flush"), rig.codes()], [{ path: "A", size: 4 }, ["DATA_LOST"]]);
  });
});

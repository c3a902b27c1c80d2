const assert = require("node:assert/strict");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { runFlow } = require("../support/flow");
const { nmea } = require("../support/frames");
const { capturePath } = require("../support/needs");

const fixNode = (id, settings) => ({ id, type: "gnss-fix", ...settings, wires: [[`${id}-out`]] });

describe("gnss-fix", () => {
  it("gives every epoch of a recording, or thins them by time or distance", async function () {
    const flow = await runFlow([
      {
        id: "rx",
        type: "gnss-receiver",
        name: "car",
        source: "file",
        path: capturePath(this, "tracks/car-trip.ubx"),
        speed: 0,
      },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["decode"]] },
      { id: "decode", type: "ubx-decode", names: ["NAV-PVT"], wires: [["all", "slow", "far"]] },
      ...[fixNode("all"), fixNode("slow", { interval: "60" }), fixNode("far", { distance: 1000 })],
    ]);
    await flow.untilStatus("far", /end of file/, 25_000);
    const [all, slow, far] = ["all", "slow", "far"].map((id) =>
      flow.got[`${id}-out`].map(({ payload }) => payload),
    );
    assert.deepEqual([all.length, all[0].name], [850, "car"]);
    const steps = (list, measure) => list.slice(1).map((position, index) => measure(list[index], position));
    const pauses = steps(slow, (a, b) => Date.parse(b.time) - Date.parse(a.time));
    assert.ok(pauses.length > 10 && pauses.every((ms) => ms >= 60_000 && ms < 65_000));
    assert.ok(
      far.length > 5 && steps(far, groundDistance).every((metres) => metres >= 1000 && metres < 1200),
    );
  });

  it("keeps sources apart, and does not hold a live epoch for ever", async () => {
    const flow = await runFlow([fixNode("fix", { validOnly: true })]);
    for (const [source, status] of [
      ["a", "A"],
      ["b", "A"],
      ["c", "V"],
    ]) {
      flow.send("fix", {
        payload: nmea(`GNGLL,4730.0000,N,00815.0000,E,120000.00,${status}`),
        gnss: { source },
      });
    }
    assert.equal((await flow.ask("fix", { payload: { not: "mine" } })).error, undefined);
    await flow.untilStatus("fix", /no fix/);
    assert.deepEqual(
      flow.got["fix-out"].map(({ payload }) => [payload.name, payload.lat]),
      [
        ["a", 47.5],
        ["b", 47.5],
      ],
    );
  });
});

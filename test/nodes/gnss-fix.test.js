const assert = require("node:assert/strict");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { runFlow } = require("../support/flow");
const { nmea } = require("../support/frames");
const { capturePath } = require("../support/needs");
const { until } = require("../support/wait");

const fixNode = (id, settings) => ({ id, type: "gnss-fix", ...settings, wires: [[`${id}-out`]] });
const rmc = (second, status = "A") =>
  nmea(`GPRMC,08150${second}.00,${status},4700.0${second},N,00830.00,E,20.0,0.0,150326,,,A`);
const gsa = nmea("GPGSA,A,3,01,02,03,04,,,,,,,,,2.0,1.0,1.7");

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
    // The last position is sent even if it is not due, since it carries the end.
    assert.deepEqual([slow.pop(), far.pop()], [all.at(-1), all.at(-1)]);
    const pauses = steps(slow, (a, b) => Date.parse(b.time) - Date.parse(a.time));
    assert.ok(pauses.length > 10 && pauses.every((ms) => ms >= 60_000 && ms < 65_000));
    assert.ok(
      far.length > 5 && steps(far, groundDistance).every((metres) => metres >= 1000 && metres < 1200),
    );
  });

  it("marks the end of a recording on the last position that it sends, however the recording ends", async () => {
    const flow = await runFlow([
      { id: "decode", type: "ubx-decode", wires: [["all", "valid", "thin"]] },
      { id: "filter", type: "ubx-decode", names: "RMC", wires: [["filtered"]] },
      ...[fixNode("all"), fixNode("valid", { validOnly: true }), fixNode("filtered")],
      fixNode("thin", { interval: 60, validOnly: true }),
    ]);
    const epochs = [..."AAAAAV"].flatMap((status, second) => [rmc(second, status), gsa]);
    const payload = Buffer.concat([...epochs, nmea("GPTXT,01,01,02,bye")]);
    for (const id of ["decode", "filter"]) flow.send(id, { payload, filename: "log" });
    const expected = { all: "0 1 2 3 4 5!", filtered: "0 1 2 3 4 5!", valid: "0 1 2 3 4!", thin: "0 4!" };
    for (const [id, seconds] of Object.entries(expected)) {
      await flow.untilStatus(id, /end of file/);
      const got = await flow.untilCount(`${id}-out`, seconds.split(" ").length);
      assert.equal(
        got.map(({ payload, gnss }) => payload.time[18] + (gnss.end ? "!" : "")).join(" "),
        seconds,
      );
    }
  });

  it("gives a position the properties of its own epoch's first message", async () => {
    const flow = await runFlow([fixNode("fix")]);
    flow.send("fix", { payload: gsa, mark: "the rest of an earlier epoch" });
    for (let second = 0; second < 5; second++) {
      flow.send("fix", { payload: rmc(second), mark: second, gnss: { receivedAt: second } });
      flow.send("fix", { payload: gsa, mark: "later" });
    }
    assert.deepEqual(
      (await flow.untilCount("fix-out", 5)).map(({ payload, mark, gnss }) => [
        +payload.time[18],
        mark,
        gnss.receivedAt,
      ]),
      [0, 1, 2, 3, 4].map((second) => [second, second, second]),
    );
  });

  it("keeps the half sentences of 1,100 devices that take turns", async () => {
    const flow = await runFlow([fixNode("fix")]);
    const send = (payload, end) => {
      for (let device = 0; device < 1100; device++)
        flow.send("fix", { payload, gnss: { source: `d${device}`, end } });
    };
    send(rmc(1).slice(0, 30));
    send(rmc(1).slice(30), true);
    await until(() => flow.got["fix-out"].length === 1100);
    assert.equal(new Set(flow.got["fix-out"].map(({ payload }) => payload.name)).size, 1100);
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

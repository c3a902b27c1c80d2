const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");
const { capture } = require("../support/needs");
const { box, circle, collection } = require("../support/zones");

const HOME = circle("home", 47, 8, 100);
const fence = (settings) => ({
  id: "fence",
  type: "gnss-geofence",
  zones: collection(HOME),
  ...settings,
  wires: [["events"], ["positions"], ["zones"]],
});
const at = (second, lat, more) => ({
  payload: { name: "bike", time: `2026-01-01T00:00:0${second}.000Z`, lat, lon: 8, ...more },
});
const words = ({ got }) => got.events.map(({ payload }) => `${payload.event} ${payload.zone}`);

describe("gnss-geofence", () => {
  it("sends events, passes every position on, and says when it cannot use one", async () => {
    const flow = await runFlow([fence()]);
    await flow.untilStatus("fence", /^1 zone$/);
    const first = { ...at(1, 47, { battery: 80 }), own: "kept" };
    await flow.ask("fence", first);
    await flow.untilStatus("fence", /^in home$/);
    const [{ topic, payload, own }] = await flow.untilCount("events", 1);
    const position = { ...first.payload, zones: ["home"] };
    assert.deepEqual(
      [topic, own, payload],
      ["enter", "kept", { event: "enter", zone: "home", name: "bike", time: position.time, position }],
    );
    const unusable = [
      [at(2, 48, { valid: false }), /no fix/],
      [at(3, 48, { checked: false }), /unchecked/],
      [at(4, 0, { lon: 0 }), /no fix/],
      [at(0, 48), /late/],
    ];
    for (const [msg, status] of unusable) {
      await flow.ask("fence", msg);
      await flow.untilStatus("fence", status);
      assert.equal(flow.fills.fence, "yellow");
    }
    await flow.ask("fence", at(5, 48));
    const zones = (await flow.untilCount("positions", 6)).map((msg) => msg.payload.zones.join());
    assert.deepEqual(zones, ["home", "home", "home", "home", "home", ""]);
    assert.deepEqual(words(flow), ["enter home", "exit home"]);
    assert.equal(flow.logged("fence").length, 2);
  });

  it("keeps its devices and the zones from messages over a restart", async () => {
    const first = await runFlow([fence()]);
    await first.ask("fence", { action: "add", payload: JSON.stringify(circle("work", 48, 8, 100)) });
    await first.ask("fence", at(1, 48));
    const refused = [
      [{ action: "add", payload: [circle("good", 1, 1, 5), circle("bad", 1, 1)] }, "BAD_ZONE"],
      [{ action: "remove", payload: ["home", "nowhere"] }, "UNKNOWN_ZONE"],
      [{ payload: HOME }, "BAD_INPUT"],
      [{ action: "add", payload: { name: "shop", lat: 47, lon: 8, radius: 50 } }, "BAD_ZONE"],
      [{ action: "replace", payload: { name: "shop", lat: 47, lon: 8, radius: 50 } }, "BAD_ZONE"],
      [{ action: "remove", payload: { name: "home", lat: 47, lon: 8 } }, "BAD_INPUT"],
    ];
    for (const [msg, code] of refused) assert.equal((await first.ask("fence", msg)).error.code, code);
    await first.stop();
    const second = await runFlow([fence()], first);
    for (const msg of [at(2, 48), at(3, 47), { action: "list" }]) await second.ask("fence", msg);
    const [{ payload }] = await second.untilCount("zones", 1);
    assert.deepEqual(payload, collection(HOME, circle("work", 48, 8, 100)));
    assert.deepEqual([words(first), words(second)], [["enter work"], ["exit work", "enter home"]]);
  });

  it("warns of a radius that looks like kilometres, unless the margin is as small", async () => {
    const zones = circle("town", 47, 8, 2);
    const flow = await runFlow([
      fence(),
      fence({ id: "drawn", zones }),
      fence({ id: "rtk", zones, margin: 0.1 }),
    ]);
    await flow.ask("fence", { action: "add", payload: zones });
    for (const id of ["fence", "drawn"])
      assert.match(JSON.stringify(flow.logged(id)), /town.*only 2 m.*not kilometres/);
    assert.deepEqual(flow.logged("rtk"), []);
  });

  it("finds the crossings of a recorded car trip", async function () {
    this.timeout(60_000);
    const flow = await runFlow([
      { id: "fix", type: "gnss-fix", wires: [["fence"]] },
      fence({ zones: box("strip", -2.36, 53.3, -2.34, 53.4) }),
    ]);
    flow.send("fix", { payload: capture(this, "tracks/car-trip.ubx") });
    await flow.untilCount("positions", 872, 50_000);
    assert.deepEqual(words(flow), ["enter strip", "exit strip", "enter strip", "exit strip"]);
  });
});

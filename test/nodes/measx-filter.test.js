const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");
const { framesNamed, measx } = require("../support/frames");
const { capture, capturePath } = require("../support/needs");
const { pause, until } = require("../support/wait");

const filterNode = (settings) => ({
  id: "filter",
  type: "measx-filter",
  ...settings,
  wires: [["out"], ["why"], ["config"]],
});

async function replay(test, name, settings, speed = 0) {
  const flow = await runFlow([
    { id: "rx", type: "gnss-receiver", source: "file", path: capturePath(test, `measx/${name}.ubx`), speed },
    { id: "in", type: "gnss-in", receiver: "rx", wires: [["decode"]] },
    { id: "decode", type: "ubx-decode", names: ["RXM-MEASX", "NAV-PVT"], wires: [["filter"]] },
    filterNode(settings),
  ]);
  await flow.untilStatus("in", /end of file/, 60_000);
  await pause(50);
  await flow.stop();
  return flow.got;
}

describe("measx-filter", function () {
  this.timeout(90_000);

  for (const [name, settings, count] of [
    ["open-sky-cold-start", {}, 592],
    ["city-walk", {}, 41],
    ["dual-band", { minCno: 25 }, 0],
  ]) {
    it(`passes ${count} frames of ${name}`, async function () {
      const { out, why } = await replay(this, name, { interval: 0, ...settings });
      assert.equal(out.length, count);
      if (count === 0) assert.match(why[0].payload.reason, /^\d of 5 /);
    });
  }

  it("gives the same result at any speed", async function () {
    const outcome = async (speed) => {
      const { out, why } = await replay(this, "city-walk", { interval: 15 }, speed);
      return [
        out.map(({ payload, measurement }) => [payload, measurement]),
        why.map(({ payload }) => payload),
      ];
    };
    const [fast, paced] = [await outcome(0), await outcome(60)];
    assert.ok(fast[0].length > 1 && fast[1].length > 1);
    assert.match(fast[0].at(-1)[1].time, /^2025-09-16T/);
    assert.deepEqual(paced, fast);
  });

  it("takes bytes, and gives up what it holds when a recording ends", async function () {
    const flow = await runFlow([filterNode({ epochs: 3, fallback: "epochs" })]);
    const request = capture(this, "measx/cloudlocate-request.ubx");
    flow.send("filter", { payload: request, gnss: { source: "log", live: false, end: true } });
    const [{ payload, measurement }] = await flow.untilCount("out", 1);
    assert.ok(framesNamed(request, "RXM-MEASX").some((frame) => frame.equals(payload)));
    assert.deepEqual(measurement, { type: "RXM-MEASX", epochs: 1, satellites: 9, fallback: "epochs" });
  });

  it("acquires on a message, and times out on a live source that sends nothing", async () => {
    const flow = await runFlow([filterNode({ trigger: "message", timeout: 0.2 })]);
    await flow.ask("filter", { payload: measx() });
    await flow.ask("filter", { action: "acquire", job: 1 });
    await flow.ask("filter", { payload: measx() });
    await flow.ask("filter", { payload: Date.now(), job: 2 });
    const [why] = await flow.untilCount("why", 1);
    assert.deepEqual(
      [flow.got.out.map(({ job }) => job), why.job, why.payload.code],
      [[1], 2, "NO_MEASUREMENTS"],
    );
  });

  it("switches MEASX on and off through ubx-config", async () => {
    const flow = await runFlow([
      { id: "rx", type: "gnss-receiver", source: "simulator", model: "M10" },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["filter", "frames"]] },
      filterNode({}),
      { id: "config", type: "ubx-config", receiver: "rx", wires: [["applied"]] },
    ]);
    await flow.untilCount("applied", 2);
    const count = (topic) => flow.got.frames.filter((msg) => msg.topic === topic).length;
    const epochs = count("GGA");
    await until(() => count("GGA") >= epochs + 2);
    assert.deepEqual([flow.got.out.length, count("RXM-MEASX")], [1, 1]);
  });
});

const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { simulatorTransport } = require("../../dist/src/simulator/transport");
const { afterTest } = require("../support/clean-up");

describe("the simulator, on a computer whose clock is not set", () => {
  it("is silent, since an exception in a timer would stop Node-RED", () => {
    const device = new SimulatedReceiver("F9");
    for (const time of [60_000, Date.UTC(2080, 0)])
      assert.deepEqual([device.epoch(time).length, device.receive(encode("TIM-TP"), time).length], [0, 0]);
  });

  it("ends its link with the reason, and works once the clock is set", async () => {
    const { now } = Date;
    afterTest(() => (Date.now = now));
    const transport = simulatorTransport("F9");
    const firstEvent = () =>
      new Promise((resolve) => {
        const opening = transport.open({ data: resolve, closed: resolve }, {});
        afterTest(async () => (await opening).close());
      });
    Date.now = () => 60_000;
    assert.equal((await firstEvent()).code, "CLOCK_NOT_SET");
    Date.now = now;
    assert.match(String(await firstEvent()), /^\$GNRMC/);
  });
});

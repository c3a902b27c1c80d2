const assert = require("node:assert/strict");
const { Configurator } = require("../../dist/src/configure/configurator");
const { Reapplier } = require("../../dist/src/configure/reapplier");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { resultsOf } = require("../support/apply-rig");
const { afterTest } = require("../support/clean-up");
const { directReceiver } = require("../support/direct-receiver");
const { behaviourOf } = require("../support/simulator-behaviour");

const STEPS = {
  "RTCM after a list of protocols without it": [{ protocols: { out: ["UBX"] } }, { rtcm: "MSM4" }],
  "a system other than GPS after SBAS": [{ sbas: true }, { constellations: ["Galileo"] }],
  "a frequency too high for the earlier width": [
    { timePulse: { width: 0.2 } },
    { timePulse: { frequency: 20 } },
  ],
  "a port of which one direction was refused": [{ protocols: { UART1: { in: ["NMEA"], out: ["UBX"] } } }],
};

describe("reapplied settings bring a receiver back to where it was:", () => {
  for (const [title, steps] of Object.entries(STEPS)) {
    it(title, async () => {
      const { receiver, device } = directReceiver("F9");
      const reapplier = new Reapplier(
        receiver,
        new Configurator(receiver),
        { desired: {}, keys: {} },
        { warn() {} },
      );
      afterTest(() => reapplier.close());
      for (const wishes of steps) await reapplier.apply(readDesiredSettings(wishes), false);
      const configured = behaviourOf(device);
      device.powerCycle();
      const report = await reapplier.apply(undefined, false);
      assert.ok(!Object.values(resultsOf(report)).includes("refused"), JSON.stringify(report));
      assert.deepEqual(behaviourOf(device), configured);
    });
  }
});

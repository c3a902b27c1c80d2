const assert = require("node:assert/strict");
const { keysOf } = require("../../dist/src/simulator/config/defaults");
const { MODELS } = require("../../dist/src/simulator/models");
const { sharedPath } = require("../support/needs");
const { benchTop, named } = require("./bench-top");

describe("a simulated F10 or X20", () => {
  it("has exactly the keys of u-blox's description, as an X20", function () {
    const { configuration } = require(sharedPath(this, "spec/u-blox/u-blox-X20-HPG-2.02.json"));
    const described = Object.values(configuration).flatMap(({ items }) => Object.values(items));
    assert.deepEqual(
      keysOf(MODELS.X20).map(({ id }) => id),
      described.map(({ configKey }) => Number(configKey)).sort((a, b) => a - b),
    );
  });

  for (const model of ["F10", "X20"]) {
    it(`gives a fix, L5 signals and a pulse, as an ${model}`, () => {
      const rx = benchTop(model);
      const rates = ["NAV_PVT", "NAV_SIG", "TIM_TP"].map((name) => [`MSGOUT-UBX_${name}_UART1`, 1]);
      assert.equal(rx.set({ ...Object.fromEntries(rates), "SIGNAL-NAVIC_ENA": 1 }), "ACK");
      const epoch = rx.run();
      assert.equal(named(epoch, "NAV-PVT")[0].fields.fixType, 3);
      assert.ok(
        named(epoch, "NAV-SIG")[0].fields.sigs.some(({ gnssId, sigId }) => gnssId === 0 && sigId === 7),
      );
      assert.equal(named(epoch, "TIM-TP").length, 1);
    });
  }
});

const { burstTrial, faultTrial } = require("./trials");

describe("a fleet on Mosquitto", function () {
  this.timeout(120_000);

  it("answers a burst that is larger than the broker's queue, each with its own position", async function () {
    await burstTrial(this, { deviceCount: 100, bursts: [2000] });
  });

  it("gives every queued measurement its position when a worker is killed and the broker restarts", async function () {
    const faults = ["worker kill", "broker restart"];
    await faultTrial(this, {
      deviceCount: 3,
      faults,
      longestPauseMs: 500,
      measureEveryMs: 50,
      seed: 1,
      device: { timeout: 5 },
    });
  });
});

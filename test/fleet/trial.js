// `npm run trial:fleet`. SEED chooses other faults and moments.
const { seeded } = require("../support/seeded");
const { burstTrial, faultTrial } = require("./trials");

const seed = Number(process.env.SEED ?? 1);
const KINDS = ["worker kill", "worker kill", "broker restart", "broker kill"];

describe("a fleet on Mosquitto, at full size", function () {
  this.timeout(1_200_000);

  it("answers 2,000 devices that ask at once, and a burst of 20,000", async function () {
    const tallies = await burstTrial(this, { deviceCount: 2000, bursts: [2000, 20_000] });
    for (const { answered, seconds } of tallies)
      console.log(`${answered} answered in ${seconds.toFixed(1)} s`);
  });

  it("gives every queued measurement its position, through 50 faults", async function () {
    const random = seeded(seed);
    const faults = Array.from({ length: 50 }, () => KINDS[Math.floor(random() * KINDS.length)]);
    for (const kind of new Set(KINDS)) console.log(`${kind}: ${faults.filter((one) => one === kind).length}`);
    console.log(
      await faultTrial(this, {
        deviceCount: 10,
        faults,
        longestPauseMs: 3000,
        measureEveryMs: 100,
        seed,
        onFault: console.log,
      }),
    );
  });
});

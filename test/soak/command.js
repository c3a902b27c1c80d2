const assert = require("node:assert/strict");
const { runCleanUps } = require("../support/clean-up");

/** Runs, outside Mocha, a check that resolves with its faults, and ends all that it started. */
function runCommand(check) {
  const cleanUp = () => runCleanUps.call({ currentTest: {} });
  for (const signal of ["SIGINT", "SIGTERM"])
    process.once(signal, () => cleanUp().finally(() => process.exit(1)));
  check({ skip: () => assert.fail("The soak cannot run without it.") })
    .catch((error) => [error.message])
    .then((faults) => {
      console.log(faults.length > 0 ? faults.map((fault) => `FAILED: ${fault}`).join("\n") : "passed");
      if (faults.length > 0) process.exitCode = 1;
    })
    .finally(cleanUp);
}

module.exports = { runCommand };

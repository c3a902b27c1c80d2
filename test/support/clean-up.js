const { mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

const cleanUps = [];

/** Runs when the present test ends, last first, and is told whether it failed. */
function afterTest(cleanUp) {
  cleanUps.push(cleanUp);
}

async function runCleanUps() {
  while (cleanUps.length > 0) await cleanUps.pop()(this.currentTest.state === "failed");
}

function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "gnss-test-"));
  afterTest(() => rmSync(directory, { recursive: true, force: true, maxRetries: 3 }));
  return directory;
}

module.exports = { afterTest, runCleanUps, scratchDirectory };

const fc = require("fast-check");
const { runCleanUps } = require("./clean-up");

fc.configureGlobal({ seed: 20260101, numRuns: 100 });

exports.mochaHooks = { afterEach: runCleanUps };

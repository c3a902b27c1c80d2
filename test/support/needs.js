const { existsSync, readFileSync } = require("node:fs");
const { delimiter, join } = require("node:path");

const SHARED = process.env.GNSS_SHARED ?? join(__dirname, "../../../shared");

/** Skips the test and says why; in CI, fails it. */
function missing(test, what) {
  if (process.env.CI === "true") throw new Error(`${what} is missing`);
  console.log(`      skipped: ${what} is missing`);
  test.skip();
}

function needProgram(test, name) {
  const directories = [...process.env.PATH.split(delimiter), "/usr/sbin", "/sbin"];
  return (
    directories.map((directory) => join(directory, name)).find(existsSync) ??
    missing(test, `the program ${name}`)
  );
}

function sharedPath(test, path) {
  return existsSync(join(SHARED, path)) ? join(SHARED, path) : missing(test, `../shared/${path}`);
}

const capturePath = (test, name) => sharedPath(test, `captures/${name}`);
const capture = (test, name) => readFileSync(capturePath(test, name));
const expected = (test, name) => readFileSync(sharedPath(test, `expected/${name}`), "utf8");

module.exports = { SHARED, missing, needProgram, sharedPath, capturePath, capture, expected };

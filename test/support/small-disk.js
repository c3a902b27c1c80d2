const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { missing, needProgram } = require("./needs");

/** Runs a script of this folder in a mount namespace of its own, where `disk` holds 128 kB. Gives what it prints. */
function runWithSmallDisk(test, disk, script, ...args) {
  const unshare = needProgram(test, "unshare");
  const mount = 'mount -t tmpfs -o size=128k tmpfs "$0" && exec "$@"';
  const run = (...command) =>
    spawnSync(unshare, ["-rm", "sh", "-c", mount, disk, ...command], { encoding: "utf8", timeout: 60_000 });
  if (run("true").status !== 0) missing(test, "the right to make a mount namespace");
  const { stdout, stderr, status } = run(process.execPath, require.resolve(`./${script}`), disk, ...args);
  assert.equal(stderr, "");
  assert.equal(status, 0);
  return stdout;
}

module.exports = { runWithSmallDisk };

const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { join } = require("node:path");
const { promisify } = require("node:util");
const { scratchDirectory } = require("../support/clean-up");
const { needProgram } = require("../support/needs");

/** The data limit counts Buffers too, which the heap's does not. CPU time is the same on a loaded machine. */
const CAPS = [
  `--data=${768 * 2 ** 20}`,
  "--cpu=20",
  "--core=0",
  process.execPath,
  "--max-old-space-size=160",
];

const EXPECTED = {
  recordings: {
    "receiver's gzip bomb": /^NOT_GNSS: .* in its first 64 MiB/,
    "SentiBoard's gzip bomb": /^NOT_SENTIBOARD: .* in its first 64 MiB/,
    "receiver's gzip bomb after a frame": /^NOT_GNSS: .* for 64 MiB after the last/,
    "SentiBoard's gzip bomb after a frame": /^NOT_SENTIBOARD: .* for 64 MiB after the last/,
  },
  ephemerides: {
    "gzip bomb": /^TOO_LARGE: .*64 MB/,
    "gzip bomb in the node's thread": /^TOO_LARGE: .*64 MB/,
    "too many bytes": /^TOO_LARGE: .*64 MB/,
    "too many lines": /^TOO_LARGE: .*1000000 lines/,
    "one line of no-break spaces": /^BAD_RINEX: This is no RINEX/,
    "too large a log": /^BAD_FILE: .*256 MiB/,
    "log of a million frames": /^NO_EPHEMERIS: /,
  },
  messages: {
    "UBX payload": /^TOO_LARGE: .*8192/,
    "u-center file": /^TOO_LARGE: .*512 kB/,
    "u-center lines": /^TOO_LARGE: .*1000 messages/,
    "satpulse.toml": /256 kB/,
    "CloudLocate request": /^TOO_LARGE: .*8192/,
    "device's request": /^TOO_LARGE: .*8192/,
    "deeply nested answer": /^NO_POSITION: /,
    "epochs to solve": /^BAD_MEASUREMENT: .*100 epochs/,
    "OpenLog message": /^BAD_INPUT: .*16 MiB/,
    "OpenLog reply": /^BAD_REPLY: /,
  },
  // Shows that the cap is in force.
  cap: { "1 GiB": /allocation failed/ },
};

describe("input past a limit of size, under a cap on memory and time", () => {
  for (const [group, expected] of Object.entries(EXPECTED)) {
    it(`is refused with its reason: ${group}`, async function () {
      this.timeout(120_000);
      const command = [...CAPS, join(__dirname, "oversized.js"), group, scratchDirectory()];
      const { stdout } = await promisify(execFile)(needProgram(this, "prlimit"), command, {
        timeout: 110_000,
      });
      const outcomes = JSON.parse(stdout);
      assert.deepEqual(Object.keys(outcomes), Object.keys(expected));
      for (const [name, pattern] of Object.entries(expected)) assert.match(outcomes[name], pattern, name);
    });
  }
});

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { missing } = require("../support/needs");
const { runWithSmallDisk } = require("../support/small-disk");
const { filesIn, indicesIn, ride } = require("../support/tracks");

describe("a log on a disk of its own", function () {
  this.timeout(90_000);

  for (const [name, title] of Object.entries({
    unmounted: "waits while its disk is unmounted, and goes on in the same file",
    bound: "waits for a bind mount of the same disk",
    linked: "waits for a disk that it reaches through a link",
    restarted: "waits after a restart without its disk, until that is back or the directory is changed",
    planned: "waits for a disk in /etc/fstab that it has never seen",
    fullUserDirectory: "goes on while the user directory is full, names that disk, and saves its list later",
    bothFull: "leaves no empty file when there is no room for the list or the log",
    fullQueue: "is not blamed by CloudLocate's queue, which goes on in memory and names the full disk",
  })) {
    it(title, function () {
      if (name === "planned" && !fs.existsSync("/etc/fstab")) missing(this, "/etc/fstab");
      runWithSmallDisk(this, scratchDirectory(), "two-disks", scratchDirectory(), name);
    });
  }

  it("goes on in Node-RED when the list cannot be read, and is not green", async () => {
    const [userDir, directory] = [scratchDirectory(), scratchDirectory()];
    const record = join(userDir, "gnss/track-log/log/files.jsonl");
    fs.mkdirSync(record, { recursive: true });
    const flow = await runFlow([{ id: "log", type: "track-log", directory }], { userDir });
    flow.send("log", { payload: ride(0) });
    await flow.ask("log", { action: "flush" });
    await flow.untilStatus("log", /file list not saved/);
    assert.deepEqual(filesIn(directory).map(indicesIn), [[0]]);
    fs.rmdirSync(record);
    await flow.ask("log", { action: "flush" });
    assert.ok(fs.readFileSync(record, "utf8").includes(filesIn(directory)[0]));
  });
});

const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const { createServer } = require("node:net");
const { join } = require("node:path");
const { keepListening } = require("../../dist/src/share/listener");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { missing } = require("../support/needs");
const { shareClient } = require("../support/share");

/** Resolves with "listening" or the first error's code. */
function listen(path, access) {
  const stopping = new AbortController();
  return new Promise((resolve) => {
    const stop = () => (stopping.abort(), running);
    const owner = {
      listening: () => resolve({ outcome: "listening", stop }),
      failed: ({ code }) => resolve({ outcome: code, stop }),
      connected: (socket) => socket.end("ours"),
    };
    const running = keepListening({ path }, { group: "", mode: 0o660, ...access }, owner, stopping.signal);
    afterTest(stop);
  });
}

async function otherServer(path) {
  const server = createServer((socket) => socket.on("error", () => {}).end("theirs"));
  await once(server.listen(path), "listening");
  afterTest(() => void server.close());
  return server;
}

describe("a share's socket file", () => {
  let directory, path;
  beforeEach(() => (path = join((directory = scratchDirectory()), "gnss.sock")));

  it("has its mode from the moment that it appears, and leaves nothing behind", async () => {
    const umask = process.umask(0);
    afterTest(() => process.umask(umask));
    const modes = new Set();
    let isWatching = true;
    (function watch() {
      for (const name of fs.readdirSync(directory)) {
        const found = fs.lstatSync(join(directory, name), { throwIfNoEntry: false });
        if (found) modes.add(`${found.isSocket() ? "socket" : "folder"} ${(found.mode & 0o777).toString(8)}`);
      }
      if (isWatching) setImmediate(watch);
    })();
    const { stop } = await listen(path, { mode: 0o600 }).finally(() => (isWatching = false));
    await (await shareClient(path)).untilHas("ours");
    assert.deepEqual([...modes], ["folder 700", "socket 600"]);
    await stop();
    assert.deepEqual(fs.readdirSync(directory), []);
  });

  it("takes a group by name or number", async function () {
    const isOurs = (id) =>
      id !== process.getgid() && (process.getuid() === 0 || process.getgroups().includes(id));
    const rows = fs.readFileSync("/etc/group", "utf8").trim().split("\n");
    const [name, , id] =
      rows.map((row) => row.split(":")).find((row) => isOurs(Number(row[2]))) ??
      missing(this, "a second group");
    for (const group of [name, id]) {
      const { stop } = await listen(path, { group });
      assert.equal(fs.statSync(path).gid, Number(id));
      await stop();
    }
  });

  it("replaces a stale socket", async () => {
    const server = await otherServer(`${path}.old`);
    fs.linkSync(`${path}.old`, path);
    await once(server.close(), "close");
    assert.equal((await listen(path)).outcome, "listening");
    await (await shareClient(path)).untilHas("ours");
  });

  it("leaves a live socket alone, also one that has taken its place", async () => {
    const first = await listen(path);
    fs.rmSync(path);
    await otherServer(path);
    await first.stop();
    const second = await listen(path);
    await second.stop();
    assert.equal(second.outcome, "ADDRESS_IN_USE");
    await (await shareClient(path)).untilHas("theirs");
  });

  it("leaves a file, a link and a folder alone", async () => {
    fs.writeFileSync(path, "precious");
    fs.symlinkSync(join(directory, "nowhere"), join(directory, "link"));
    fs.mkdirSync(join(directory, "folder"));
    for (const name of ["gnss.sock", "link", "folder"])
      assert.equal((await listen(join(directory, name))).outcome, "NOT_A_SOCKET");
    assert.equal(fs.readFileSync(path, "utf8"), "precious");
    assert.deepEqual(fs.readdirSync(directory).sort(), ["folder", "gnss.sock", "link"]);
  });

  it("explains a missing folder, a long path and an unknown group", async () => {
    assert.equal((await listen(join(directory, "none", "s"))).outcome, "FOLDER_MISSING");
    assert.equal((await listen(path + "x".repeat(100))).outcome, "PATH_TOO_LONG");
    assert.equal((await listen(path, { group: "no such group" })).outcome, "GROUP_UNKNOWN");
    assert.deepEqual(fs.readdirSync(directory), []);
  });
});

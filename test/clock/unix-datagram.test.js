const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { existsSync, linkSync, readFileSync, statSync, writeFileSync } = require("node:fs");
const { stat } = require("node:fs/promises");
const { join } = require("node:path");
const { UnixDatagram } = require("../../dist/src/clock/unix-datagram");
const { startChronyd } = require("../support/chronyd");
const { afterTest, scratchDirectory } = require("../support/clean-up");

function open(path, mode = 0o600) {
  const socket = new UnixDatagram("The test", path && { path, mode });
  afterTest(() => socket.close());
  return socket;
}

describe("Unix datagram socket", () => {
  let path;
  beforeEach(() => (path = join(scratchDirectory(), "own")));

  it("is answered by chronyd", async function () {
    const chronyd = await startChronyd(this);
    const socket = open(path);
    socket.send(chronyd.socket, Buffer.concat([Buffer.from("060100000021", "hex")], 104));
    assert.equal((await socket.receive(10_000)).toString("hex", 0, 10), "06020000002100050000");
  });

  it("gives its file the mode asked for, and removes it on close", () => {
    const socket = open(path, 0o666);
    assert.equal(statSync(path).mode & 0o777, 0o666);
    socket.close();
    assert.equal(existsSync(path), false);
  });

  it("takes over a stale socket, but neither a live one nor a file", () => {
    const first = open(path);
    assert.throws(() => open(path), { code: "EADDRINUSE" });
    linkSync(path, `${path}.stale`);
    first.close();
    open(`${path}.stale`);
    writeFileSync(path, "kept");
    assert.throws(() => open(path), { code: "EADDRINUSE" });
    assert.equal(readFileSync(path, "utf8"), "kept");
  });

  it("fails at once when the other side does not read", () => {
    open(path);
    const socket = open();
    const flood = () => Array.from({ length: 100_000 }, () => socket.send(path, Buffer.of(1)));
    assert.throws(flood, { code: "EAGAIN" });
  });

  it("waits without holding pool threads, until the deadline, an abort or a close", async () => {
    const socket = open(path);
    assert.equal(await socket.receive(5), undefined);
    assert.equal(await socket.receive(600_000, AbortSignal.timeout(5)), undefined);
    const waits = Array.from({ length: 8 }, () => socket.receive(600_000));
    await stat(path);
    socket.close();
    assert.deepEqual(await Promise.all(waits), Array(8).fill(undefined));
  });

  it("is not inherited by child processes", () => {
    const inherited = () => execFileSync("ls", ["/proc/self/fd"], { encoding: "utf8" });
    const before = inherited();
    open(path);
    assert.equal(inherited(), before);
  });

  it("refuses a path that the kernel would cut short", () => {
    for (const bad of ["", `${path}\0x`, `${path}${"é".repeat(54)}`]) {
      assert.throws(() => open().send(bad, Buffer.of(1)), { code: "BAD_SOCKET_PATH" });
    }
  });
});

const assert = require("node:assert/strict");
const { appendFileSync, existsSync, rmSync } = require("node:fs");
const files = require("node:fs/promises");
const { join } = require("node:path");
const { EphemerisStore } = require("../../dist/src");
const { SavedStore } = require("../../dist/src/locator/saved-store");
const { SnapshotService } = require("../../dist/src/locator/service");
const { WatchedPath } = require("../../dist/src/locator/watched-path");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { useVirtualTime } = require("../support/virtual-time");
const { until } = require("../support/wait");

describe("a watched path", () => {
  /** A folder with one file. Each reading takes a second, and fails while `isBad` is set. */
  function watch() {
    const time = useVirtualTime();
    const folder = scratchDirectory();
    const rig = { file: join(folder, "log"), events: [], isBad: false };
    const reader = {
      async take() {
        rig.events.push("read");
        await time.pass(1000);
        if (rig.isBad) throw new Error("no ephemerides");
      },
      failed: () => rig.events.push("failed"),
      mended: () => rig.events.push("mended"),
    };
    const watched = new WatchedPath(folder, reader, new AbortController().signal);
    rig.lookAfter = async (ms, change = () => appendFileSync(rig.file, "more")) => {
      await time.pass(ms);
      change();
      await watched.look();
      return rig.events.splice(0);
    };
    return rig;
  }
  const nothing = () => undefined;

  it("lets a growing file rest, and then reads what it missed", async () => {
    const { lookAfter } = watch();
    assert.deepEqual(await lookAfter(0), ["read"]);
    assert.deepEqual(await lookAfter(2000), []);
    assert.deepEqual(await lookAfter(9000, nothing), ["read"]);
    assert.deepEqual(await lookAfter(60_000, nothing), []);
  });

  it("tells of a lasting fault once, and of its end", async () => {
    const rig = watch();
    rig.isBad = true;
    assert.deepEqual(await rig.lookAfter(0), ["read", "failed"]);
    assert.deepEqual(await rig.lookAfter(60_000), ["read"]);
    rig.isBad = false;
    assert.deepEqual(await rig.lookAfter(60_000), ["read", "mended"]);
    rig.isBad = true;
    assert.deepEqual(await rig.lookAfter(60_000), ["read", "failed"]);
    assert.deepEqual(await rig.lookAfter(0, () => rmSync(rig.file)), ["mended"]);
  });

  it("does not hold back measurements for good when its drive hangs", async () => {
    const { runUntil } = useVirtualTime();
    const { stat } = files;
    files.stat = () => new Promise(nothing);
    afterTest(() => (files.stat = stat));
    const service = new SnapshotService({ waitMs: 0, queueLimit: 1, path: "hung" }, { changed: nothing });
    afterTest(() => service.close());
    const solving = service.solve({ body: Buffer.alloc(12, 1), name: "" });
    // Keeps the virtual time going while the queue works.
    setInterval(nothing, 1000);
    const late = new Promise((resolve) => setTimeout(resolve, 120_000));
    await assert.rejects(runUntil(Promise.race([solving, late])), { code: "COMPACT_FORMAT" });
  });
});

describe("saved ephemerides", () => {
  it("are written a minute after the first change, however late that comes", async () => {
    const { pass } = useVirtualTime();
    const path = join(scratchDirectory(), "saved.gz");
    const store = new EphemerisStore();
    const saved = new SavedStore(store, path, assert.fail);
    // As after loading the file, when there is nothing new to write.
    saved.changed();
    await pass(120_000);
    const model = { gnssId: 0, sentAt: 1e9, alpha: [1e-8, 0, 0, 0], beta: [1e5, 0, 0, 0] };
    store.import({ ...store.export(), ionosphere: [model] });
    saved.changed();
    await pass(61_000);
    await until(() => existsSync(path));
  });
});

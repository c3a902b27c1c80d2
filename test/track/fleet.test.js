const assert = require("node:assert/strict");
const { join } = require("node:path");
const { FileIndex } = require("../../dist/src/track/file-index");
const { scratchDirectory } = require("../support/clean-up");
const { filesIn, indicesIn, loggerIn, range, ride, START } = require("../support/tracks");

const turns = (names, seconds) => seconds.flatMap((second) => names.map((name) => ride(second, { name })));
const devices = (count) => range(count).map((index) => `device${index}`);

describe("a fleet in TrackLogger", function () {
  this.timeout(60_000);
  let home;
  beforeEach(() => (home = scratchDirectory()));
  const contents = () => filesIn(join(home, "tracks")).map(indicesIn);

  it("gives 1,100 devices that take turns one file each", async () => {
    const logger = loggerIn(home);
    logger.log(turns(devices(1100), range(3)));
    await logger.close();
    assert.deepEqual(contents(), Array(1100).fill(range(3)));
  });

  it("loses no point beyond its limit, keeps most files going, and says so once", async () => {
    const told = [];
    const logger = loggerIn(home, { maxSources: 50 }, { overflowed: (what) => told.push(what) });
    logger.log(turns(devices(51), range(10)));
    await logger.close();
    assert.equal(contents().flat().length, 510);
    assert.ok(contents().length < 150);
    assert.deepEqual(told, ["sources"]);
  });

  it("keeps devices apart whose files would have the same name", async () => {
    const names = ["Bike", "bike", "a/b", "a:b", ...range(40).map((count) => `x${"?".repeat(count)}`)];
    const logger = loggerIn(home);
    logger.log(turns(names, range(2)));
    await logger.close();
    assert.deepEqual(contents(), Array(names.length).fill(range(2)));
    assert.deepEqual(
      logger.finished.map(({ points }) => points),
      Array(names.length).fill(2),
    );
  });

  it("puts yesterday's backlog into one file when it comes between new positions", async () => {
    const logger = loggerIn(home);
    const seconds = range(5).flatMap((second) => [second, second - 86_400]);
    logger.log(seconds.map((second) => ride(second, { origin: "snapshot" })));
    await logger.close();
    assert.deepEqual(contents(), [range(5, -86_400), range(5)]);
  });

  it("does not mend the files of a logger that is still closing", async () => {
    const old = loggerIn(home);
    old.log(turns(devices(50), [0]));
    await old.flush();
    old.log(turns(devices(50), [1]));
    const closed = old.close();
    const next = loggerIn(home);
    await Promise.all([closed, next.close()]);
    assert.deepEqual(next.finished, []);
    assert.deepEqual(contents(), Array(50).fill(range(2)));
  });

  it("forgets only finished files when its list is full", async () => {
    const index = new FileIndex(join(home, "files.jsonl"), 100);
    await index.load();
    const entry = (path, header) => ({ path, header, format: "gpx", size: 1, modified: START });
    await Promise.all(
      [entry("open", ""), ...devices(150).map((path) => entry(path))].map((e) => index.set(e)),
    );
    assert.ok(index.hasOverflowed && index.entries.size <= 100);
    assert.deepEqual(
      ["open", "device0", "device149"].map((path) => index.entries.has(path)),
      [true, false, true],
    );
  });
});

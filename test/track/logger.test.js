const assert = require("node:assert/strict");
const fs = require("node:fs");
const { basename, join } = require("node:path");
const { text } = require("node:stream/consumers");
const { fileTemplate } = require("../../dist/src/track/file-name");
const { registerLogger, listTracks, openTrack } = require("../../dist/src/track/registry");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { nmea, splitFrames } = require("../support/frames");
const { filesIn, indicesIn, loggerIn, range, ride, segmentsIn, START } = require("../support/tracks");

const [textFrame] = splitFrames(nmea("GPTXT,01,01,02,hello"));
const rides = (seconds, changes) => seconds.map((second) => ride(second, changes));

describe("TrackLogger", () => {
  let home, tracks;
  beforeEach(() => {
    home = scratchDirectory();
    tracks = join(home, "tracks");
  });

  async function logAll(positions, options) {
    const logger = loggerIn(home, options);
    logger.log(positions);
    await logger.close();
    return logger.finished;
  }
  const segmentSizes = ([{ path }]) => segmentsIn(path).map(({ length }) => length);

  it("starts a file at midnight", async () => {
    const files = await logAll(rides(range(4, 16 * 3600 - 2)));
    assert.deepEqual(
      files.map(({ name, points, reason }) => [name, points, reason]),
      [
        ["bike_2026-03-15_235958.gpx", 2, "day"],
        ["bike_2026-03-16_000000.gpx", 2, "closed"],
      ],
    );
  });

  it("starts one file at midnight, even if a stall of the host makes a frame seem later than it is", async () => {
    const logger = loggerIn(home, { format: "nmea" });
    const midnight = 16 * 3600;
    for (const [second, frameDelay] of [
      [-2, 0],
      [-1, 1100],
      [-0.5, 0],
      [0, 0],
    ]) {
      logger.position(ride(midnight + second), START);
      logger.frame(textFrame, { source: "bike", live: true }, START + frameDelay);
    }
    await logger.close();
    assert.deepEqual(
      logger.finished.map(({ frames }) => frames),
      [1, 3],
    );
  });

  it("names a raw log by its recording's date, when that is played at its own pace", async () => {
    const logger = loggerIn(home, { format: "nmea" });
    const now = Date.UTC(2030, 0);
    logger.frame(textFrame, { source: "bike", live: false }, now);
    logger.tick(now + 900);
    logger.position(ride(0), now + 1000);
    logger.tick(now + 1900);
    await logger.close();
    assert.equal(logger.finished[0].name, "bike_2026-03-15_080000.log");
  });

  it("still knows its files after their disk was away", async () => {
    await logAll([ride(0)]);
    fs.renameSync(tracks, join(home, "away"));
    await logAll([], { keepBytes: 1 });
    fs.renameSync(join(home, "away"), tracks);
    await logAll([], { keepBytes: 1 });
    assert.deepEqual(filesIn(tracks), []);
  });

  it("keeps each file within its size, and loses nothing between them", async () => {
    const files = await logAll(rides(range(100)), { maxFileBytes: 4000 });
    assert.ok(
      files.length > 4 && files.every(({ path, size }) => size <= 4000 && fs.statSync(path).size === size),
    );
    assert.deepEqual(
      files.flatMap(({ path }) => indicesIn(path)),
      range(100),
    );
  });

  it("gives each trip a file, with its start and without the night between", async () => {
    const parked = rides(range(1000, 30), { lat: ride(30).lat, speed: 0 });
    const onward = range(30, 1).map((step) => ride(1029 + step, { lat: ride(30 + step).lat }));
    const [first, second, ...rest] = await logAll([...rides(range(30)), ...parked, ...onward], {
      tripPauseMs: 60_000,
    });
    assert.deepEqual([first.reason, first.points, second.points, rest], ["trip", 90, 49, []]);
    assert.deepEqual([...new Set(indicesIn(second.path))], range(31, 30));
  });

  it("ends the trip of a source that has gone silent", async () => {
    const logger = loggerIn(home, { tripPauseMs: 60_000 });
    logger.log(rides(range(5)));
    logger.tick(START + 60_000);
    await logger.close();
    assert.deepEqual(
      logger.finished.map(({ reason }) => reason),
      ["trip"],
    );
  });

  it("breaks the track at a silence, by the source's own pace or a given limit", async () => {
    assert.deepEqual(segmentSizes(await logAll(rides([0, 1, 2, 60, 61]))), [3, 2]);
    assert.deepEqual(segmentSizes(await logAll(rides([0, 600, 1200, 9000, 9600]))), [3, 2]);
    assert.deepEqual(segmentSizes(await logAll(rides([0, 1, 2, 60, 61]), { gapMs: 100_000 })), [5]);
  });

  it("thins by time or distance, which makes no gaps", async () => {
    assert.deepEqual(segmentSizes(await logAll(rides(range(100)), { intervalMs: 30_000 })), [4]);
    assert.deepEqual(indicesIn((await logAll(rides(range(12)), { distance: 50 }))[0].path), [0, 5, 10]);
  });

  it("never overwrites a file, even when two loggers want one name", async () => {
    fs.mkdirSync(tracks);
    fs.writeFileSync(join(tracks, "ride.gpx"), "mine");
    await Promise.all(
      ["a", "b"].map((id, index) => logAll([ride(index)], { template: "ride", indexPath: join(home, id) })),
    );
    assert.equal(fs.readFileSync(join(tracks, "ride.gpx"), "utf8"), "mine");
    assert.deepEqual(
      ["ride-2.gpx", "ride-3.gpx"].flatMap((name) => indicesIn(join(tracks, name))).sort(),
      [0, 1],
    );
  });

  it("stays inside its directory", async () => {
    for (const template of ["../x", "/etc/x", "a/../../x", "a\\..\\x", "C:x", "a//b", "{nmae}", "a\0"]) {
      assert.throws(() => fileTemplate(template, "fileName"), { code: "BAD_SETTING" }, template);
    }
    const [file] = await logAll([ride(0, { name: ".." })], { template: "{year}/{name}/{day}" });
    assert.equal(file.path, join(tracks, "2026/gnss/15.gpx"));
    const elsewhere = scratchDirectory();
    fs.symlinkSync(elsewhere, join(tracks, "bike"));
    await assert.rejects(logAll([ride(0)], { template: "{name}/a/b" }), /leads out of/);
    assert.deepEqual(fs.readdirSync(elsewhere), []);
  });

  it("deletes only its own unchanged files, oldest first, across restarts", async () => {
    const files = await logAll(rides(range(5)), { maxFileBytes: 1 });
    const unknownSetting = join(tracks, "bike_2020-01-01_000000.gpx");
    fs.copyFileSync(files[0].path, unknownSetting);
    fs.appendFileSync(files[0].path, "<!-- keep -->");
    await logAll([], { keepBytes: 2.5 * files[1].size });
    assert.deepEqual(filesIn(tracks), [unknownSetting, files[0].path, files[3].path, files[4].path]);
    await logAll([], { keepMs: 86_400_000 });
    assert.equal(filesIn(tracks).length, 4);
    await logAll([], { keepMs: -Infinity });
    assert.deepEqual(filesIn(tracks), [unknownSetting, files[0].path]);
  });

  it("goes on in a new file when its file is taken away", async () => {
    const logger = loggerIn(home);
    logger.log(rides([0, 1]));
    await logger.flush();
    fs.rmSync(tracks, { recursive: true });
    logger.log(rides([2, 3]));
    await logger.close();
    assert.deepEqual(filesIn(tracks).map(indicesIn), [[2, 3]]);
  });

  it("holds a bounded amount while it cannot write, and shows what it lost as a gap", async () => {
    fs.writeFileSync(tracks, "in the way");
    const logger = loggerIn(home, { maxWaitingBytes: 1200 });
    logger.log(rides(range(3)));
    await logger.flush();
    assert.equal(logger.problem.code, "CANNOT_WRITE");
    assert.throws(() => logger.log([ride(3)]), { code: "QUEUE_FULL" });
    fs.rmSync(tracks);
    await logger.flush();
    logger.log([ride(4)]);
    await logger.close();
    assert.deepEqual(segmentSizes(logger.finished), [3, 1]);
  });

  it("reads a record whose last line is torn, and refuses one of a later version", async () => {
    const record = join(home, "files.jsonl");
    await logAll([ride(0)]);
    fs.appendFileSync(record, '\n{"path":"/a');
    await logAll([ride(1)]);
    await logAll([], { keepBytes: 1 });
    assert.deepEqual(filesIn(tracks), []);
    fs.writeFileSync(record, '{"version":2}');
    await assert.rejects(logAll([ride(0)]), /newer version/);
    assert.equal(fs.readFileSync(record, "utf8"), '{"version":2}');
  });

  it("lists its own files only, and serves a growing one whole", async () => {
    const [old] = await logAll([ride(0)]);
    fs.writeFileSync(join(tracks, "stranger.gpx"), "");
    const logger = loggerIn(home, { format: "geojson" });
    const leave = registerLogger(logger.registered("rides"));
    afterTest(() => (leave(), logger.close()));
    logger.log(rides([1, 2]));
    await logger.flush();
    const [growing, finished, ...rest] = await listTracks();
    assert.deepEqual(
      [growing.format, growing.logger, finished.name, rest],
      ["geojson", "rides", basename(old.path), []],
    );
    logger.log([ride(3)]);
    const { stream, mediaType } = await openTrack(growing.id);
    logger.log(rides([4, 5]));
    await logger.flush();
    assert.equal(mediaType, "application/geo+json");
    assert.equal(JSON.parse(await text(stream)).features[0].geometry.coordinates.length, 3);
    assert.equal(await text((await openTrack(finished.id)).stream), fs.readFileSync(old.path, "utf8"));
    fs.renameSync(old.path, join(home, "moved"));
    fs.symlinkSync(join(home, "moved"), old.path);
    for (const id of [finished.id, old.path, "stranger.gpx"]) assert.equal(await openTrack(id), undefined);
    leave();
    assert.deepEqual(await listTracks(), []);
  });
});

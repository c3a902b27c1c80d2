const assert = require("node:assert/strict");
const { spawn, spawnSync } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { join } = require("node:path");
const { FORMATS } = require("../../dist/src/track/formats");
const { repair } = require("../../dist/src/track/repair");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { ACK, nmea } = require("../support/frames");
const { missing, needProgram } = require("../support/needs");
const { filesIn, indicesIn, lint, loggerIn, POINT_FORMATS, range, ride } = require("../support/tracks");
const { pause } = require("../support/wait");

/** A file as it stands after each of `seconds` has been written. Second 100 starts a segment. */
async function stagesOf(format, seconds) {
  const home = scratchDirectory();
  const logger = loggerIn(home, { format });
  const stages = [];
  for (const second of seconds) {
    logger.log([ride(second)]);
    await logger.flush();
    stages.push(fs.readFileSync(filesIn(join(home, "tracks"))[0]));
  }
  await logger.close();
  return stages;
}

async function mended(path, format, content) {
  fs.writeFileSync(path, content);
  const size = await repair(path, FORMATS[format], FORMATS[format].header?.("bike") ?? "");
  return size && fs.readFileSync(path);
}

describe("track files after a fault", function () {
  this.timeout(180_000);

  for (const format of POINT_FORMATS) {
    it(`mends ${format} that is cut at any byte, or whose last write stopped at any byte`, async function () {
      const directory = scratchDirectory();
      const pathOf = (name) => join(directory, `${name}.${FORMATS[format].extension}`);
      const seconds = [0, 1, 100];
      const stages = await stagesOf(format, seconds);
      stages.forEach((stage, index) => {
        fs.writeFileSync(pathOf(index), stage);
        assert.deepEqual(indicesIn(pathOf(index)), seconds.slice(0, index + 1));
      });
      lint(needProgram(this, "xmllint"), filesIn(directory));
      const [, before, whole] = stages;
      const lengths = stages.map((stage) =>
        format === "csv" ? stage.length : stage.lastIndexOf("\n", -2) + 1,
      );
      for (let cut = 0; cut <= whole.length; cut++) {
        const wanted = stages[lengths.findLastIndex((length) => length <= cut)] ?? 0;
        const torn = [whole.subarray(0, cut)];
        if (cut >= lengths[1] && cut < before.length)
          torn.push(Buffer.concat([torn[0], before.subarray(cut)]));
        if (cut % 16 === 0) torn.push(Buffer.concat([torn[0]], whole.length));
        for (const content of torn)
          assert.deepEqual(await mended(pathOf("cut"), format, content), wanted, `at ${cut}`);
      }
      const laterBlockOnly = Buffer.concat([
        before,
        Buffer.alloc(format === "csv" ? 9 : 0),
        whole.subarray(before.length + 9),
      ]);
      assert.deepEqual(await mended(pathOf("cut"), format, laterBlockOnly), before);
    });
  }

  it("cuts a raw log back to its last whole frame", async () => {
    const path = join(scratchDirectory(), "raw");
    for (const [format, frame] of [
      ["ubx", ACK],
      ["nmea", nmea("GNGGA,,,,,,0,00,99.99,,,,,,")],
    ]) {
      const good = Buffer.concat([frame, frame]);
      for (let cut = 0; cut < frame.length - 2; cut++) {
        assert.deepEqual(await mended(path, format, Buffer.concat([good, frame.subarray(0, cut)])), good);
      }
    }
  });

  it("leaves alone a file that somebody has edited since", async () => {
    const path = join(scratchDirectory(), "edited.gpx");
    const text = (await stagesOf("gpx", [0, 1, 2])).at(-1).toString();
    for (const edited of [text.replace("bike", "holiday"), text.replace("</trkpt>\n", "$&\n"), "notes\n"]) {
      assert.equal(await mended(path, "gpx", edited), undefined);
      assert.equal(fs.readFileSync(path, "utf8"), edited);
    }
  });

  it("loses no written point in 50 kills, and every file opens after a restart", async function () {
    const xmllint = needProgram(this, "xmllint");
    const home = scratchDirectory();
    const promised = [];
    for (let run = 0; run < 50; run++) {
      const from = run * 1000;
      const child = spawn(process.execPath, [require.resolve("../support/track-writer"), home, from], {
        stdio: ["ignore", "pipe", "inherit"],
      });
      afterTest(() => child.kill("SIGKILL"));
      const closed = once(child, "close");
      let output = "";
      child.stdout.on("data", (text) => (output += text));
      await Promise.race([once(child.stdout, "data"), closed]);
      await pause(Math.random() * 30);
      child.kill("SIGKILL");
      assert.equal((await closed)[1], "SIGKILL");
      promised.push(...range(Number(output.trim().split("\n").at(-1)) - from, from));
    }
    for (const format of POINT_FORMATS) {
      const logger = loggerIn(join(home, format), { format });
      await logger.close();
      const files = filesIn(join(home, format, "tracks"));
      lint(xmllint, files);
      const all = files.flatMap(indicesIn);
      const found = new Set(all);
      assert.equal(found.size, all.length);
      assert.deepEqual(
        promised.filter((index) => !found.has(index)),
        [],
      );
    }
  });

  it("keeps the file whole on a full disk, and catches up once there is room", function () {
    const [unshare, xmllint] = [needProgram(this, "unshare"), needProgram(this, "xmllint")];
    const [disk, out] = [scratchDirectory(), scratchDirectory()];
    const script = 'mount -t tmpfs -o size=128k tmpfs "$0" && exec "$@"';
    const onSmallDisk = (...command) =>
      spawnSync(unshare, ["-rm", "sh", "-c", script, disk, ...command], {
        encoding: "utf8",
        timeout: 60_000,
      });
    if (onSmallDisk("true").status !== 0) missing(this, "the right to make a mount namespace");
    const result = onSmallDisk(process.execPath, require.resolve("../support/track-full-disk"), disk, out);
    assert.deepEqual([result.stderr, result.stdout], ["", "DISK_FULL\n"]);
    const [full, freed] = [filesIn(join(out, "full")), filesIn(join(out, "freed"))];
    lint(xmllint, [...full, ...freed]);
    assert.deepEqual(full.map(indicesIn), [range(10)]);
    assert.deepEqual(freed.map(indicesIn), [range(110), range(10, 110)]);
  });
});

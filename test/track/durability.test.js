const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const { join } = require("node:path");
const { FORMATS } = require("../../dist/src/track/formats");
const { repair } = require("../../dist/src/track/repair");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { ACK, nmea } = require("../support/frames");
const { needProgram } = require("../support/needs");
const { runWithSmallDisk } = require("../support/small-disk");
const { filesIn, indicesIn, lint, loggerIn, POINT_FORMATS, range, ride } = require("../support/tracks");
const { pause } = require("../support/wait");

/** A file as it stands after each of `seconds` has been written. Second 100 starts a segment. */
async function stagesOf(format, seconds, changesAt) {
  const home = scratchDirectory();
  const logger = loggerIn(home, { format });
  const stages = [];
  for (const second of seconds) {
    logger.log([ride(second, changesAt?.(second))]);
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

  for (const format of ["kml", "geojson"]) {
    it(`mends ${format} whose write across 180° stopped at any byte`, async () => {
      const path = join(scratchDirectory(), "cut");
      const lons = [179.9991234, -179.9991234, -179.9981234, 179.9971234];
      const stages = await stagesOf(format, range(4), (second) => ({ lon: lons[second] }));
      const lengths = stages.map((stage) => stage.lastIndexOf("\n", -2) + 1);
      for (const step of [1, 2, 3]) {
        const [before, after] = stages.slice(step - 1);
        for (let cut = lengths[step - 1]; cut < lengths[step]; cut++) {
          const torn = Buffer.concat([after.subarray(0, cut), before.subarray(cut)]);
          const isWhole = torn[lengths[step] - 1] === 0x0a && cut === lengths[step] - 1;
          assert.deepEqual(await mended(path, format, torn), isWhole ? after : before, `at ${cut}`);
        }
      }
    });
  }

  it("mends the KML that release 0.1.0 left unfinished", async () => {
    const home = scratchDirectory();
    const released = (name) => fs.readFileSync(join(__dirname, "../fixtures/0.1.0", name), "utf8");
    const record = released("files.jsonl").replaceAll("/home/pi", home).split("\n");
    fs.writeFileSync(
      join(home, "files.jsonl"),
      `${record[0]}\n${record.find((line) => line.includes("gx:Track"))}`,
    );
    const [path, whole] = [join(home, "tracks/kml.kml"), released("tracks/kml.kml")];
    fs.mkdirSync(join(home, "tracks"));
    fs.writeFileSync(path, `${whole.slice(0, whole.lastIndexOf("</gx:Track>"))}<when>2026-0`);
    await loggerIn(home, { format: "kml" }).close();
    assert.equal(fs.readFileSync(path, "utf8"), whole);
  });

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
    const xmllint = needProgram(this, "xmllint");
    const [disk, out] = [scratchDirectory(), scratchDirectory()];
    assert.equal(runWithSmallDisk(this, disk, "track-full-disk", out), "DISK_FULL\n");
    const [full, freed] = [filesIn(join(out, "full")), filesIn(join(out, "freed"))];
    lint(xmllint, [...full, ...freed]);
    assert.deepEqual(full.map(indicesIn), [range(10)]);
    assert.deepEqual(freed.map(indicesIn), [range(110), range(10, 110)]);
  });
});

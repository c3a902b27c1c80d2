const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, truncateSync, writeFileSync } = require("node:fs");
const { basename, dirname, join } = require("node:path");
const { encode } = require("../../dist/src");
const { listTracks } = require("../../dist/src/track/registry");
const { scratchDirectory } = require("../support/clean-up");
const { positionsIn } = require("../support/fixes");
const { runFlow } = require("../support/flow");
const { nmea, splitFrames } = require("../support/frames");
const { capture, expected, needProgram } = require("../support/needs");
const { filesIn, indicesIn, lint, POINT_FORMATS, range, ride, segmentsIn } = require("../support/tracks");
const { until } = require("../support/wait");

const logNode = (format, settings) => ({
  id: format,
  type: "track-log",
  format,
  timeZone: "utc",
  wires: [["out"]],
  ...settings,
});
const sent = (flow, topic) => flow.got.out.filter((msg) => msg.topic === topic).map(({ payload }) => payload);
const untilFiles = (flow, count) =>
  until(() => sent(flow, "file").length >= count && sent(flow, "file"), 60_000);

async function logInEveryFormat(payloads, fileCount = POINT_FORMATS.length) {
  const flow = await runFlow(POINT_FORMATS.map((format) => logNode(format)));
  for (const format of POINT_FORMATS) {
    for (const payload of payloads) flow.send(format, { payload });
    await flow.ask(format, { action: "rotate" });
  }
  assert.deepEqual(flow.errors, []);
  return { flow, files: await untilFiles(flow, fileCount) };
}

/** Every point that GPSBabel finds, as a row of named columns. */
function readBack(gpsbabel, { path, format, points }) {
  const type = { csv: "unicsv", "geojson-points": "geojson", "kml-points": "kml" }[format] ?? format;
  const arePlaces = format.endsWith("-points") || (format === "kml" && points === 1);
  const transform = format === "geojson" ? "rte" : arePlaces && "wpt";
  const asTrack = transform ? ["-x", `transform,trk=${transform},del`] : [];
  const args = ["-t", "-i", type, "-f", path, ...asTrack, "-o", "unicsv,utc=0", "-F", "-"];
  const [names, ...rows] = execFileSync(gpsbabel, args, { encoding: "utf8" })
    .trim()
    .split(/\r?\n/)
    .map((row) => row.split(","));
  return rows.map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}

describe("track-log", function () {
  this.timeout(120_000);

  for (const [name, count] of [
    ["car-trip", 872],
    ["walk-4hz", 536],
  ]) {
    it(`logs ${name} so that GPSBabel reads back every point`, async function () {
      const [gpsbabel, xmllint] = [needProgram(this, "gpsbabel"), needProgram(this, "xmllint")];
      const recording = capture(this, `tracks/${name}.ubx`);
      const formats = [...POINT_FORMATS, "ubx"];
      const flow = await runFlow(formats.map((format) => logNode(format, { reportInterval: 600 })));
      for (const format of formats) flow.send(format, { payload: recording, filename: name });
      const files = await untilFiles(flow, formats.length);
      lint(
        xmllint,
        files.map(({ path }) => path),
      );
      const positions = positionsIn(recording);
      for (const file of files) {
        assert.ok(file.name.includes(positions[0].time.slice(0, 10)), file.name);
        if (file.format === "ubx") {
          assert.ok(
            readFileSync(file.path).equals(Buffer.concat(splitFrames(recording).map(({ raw }) => raw))),
          );
          continue;
        }
        const rows = readBack(gpsbabel, file);
        assert.deepEqual([file.format, rows.length, file.points], [file.format, count, count]);
        rows.forEach(({ Latitude, Longitude, Altitude, Date: date, Time }, index) => {
          const { lat, lon, alt, time } = positions[index];
          assert.ok(Math.abs(Latitude - lat) < 1e-6 && Math.abs(Longitude - lon) < 1e-6, file.format);
          if (file.format.startsWith("geojson")) return;
          assert.ok(Math.abs(Altitude - alt) < 0.06, file.format);
          if (file.format === "kml") return;
          // GPSBabel's CSV reader may drop the fraction of a second.
          const error = Math.abs(Date.parse(`${date.replaceAll("/", "-")}T${Time}Z`) - Date.parse(time));
          assert.ok(
            error < (file.format === "csv" ? 1000 : 1),
            `${file.format}: ${date} ${Time} for ${time}`,
          );
        });
      }
      assert.deepEqual(
        sent(flow, "trip")
          .filter(({ final }) => final)
          .map(({ points }) => points),
        formats.map(() => count),
      );
      assert.deepEqual(flow.errors, []);
    });
  }

  it("takes frames, decoded messages and fixes, and logs NMEA as a .log that GPSBabel reads", async function () {
    const gpsbabel = needProgram(this, "gpsbabel");
    const sentences = range(10).map((second) =>
      nmea(`GPRMC,08150${second}.00,A,4700.0${second},N,00830.00,E,20.0,0.0,150326,,,A`),
    );
    const path = join(scratchDirectory(), "card.txt");
    writeFileSync(path, Buffer.concat(sentences.flatMap((sentence) => [encode("MON-VER"), sentence])));
    const flow = await runFlow([
      { id: "r", type: "gnss-receiver", name: "gnss", source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "r", wires: [["nmea", "decode", "fix", "kml"]] },
      { id: "decode", type: "ubx-decode", wires: [["gpx"]] },
      { id: "fix", type: "gnss-fix", wires: [["csv", "kml"]] },
      ...["nmea", "gpx", "csv", "kml"].map((format) => logNode(format)),
    ]);
    await untilFiles(flow, 4);
    await flow.untilStatus("csv", /end of file/);
    const [file, ...tracks] = ["nmea", "gpx", "csv", "kml"].map((wanted) =>
      sent(flow, "file").find(({ format }) => format === wanted),
    );
    for (const { points, segments, reason } of tracks)
      assert.deepEqual([points, segments, reason], [10, 1, "end"]);
    await flow.ask("kml", { action: "rotate" });
    assert.equal(sent(flow, "file").length, 4);
    assert.equal(file.name, "gnss_2026-03-15_081500.log");
    assert.deepEqual(readFileSync(file.path), Buffer.concat(sentences));
    assert.equal(readBack(gpsbabel, file).length, 10);
  });

  it("thins a replay of GGA alone by its time of day, here or in gnss-fix", async () => {
    const path = join(__dirname, "../inputs/gga-only.nmea");
    const flow = await runFlow([
      { id: "r", type: "gnss-receiver", name: "gnss", source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "r", wires: [["fix", "gpx"]] },
      { id: "fix", type: "gnss-fix", interval: 5, wires: [["csv"]] },
      logNode("gpx", { interval: 5 }),
      logNode("csv"),
    ]);
    for (const { points, segments } of await untilFiles(flow, 2))
      assert.deepEqual([points, segments], [7, 1]);
  });

  for (const [name, count] of [
    ["ublox-neo-m9n-nmea", 61],
    ["ublox-zed-f9t-ubx_nmea_l5", 9],
  ]) {
    it(`logs the NMEA of ${name} so that GPSBabel finds the receiver's track`, async function () {
      const gpsbabel = needProgram(this, "gpsbabel");
      const recording = capture(this, `receivers/${name}.log`);
      const flow = await runFlow([{ id: "decode", type: "ubx-decode", wires: [["nmea"]] }, logNode("nmea")]);
      flow.send("decode", { payload: recording, filename: name });
      const [file] = await untilFiles(flow, 1);
      const sentences = recording.toString("latin1").match(/\$[A-Z]{4,5},[ -~]*\*[\dA-F]{2}\r?\n/g);
      assert.equal(readFileSync(file.path, "latin1"), sentences.join(""));
      const fixes = expected(this, `fixes/${name}.jsonl`).trim().split("\n").map(JSON.parse);
      const rows = readBack(gpsbabel, file);
      const timeOf = ({ Date: date, Time }) => `${date.replaceAll("/", "-")}T${Time}.000Z`;
      assert.deepEqual([rows.length, timeOf(rows.at(-1))], [count, fixes.at(-1).time]);
      // Where RMC comes before GGA, as from u-blox, GPSBabel gives each time the place of the epoch before.
      fixes.slice(1).forEach(({ time }, before) => {
        const { Latitude, Longitude } = rows.find((row) => timeOf(row) === time);
        const { lat, lon } = fixes[before];
        assert.ok(Math.abs(Latitude - lat) < 1e-6 && Math.abs(Longitude - lon) < 1e-6, time);
      });
    });
  }

  it("logs a file's rows into one track, and takes no unchecked frame for a position", async () => {
    const flow = await runFlow([logNode("gpx")]);
    for (const second of range(3)) flow.send("gpx", { payload: ride(second), filename: "rows.csv" });
    await flow.ask("gpx", { payload: { iTOW: 1, lat: 0, lon: 0, fixType: 0 }, gnss: {} });
    await flow.ask("gpx", { action: "rotate" });
    await untilFiles(flow, 1);
    assert.deepEqual(filesIn(join(flow.userDir, "gnss/tracks")).map(indicesIn), [[0, 1, 2]]);
  });

  it("logs no point without a fix, breaks the track there, and keeps a real fix at 0, 0", async () => {
    const hasFix = (second) => (second >= 60 && second < 70) || second >= 100;
    const place = { lat: undefined, lon: undefined };
    const { files } = await logInEveryFormat(
      range(110).map((second) =>
        ride(second, hasFix(second) ? { lat: 0, lon: 0 } : { valid: false, mode: "none", ...place }),
      ),
    );
    const segment = range(10).map(() => ({ lat: 0, lon: 0 }));
    for (const { path } of files) assert.deepEqual(segmentsIn(path), [segment, segment]);
  });

  it("makes no position, time or height from empty fields", async function () {
    const gpsbabel = needProgram(this, "gpsbabel");
    const { files } = await logInEveryFormat([
      "$GNGGA,,,,,,0,00,99.99,,,,,,*56\r\n",
      "$GNRMC,081500.00,V,,,,,,,150326,,,N,V*16\r\n",
      { name: "phone", lat: 47, lon: 8.5 },
    ]);
    for (const file of files) {
      assert.deepEqual(segmentsIn(file.path), [[{ lat: 47, lon: 8.5 }]]);
      assert.doesNotMatch(
        readFileSync(file.path, "utf8"),
        /<ele>|\d{4}-\d\d-\d\dT|8\.5[ ,]47[ ,]0|LineString/,
      );
      if (/gpx|kml/.test(file.format)) assert.equal(readBack(gpsbabel, file).length, 1);
    }
  });

  it("keeps hostile names as text, in every format and in file names", async function () {
    const xmllint = needProgram(this, "xmllint");
    const names = [
      "<img src=x onerror=alert(1)>",
      "=1+1",
      "../../up",
      ']]>&"\\,\n\0\ud800',
      "é".repeat(300),
      "a;@b",
    ];
    const { flow, files } = await logInEveryFormat(
      names.map((name) => ride(0, { name })),
      names.length * POINT_FORMATS.length,
    );
    lint(
      xmllint,
      files.map(({ path }) => path),
    );
    for (const { path } of files) {
      assert.equal(dirname(path), join(flow.userDir, "gnss/tracks"));
      assert.match(basename(path), /^[\wé][\wé-]*\.\w+$/);
      assert.deepEqual(indicesIn(path), [0]);
    }
    const pathOf = (format, name) =>
      files.find((file) => file.format === format && file.source === name).path;
    const read = (format, name) => readFileSync(pathOf(format, name), "utf8");
    for (const name of names.slice(0, 3)) {
      for (const format of ["gpx", "kml", "kml-points"]) {
        const shown = execFileSync(xmllint, [
          "--xpath",
          "string(//*[local-name()='name'])",
          pathOf(format, name),
        ]);
        assert.equal(shown.toString().trim(), name);
      }
      for (const format of ["geojson", "geojson-points"])
        assert.equal(JSON.parse(read(format, name)).name, name);
    }
    assert.match(read("csv", "=1+1"), /,'=1\+1,receiver\n$/);
    assert.match(read("csv", "a;@b"), /,"a;'@b",receiver\n$/);
  });

  it("keeps receivers and origins apart, and obeys its actions", async () => {
    const flow = await runFlow([logNode("gpx", { name: "rides", fileName: "{name}" })]);
    const send = (second) =>
      [{}, { name: "car" }, { origin: "snapshot" }].forEach((who) =>
        flow.send("gpx", { payload: ride(second, who) }),
      );
    range(3).forEach(send);
    await flow.ask("gpx", { action: "rotate", source: "car" });
    await flow.ask("gpx", { action: "reset", source: "car" });
    await flow.ask("gpx", { action: "report" });
    const reports = await until(() => sent(flow, "trip").length === 7 && sent(flow, "trip").slice(4));
    assert.deepEqual(
      reports.map(({ name, origin, distance }) => `${name} ${origin} ${distance}`),
      ["bike receiver 22.24", "car receiver 0", "bike snapshot 22.24"],
    );
    assert.deepEqual(
      sent(flow, "file").map(({ name }) => name),
      ["car.gpx"],
    );
    await flow.untilStatus("gpx", /^9 points$/);
    await flow.ask("gpx", { action: "stop" });
    send(3);
    await flow.ask("gpx", { action: "start" });
    await flow.ask("gpx", { payload: ride(4) });
    assert.deepEqual(
      (await listTracks()).map(({ logger }) => logger),
      ["rides", "rides", "rides"],
    );
    await flow.stop();
    const files = filesIn(join(flow.userDir, "gnss/tracks")).map((path) => [basename(path), indicesIn(path)]);
    assert.deepEqual(Object.fromEntries(files), {
      "bike.gpx": [0, 1, 2],
      "bike-snapshot.gpx": [0, 1, 2],
      "car.gpx": [0, 1, 2],
      "bike-2.gpx": [4],
    });
    assert.deepEqual(await listTracks(), []);
  });

  it("mends and announces at its start what a power cut left", async () => {
    const first = await runFlow([logNode("gpx")]);
    const { userDir } = first;
    for (const second of range(3)) first.send("gpx", { payload: ride(second) });
    await first.ask("gpx", { action: "flush" });
    const record = join(userDir, "gnss/track-log/gpx/files.jsonl");
    const recordBeforeCut = readFileSync(record);
    await first.stop();
    writeFileSync(record, recordBeforeCut);
    const [path] = filesIn(join(userDir, "gnss/tracks"));
    truncateSync(path, readFileSync(path).length - 40);
    const [file] = await untilFiles(await runFlow([logNode("gpx")], { userDir }), 1);
    assert.deepEqual([file.path, file.reason, indicesIn(path)], [path, "recovered", [0, 1]]);
    assert.match(readFileSync(path, "utf8"), /<\/trkpt>\n<\/trkseg><\/trk><\/gpx>\n$/);
  });

  it("says what is wrong with bad input and bad settings", async () => {
    const flow = await runFlow([
      logNode("gpx"),
      logNode("kml", { fileName: "../x" }),
      logNode("csv", { directory: __filename }),
    ]);
    const codeOf = async (id, msg) => (await flow.ask(id, msg)).error?.code;
    for (const payload of [
      42,
      { lat: 91, lon: 0 },
      { lat: "", lon: "" },
      { lat: null, lon: 8 },
      ride(0, { time: "noon" }),
    ]) {
      assert.equal(await codeOf("gpx", { payload }), "BAD_INPUT");
    }
    assert.equal(await codeOf("gpx", { action: "explode" }), "BAD_SETTING");
    assert.equal(await codeOf("kml", { payload: ride(0) }), "BAD_SETTING");
    flow.send("csv", { payload: ride(0) });
    assert.equal(await codeOf("csv", { action: "flush" }), "CANNOT_WRITE");
    await flow.untilStatus("csv", /cannot write/);
  });
});

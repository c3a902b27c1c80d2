const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readdirSync, readFileSync } = require("node:fs");
const { join, parse } = require("node:path");
const { readLogFile } = require("../../../dist/src/track/reading/log-file");
const { OverviewBuilder } = require("../../../dist/src/track/reading/overview");
const { readTextTrack } = require("../../../dist/src/track/reading/text-track");
const { needProgram } = require("../../support/needs");
const { START, range, segmentsIn } = require("../../support/tracks");

const FIXTURES = join(__dirname, "../../fixtures");
const go = async () => {};
const pieces = (content, size = Infinity) => {
  const bytes = Buffer.from(content);
  return size === Infinity
    ? [bytes]
    : range(Math.ceil(bytes.length / size)).map((index) => bytes.subarray(index * size, (index + 1) * size));
};
const read = (content, size) => readTextTrack(pieces(content, size), go);
const places = ({ points }) => points.map(({ lat, lon, segment }) => [lat, lon, segment]);
const T = range(3).map((index) => new Date(START + index * 1000).toISOString());

describe("reading tracks", () => {
  for (const release of ["0.1.0", "0.2.0"]) {
    it(`reads every log of release ${release}, however it is cut into pieces`, async () => {
      const folder = join(FIXTURES, release, "tracks");
      for (const file of readdirSync(folder).filter((name) => !name.startsWith("unfinished"))) {
        const [path, format] = [join(folder, file), parse(file).name];
        const overview = await readLogFile(format, pieces(readFileSync(path)), go);
        for (const size of [1, 7])
          assert.deepEqual(await readLogFile(format, pieces(readFileSync(path), size), go), overview, file);
        assert.ok(!overview.isCutOff && overview.skipped + overview.badTimes === 0, file);
        if (format === "ubx" || format === "nmea") {
          assert.ok(overview.points.length > 1 && overview.points[0].at > Date.UTC(2000, 0), file);
          continue;
        }
        const expected = segmentsIn(path).flatMap((points, segment) =>
          points.map(({ lat, lon }) => [lat, lon, segment]),
        );
        assert.deepEqual(places(overview), expected, file);
        const hasTimes = format !== "geojson" && (format !== "kml" || release === "0.1.0");
        for (const point of overview.points)
          assert.equal(
            point.at,
            hasTimes ? START + 1000 * Math.round((point.lat - 47) * 1e4) : undefined,
            file,
          );
      }
    });
  }

  it("reads what GPSBabel writes", async function () {
    const gpsbabel = needProgram(this, "gpsbabel");
    const source = join(FIXTURES, "0.2.0/tracks/gpx.gpx");
    const expected = segmentsIn(source).flat();
    for (const format of ["gpx,gpxver=1.0", "kml", "kml,track=1", "kml,points=0", "geojson"]) {
      const { points } = await read(
        execFileSync(gpsbabel, ["-i", "gpx", "-f", source, "-o", format, "-F", "-"]),
        13,
      );
      assert.deepEqual(
        points.map(({ lat, lon }) => ({ lat, lon })),
        expected,
        format,
      );
    }
  });

  it("reads one journey in the forms that other programs give it", async () => {
    const line = "[[8,47,1],[8,47.0001,2],[8,47.0002,3]]";
    const [when, coord] = [
      T.map((time) => `<when>${time}</when>`),
      range(3).map((i) => `<gx:coord>8 47.000${i} ${i + 1}</gx:coord>`),
    ];
    const gpx = `<?xml version="1.0"?><!DOCTYPE gpx><!-- <trkpt lat="1" lon="1"/> --><g:gpx><g:wpt lat="1" lon="1"/><g:trk>
      <desc a="1>2"><![CDATA[<trkpt lat="2" lon="2"/>]]></desc><g:trkseg>${T.map(
        (time, i) =>
          `<g:trkpt lon = '8'\r\n lat='47,000${i}'><ele> ${i + 1} </ele><time>${time.replace("T08", "T09").replace("Z", "+01:00")}</time></g:trkpt>`,
      ).join("")}</g:trkseg></g:trk></g:gpx>`;
    const forms = [
      `\ufeff${gpx}`,
      Buffer.from(`\ufeff${gpx}`, "utf16le"),
      `<kml><Placemark><gx:Track>${when.join("")}${coord.join("")}</gx:Track></Placemark></kml>`,
      `<kml><Placemark><gx:Track>${coord.map((each, i) => each + when[i]).join("")}</gx:Track></Placemark></kml>`,
      `{"geometry":{"type":"LineString","coordinates":${line}},"properties":{"name":"a \\"}","coordTimes":${JSON.stringify(T)}},"type":"Feature"}`,
      `{"features":[{"properties":{"coordinateProperties":{"times":[${JSON.stringify(T)}]}},"geometry":{"type":"MultiLineString","coordinates":[${line}]}}]}`,
    ];
    for (const form of forms) {
      const { points, isCutOff } = await read(form, 3);
      assert.deepEqual(
        points.map(({ lat, lon, alt, at }) => [lat, lon, alt, at]),
        [47, 47.0001, 47.0002].map((lat, i) => [lat, 8, i + 1, START + 1000 * i]),
        String(form),
      );
      assert.deepEqual([points[1].speed, isCutOff], [11.12, false]);
    }
  });

  it("measures a line without times, and keeps it whole across 180°", async () => {
    const { points, figures } = await read(
      "<kml><LineString><coordinates>\n179.5, 0\n\t-179.5 ,0 </coordinates></LineString></kml>",
      2,
    );
    assert.deepEqual(
      points.map(({ lon }) => lon),
      [179.5, 180.5],
    );
    assert.deepEqual(
      { ...figures, distance: Math.round(figures.distance) },
      { distance: 111_195, points: 2 },
    );
  });

  it("counts what it leaves out, and says why it refuses a file", async () => {
    const { skipped, badTimes, isCutOff, points } = await read(
      '<gpx><trkpt lat="91" lon="0"/><trkpt lat="" lon="1"/><trkpt lat="1" lon="2"><time>1/2/2026</time></trkpt><trk',
    );
    assert.deepEqual([points.length, skipped, badTimes, isCutOff], [1, 2, 1, true]);
    for (const [content, message] of [
      [" ", /empty/],
      ["PK\x03\x04", /KMZ/],
      ["lat,lon", /not a GPX/],
      ["<html></html>", /not a GPX/],
      ["<gpx></gpx>", /no track/],
      ["<gpx><trk <a></gpx>", /XML is broken/],
      ["{'type': 1}", /JSON is broken/],
      ["[".repeat(200), /JSON is broken/],
      ['{"type":"LineString","coordinates":[[500000,4000000]]}', /degrees/],
    ])
      await assert.rejects(read(content), { code: "BAD_TRACK", message });
  });

  it("reduces a long track, but keeps its ends, a sharp turn and each peak", () => {
    const builder = new OverviewBuilder();
    for (const index of range(100_000)) {
      const [speed, alt] = [index === 31_337 ? 50 : 10, index === 77_777 ? -5 : 100];
      builder.add({
        lat: index === 54_321 ? 0.01 : 0,
        lon: index / 1e5,
        at: START + index * 100,
        speed,
        alt,
      });
    }
    const { points, figures } = builder.finish();
    const kept = points.map(({ at }) => (at - START) / 100);
    assert.ok(kept.length < 10_000);
    for (const index of [0, 31_337, 54_321, 77_777, 99_999]) assert.ok(kept.includes(index), String(index));
    assert.equal(figures.points, 100_000);
  });
});

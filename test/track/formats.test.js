const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { scratchDirectory } = require("../support/clean-up");
const { needProgram } = require("../support/needs");
const { loggerIn, ride, segmentsIn } = require("../support/tracks");

/** The children that we may write, in the order of the schemas of KML 2.2, GPX 1.1 and Garmin's extension. */
const CHILDREN = {
  kml: /^Document $/,
  Document: /^name Style ((Placemark|Folder) )+$/,
  Style: /^LineStyle $/,
  LineStyle: /^color width $/,
  Folder: /^name (Placemark )+$/,
  Placemark: /^(name )?(TimeSpan |TimeStamp )?(styleUrl )?(Point|LineString) $/,
  TimeSpan: /^begin $/,
  TimeStamp: /^when $/,
  Point: /^altitudeMode coordinates $/,
  LineString: /^(tessellate )?altitudeMode coordinates $/,
  gpx: /^trk $/,
  trk: /^name (trkseg )+$/,
  trkseg: /^(trkpt )+$/,
  trkpt: /^(ele )?(time )?(fix )?(sat )?(hdop )?(extensions )?$/,
  extensions: /^gpxtpx:TrackPointExtension $/,
  "gpxtpx:TrackPointExtension": /^(gpxtpx:speed )?(gpxtpx:course )?$/,
};

function assertOrder(test, path) {
  const open = [{ children: "" }];
  const xml = execFileSync(needProgram(test, "xmllint"), ["--nonet", "--c14n", path], { encoding: "utf8" });
  assert.doesNotMatch(xml, /<(\w+)><\/\1>/);
  for (const [, closes, name] of xml.matchAll(/<(\/?)([\w:]+)/g)) {
    if (closes) assert.match(open.pop().children, CHILDREN[name] ?? /^$/, name);
    else {
      open.at(-1).children += `${name} `;
      open.push({ children: "" });
    }
  }
}

async function written(format, points, options) {
  const logger = loggerIn(scratchDirectory(), { format, ...options });
  logger.log(points);
  await logger.close();
  const [{ path, ...summary }] = logger.finished;
  return { path, summary, text: readFileSync(path, "utf8") };
}

const along = (lons) => lons.map((lon, index) => ride(index, { lon, lat: index, alt: 100 * index }));
const all = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found.trim());

describe("track formats", function () {
  this.timeout(30_000);
  const awkward = [
    ride(0, { time: undefined, alt: undefined }),
    ride(1, { lon: 179.9999999999, heading: 359.999, hdop: 1, satellitesUsed: 9 }),
    ride(2, { lon: -179.9 }),
    ride(3, { lon: -179.8, alt: undefined }),
    ride(100, { lon: -1e-7 }),
  ];

  for (const format of ["kml", "kml-points", "gpx"]) {
    it(`writes ${format} in its schema's order, with no empty element`, async function () {
      for (const drawsHeights of [false, true])
        assertOrder(this, (await written(format, awkward, { drawsHeights })).path);
    });
  }

  it("keeps GPX's longitude below 180 and its course below 360", async () => {
    assert.match((await written("gpx", awkward)).text, /lon="-180">.*course>0</);
  });

  it("draws KML on the ground, or on request at the heights that are known", async () => {
    const points = [0, 1, 2, 3, 100].map((second) =>
      ride(second, [2, 3].includes(second) && { alt: undefined }),
    );
    const shapes = async (options) =>
      all((await written("kml", points, options)).text, /<(?:Point|LineString)>([^]*?)<\/coord/g).map(
        (shape) => shape.replace(/(<.*?>|\s)+/g, " ").trim(),
      );
    assert.deepEqual(await shapes(), [
      "1 clampToGround 8.5,47,400 8.5,47.0001,400 8.5,47.0002 8.5,47.0003",
      "clampToGround 8.5,47.01,400",
    ]);
    assert.deepEqual(await shapes({ drawsHeights: true }), [
      "absolute 8.5,47,400 8.5,47.0001,400",
      "1 clampToGround 8.5,47.0002 8.5,47.0003",
      "absolute 8.5,47.01,400",
    ]);
  });

  it("gives each KML line its start time", async () => {
    const { text } = await written("kml", [ride(0), ride(1), ride(100)]);
    assert.deepEqual(all(text, /<begin>(.*?)</g), [ride(0).time, ride(100).time]);
  });

  for (const format of ["geojson", "kml"]) {
    it(`cuts ${format} at 180°, in both directions`, async () => {
      for (const [lons, wanted] of [
        [
          [179, -177],
          ["179,0 180,0.25", "-180,0.25 -177,1"],
        ],
        [
          [-178, -179, 179, -179],
          ["-178,0 -179,1 -180,1.5", "180,1.5 179,2 180,2.5", "-180,2.5 -179,3"],
        ],
        [
          [179, 180, -179],
          ["179,0 180,1", "-180,1 -179,2"],
        ],
        [
          [179, -180, -179],
          ["179,0 180,1", "-180,1 -179,2"],
        ],
        [
          [180, -180],
          ["180,0", "-180,1"],
        ],
        [[-1, 1], ["-1,0 1,1"]],
      ]) {
        const { path, summary, text } = await written(format, along(lons));
        const lines = segmentsIn(path).map((line) => line.map(({ lat, lon }) => `${lon},${lat}`).join(" "));
        assert.deepEqual([lines, summary.points, summary.segments], [wanted, lons.length, 1]);
        assert.equal(
          all(text, /[<"](LineString)/g).length,
          wanted.filter((line) => line.includes(" ")).length,
        );
      }
      assert.match((await written(format, along([179, -177]))).text, /-180,0\.25,25\b/);
    });

    it(`adds no point to ${format} where a gap spans 180°`, async () => {
      const { path } = await written(format, [ride(0, { lon: 179 }), ride(100, { lon: -179 })], {
        gapMs: 10_000,
      });
      assert.equal(segmentsIn(path).flat().length, 2);
    });
  }
});

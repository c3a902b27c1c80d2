const assert = require("node:assert/strict");
const { importZones, readZones } = require("../../dist/src/geofence/read-zones");
const { box, circle, collection, feature } = require("../support/zones");

describe("reading zones", () => {
  const zones = [circle("Café", 47, 8, 50, { colour: "red" }), box("Yard", 8, 47, 9, 48)];
  const text = JSON.stringify(collection(...zones), null, 2);

  it("takes GeoJSON as other programs save it", () => {
    const forms = [
      zones,
      text,
      Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
      Buffer.from(`\ufeff${text}`, "utf16le"),
      text.normalize("NFD"),
      text.replaceAll('"name"', '"NAME"').replace('"radius": 50', '"Radius": "50"'),
      zones.map((zone) => `\x1e${JSON.stringify(zone)}\n`).join(""),
      [
        zones[0],
        feature({ name: " Yard\0" }, "Polygon", [
          [
            [8, 47, 400],
            [9, 47, 400],
            [9, 48, 400],
            [8, 48, 400],
          ],
        ]),
      ],
    ];
    for (const form of forms) assert.deepEqual(readZones(form), zones);
  });

  it("names the zone, the fault and the remedy", () => {
    const faults = [
      [text.slice(0, 90), /not valid JSON/],
      ["<kml/>", /convert it to GeoJSON/],
      [Buffer.from(text, "latin1"), /Save it as UTF-8/],
      [circle("", 47, 8, 5), /Zone 1 has no name/],
      [[zones[1], zones[1]], /Two zones are called "Yard"/],
      [circle("A", 47, 8), /"A".*without a radius/],
      [circle("A", 47, 8, "5 km"), /without a unit/],
      [circle("A", 47, 8, 5, { dwell: -1 }), /dwell is -1/],
      [circle("A", 151, -33, 5), /longitude and then the latitude/],
      [box("A", 2_600_000, 1_200_000, 2_600_100, 1_200_100), /WGS 84/],
      [feature({ name: "A" }, "LineString", []), /"LineString". Use a Polygon/],
      [
        feature({ name: "A" }, "Polygon", [
          [8, 47],
          [9, 47],
          [9, 48],
        ]),
        /wrongly nested/,
      ],
      [
        feature({ name: "A" }, "Polygon", [
          [
            [8, 47],
            [9, 47],
            [8, 47],
          ],
        ]),
        /too few corners/,
      ],
    ];
    for (const [given, message] of faults)
      assert.throws(() => readZones(given), { code: "BAD_ZONE", message });
  });

  it("imports what it can of a file, under names that are free", () => {
    const file = [
      box(undefined, 1, 1, 2, 2),
      zones[1],
      zones[1],
      feature({ name: "Road" }, "LineString", []),
    ];
    const { zones: found, problems } = importZones(file, new Set(["Zone 1"]));
    assert.deepEqual(
      found.map(({ properties }) => properties.name),
      ["Zone 1 (2)", "Yard", "Yard (2)"],
    );
    assert.match(problems.join(), /^Zone "Road"/);
  });
});

const assert = require("node:assert/strict");
const { readZones } = require("../../dist/src/geofence/read-zones");
const { shapeOf } = require("../../dist/src/geofence/shapes");
const { ZoneSet } = require("../../dist/src/geofence/zone-set");
const { seeded } = require("../support/seeded");
const { box, circle, feature, ring } = require("../support/zones");

const shape = (zone) => shapeOf(readZones(zone)[0]);
const area = (type, coordinates) => feature({ name: "area" }, type, coordinates);

/** Through the index, as the node finds them. Places are [lat, lon]. */
function holds(zone, ...places) {
  const set = new ZoneSet(readZones(zone));
  return places.map(([lat, lon]) =>
    [...set.candidates({ lat, lon })].some(({ shape }) => shape.contains({ lat, lon })),
  );
}

describe("a zone's shape", () => {
  it("measures on the ellipsoid", () => {
    // On WGS 84, a degree at the equator is 110,574 m to the north and 111,319 m to the east.
    const places = [
      [0.01, 0],
      [0, 0.01],
    ];
    assert.deepEqual(holds(circle("c", 0, 0, 1105.6), ...places), [false, false]);
    assert.deepEqual(holds(circle("c", 0, 0, 1105.9), ...places), [true, false]);
    assert.deepEqual(holds(circle("c", 0, 0, 1113.3), ...places), [true, true]);
    // At 60°, a degree of longitude is 55,800 m.
    const near = (metres) => shape(box("b", 8, 59, 9, 61)).isNearEdge({ lat: 60, lon: 9.001 }, metres);
    assert.deepEqual([near(55.7), near(55.9)], [false, true]);
  });

  it("has holes and parts, whichever way their rings run", () => {
    const zone = area("MultiPolygon", [[ring(0, 0, 4, 4).reverse(), ring(1, 1, 2, 2)], [ring(10, 0, 11, 1)]]);
    assert.deepEqual(holds(zone, [3, 3], [1.5, 1.5], [0.5, 10.5], [0.5, 7]), [true, false, true, false]);
    assert.ok(shape(zone).isNearEdge({ lat: 1.5, lon: 1.00005 }, 10));
  });

  const across = {
    "with a jump": area("Polygon", [ring(179, -1, -179, 1)]),
    "counted on": area("Polygon", [ring(179, -1, 181, 1)]),
    "counted back": area("Polygon", [ring(-181, -1, -179, 1)]),
    "with corners at both 180° and -180°": area("Polygon", [
      [
        [179, -1],
        [180, -1],
        [-180, -1],
        [-179, -1],
        [-179, 1],
        [-180, 1],
        [180, 1],
        [179, 1],
      ],
    ]),
    "cut in two": area("MultiPolygon", [[ring(179, -1, 180, 1)], [ring(-180, -1, -179, 1)]]),
    "as a circle": circle("c", 0, -179.99, 100_000),
  };
  for (const [how, zone] of Object.entries(across)) {
    it(`crosses 180° ${how}, and has no edge there`, () => {
      assert.deepEqual(holds(zone, [0, 179.5], [0, 180], [0, -180], [0, -179.5]), [true, true, true, true]);
      assert.deepEqual(holds(zone, [0, 178], [0, -178], [0, 0]), [false, false, false]);
      assert.equal(shape(zone).isNearEdge({ lat: 0, lon: 180 }, 1000), false);
    });
  }

  it("has a hole on the other side of 180°", () => {
    const zone = area("Polygon", [ring(179, -1, -179, 1), ring(-179.6, -0.1, -179.4, 0.1)]);
    assert.deepEqual(holds(zone, [0, -179.5], [0, -179.8]), [false, true]);
  });

  it("can hold a pole, or go round the Earth", () => {
    const caps = [
      circle("c", 89, 10, 1_000_000),
      box("b", -180, 80, 180, 90),
      area("Polygon", [
        [
          [0, 80],
          [120, 80],
          [-120, 80],
        ],
      ]),
      area("Polygon", [
        [
          [-180, 80],
          [-60, 80],
          [60, 80],
          [180, 80],
          [180, 90],
          [-180, 90],
        ],
      ]),
    ];
    for (const cap of caps) {
      assert.deepEqual(holds(cap, [90, 0], [85, -170], [85, 60], [70, 0]), [true, true, true, false]);
      for (const lon of [0, 180]) assert.equal(shape(cap).isNearEdge({ lat: 89.999, lon }, 1000), false);
    }
    assert.deepEqual(holds(box("b", -180, -23, 180, 23), [0, 0], [0, 180], [30, 0]), [true, true, false]);
  });

  it("gives the same answers with 5,000 corners as the circle that they lie on", () => {
    const corners = Array.from({ length: 5000 }, (_, index) => (index * Math.PI) / 2500).map((angle) => [
      (1000 * Math.cos(angle)) / 111_319.5,
      (1000 * Math.sin(angle)) / 110_574.3,
    ]);
    const [many, round, random] = [
      shape(area("Polygon", [corners])),
      shape(circle("c", 0, 0, 1000)),
      seeded(1),
    ];
    for (let count = 0; count < 2000; count++) {
      const place = { lat: (random() - 0.5) / 40, lon: (random() - 0.5) / 40 };
      const answers = (each) => [each.contains(place), each.isNearEdge(place, 100)];
      assert.deepEqual(answers(many), answers(round));
    }
  });

  it("is found by the index wherever a search of all zones finds it", () => {
    const random = seeded(2);
    const anywhere = () => ({ lat: 170 * random() - 85, lon: 360 * random() - 180 });
    const zones = readZones(
      Array.from({ length: 300 }, anywhere).map(({ lat, lon }, index) =>
        index % 2
          ? circle(index, lat, lon, 3e6 * random())
          : box(index, lon, lat - 4, lon + 40 * random(), lat + 4),
      ),
    );
    const set = new ZoneSet(zones);
    const all = zones.map(({ properties }) => set.get(properties.name));
    let hits = 0;
    for (const place of Array.from({ length: 500 }, anywhere)) {
      const names = (list) =>
        list
          .filter(({ shape }) => shape.contains(place))
          .map(({ zone }) => zone.properties.name)
          .sort();
      assert.deepEqual(names([...set.candidates(place)]), names(all));
      hits += names(all).length;
    }
    assert.ok(hits > 1000);
  });
});

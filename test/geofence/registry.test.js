const assert = require("node:assert/strict");
const { publishZones, watchZones } = require("../../dist/src/geofence/registry");
const { circle } = require("../support/zones");

describe("the zones for the dashboard", () => {
  it("has a zone once, however many nodes have it", () => {
    const home = (lat, radius) => circle("home", lat, 8, radius);
    const ends = [home(47, 50), home(47, 50), home(47, 60), home(48, 50)].map((zone) =>
      publishZones({ zones: [zone] }),
    );
    let shown;
    watchZones((zones) => (shown = zones))();
    for (const end of ends) end();
    assert.deepEqual(shown, [home(47, 50), home(47, 60), home(48, 50)]);
  });
});

const assert = require("node:assert/strict");
const { OPEN_STREET_MAP } = require("../../dist/src/dashboard/address");
const { pageSettings } = require("../../dist/src/dashboard/settings");
const { listPage } = require("../../dist/src/dashboard/track-list");
const { registerLogger } = require("../../dist/src/track/registry");
const { afterTest } = require("../support/clean-up");
const { range } = require("../support/tracks");

const list = (query) => listPage(new URLSearchParams(query));
const file = (path, more) => ({ path, format: "gpx", size: 10, modified: Date.UTC(2026, 5, 1), ...more });
const register = (files) =>
  afterTest(registerLogger({ files: () => files, has: async ({ path }) => !path.includes("gone") }));

describe("the list of logged tracks", () => {
  it("pages through a fleet of 10,000 by day and device, in the viewer's time zone", async () => {
    register(
      range(20_000).map((index) =>
        file(`/logs/${index}.gpx`, {
          device: `Van ${index % 10_000}`,
          start: Date.UTC(2026, 2, 14 + Math.floor(index / 10_000), 23),
        }),
      ),
    );
    const first = await list({});
    assert.deepEqual(first.days, [
      { day: "2026-03-15", count: 10_000 },
      { day: "2026-03-14", count: 10_000 },
    ]);
    assert.deepEqual(
      [first.tracks.map(({ device }) => device), first.next],
      [range(100).map((index) => `Van ${index}`), 100],
    );
    const across = (await list({ from: 9999 })).tracks
      .slice(0, 2)
      .map(({ day, device }) => `${day} ${device}`);
    assert.deepEqual(across, ["2026-03-15 Van 9999", "2026-03-14 Van 0"]);
    const found = await list({ search: "vAN 9876", zone: "Asia/Kolkata", day: "2026-03-16" });
    assert.deepEqual([found.tracks.map(({ file }) => file), found.next], [["19876.gpx"], undefined]);
    await assert.rejects(list({ zone: "Moon" }), { code: "BAD_REQUEST" });
  });

  it("takes the device and day of release 0.1.0's files from their names, and omits deleted ones", async () => {
    register([file("/logs/my_bike_2026-03-15_080000.gpx"), file("/logs/ride.gpx"), file("/logs/gone.gpx")]);
    const { tracks } = await list({});
    assert.deepEqual(
      tracks.map(({ day, device }) => `${day} ${device}`),
      ["2026-06-01 ride.gpx", "2026-03-15 my_bike"],
    );
    assert.doesNotMatch(JSON.stringify(tracks), /logs/);
  });
});

describe("the map's credit", () => {
  it("names and links OpenStreetMap whenever its tiles are shown", () => {
    const tiles = (tileUrl, tileAttribution) => pageSettings({ tileUrl, tileAttribution }).tiles;
    const { tileUrl } = OPEN_STREET_MAP;
    assert.deepEqual(tiles(tileUrl, ""), {
      url: tileUrl,
      attribution: "© OpenStreetMap contributors",
      link: "https://www.openstreetmap.org/copyright",
    });
    assert.equal(tiles(tileUrl, "Our club").attribution, "© OpenStreetMap contributors · Our club");
    assert.equal(tiles("/tiles/{z}/{x}/{y}.png", "Ours").link, undefined);
  });
});

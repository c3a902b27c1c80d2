const assert = require("node:assert/strict");
const { existsSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { readExample } = require("../../dist/scripts/project");
const { encode } = require("../../dist/src");
const { scratchDirectory } = require("../support/clean-up");
const { printer, startNodeRed } = require("../support/node-red");
const { until } = require("../support/wait");

const isForeign = ({ type }) => /^(ui-|worldmap)/.test(type);

/** Runs an example with printers in place of the other package's nodes, which are not installed here. */
async function runWithStandIns(title, receiver) {
  const flow = readExample(title).flatMap((node) => {
    if (node.type === "gnss-receiver") return { ...node, ...receiver };
    if (!isForeign(node) && node.type !== "debug") return node;
    const expression = `["${node.name || node.type}", msg.error ?? msg.${node.value ?? "payload"}]`;
    return node.z ? { ...printer(node.id, expression), z: node.z, x: 0, y: 0 } : [];
  });
  const { printed } = await startNodeRed({ flow });
  const all = (name) => printed.filter(([to]) => to === name).map(([, value]) => value);
  return { all, first: async (name) => (await until(() => all(name).length > 0 && all(name), 30_000))[0] };
}

describe("the Dashboard example", function () {
  this.timeout(60_000);

  it("shows the ride, and offers its track, which is kept in the user directory", async () => {
    const flow = readExample("Dashboard");
    const { url, userDir, log } = await startNodeRed({ flow });
    const state = async () => (await fetch(`${url}/gnss/state`)).json();
    await until(async () => (await state()).receivers[0]?.receiver?.value.valid, 20_000);
    await fetch(`${url}/inject/${flow.find(({ name }) => name === "new file").id}`, { method: "POST" });
    const { id, name } = await until(async () => (await state()).tracks?.at(-1), 30_000);
    const gpx = await (await fetch(`${url}/gnss/tracks/${encodeURIComponent(id)}`)).text();
    assert.match(gpx, /<trkpt lat="51\.4.*<\/gpx>/s);
    assert.ok(existsSync(join(userDir, "gnss", "tracks", name)));
    assert.deepEqual(
      log.filter((line) => /\[(warn|error)\] \[/.test(line)),
      [],
    );
  });
});

// The shapes are those that the versions named in each example's comment were seen to draw.
describe("the examples for other packages' displays", function () {
  this.timeout(60_000);

  it("give worldmap and its tracks a named point, without metres where it expects degrees", async () => {
    const { first, all } = await runWithStandIns("Worldmap");
    for (const node of ["worldmap", "worldmap-tracks"]) {
      const { name, lat, lon, heading, accuracy, ...rest } = await first(node);
      assert.deepEqual([name, typeof heading, accuracy], ["receiver", "number", undefined]);
      assert.ok(Math.abs(lat - 51.47) < 0.02 && Math.abs(lon) < 0.02);
      assert.ok(Object.values(rest).every((value) => typeof value !== "object"));
    }
    assert.deepEqual(all("errors"), []);
  });

  it("give FlowFuse's widgets numbers, text and one row for each bar", async () => {
    const { first, all } = await runWithStandIns("FlowFuse Dashboard");
    for (const name of ["Speed", "Speed (km/h)", "Altitude (m)"])
      assert.equal(typeof (await first(name)), "number", name);
    assert.match(await first("Fix"), /^3d, \d+ satellites$/);
    assert.match(await first("Position"), /^51\.\d{5}, -?0\.\d{5}$/);
    assert.match(await first("UTC"), /^\d\d:\d\d:\d\d$/);
    const bars = await first("C/N0 (dB-Hz)");
    assert.ok(
      bars.length > 10 && bars.every(({ system, satellite, cno }) => satellite.startsWith(system) && cno > 0),
    );
    assert.deepEqual(all("errors"), []);
  });

  it("chart nothing in FlowFuse's widgets without a fix", async () => {
    const path = join(scratchDirectory(), "no-fix.log");
    const epochs = [1, 2, 3].map((second) =>
      encode("GGA", { talker: "GP", time: `12:00:0${second}.00`, quality: 0 }),
    );
    const fix = { talker: "GP", time: "12:00:05.00", quality: 1, numSV: 7, lat: 51, lon: 1, alt: 12.5 };
    writeFileSync(path, Buffer.concat([...epochs, encode("GGA", fix)]));
    const { first, all } = await runWithStandIns("FlowFuse Dashboard", { source: "file", path, speed: 0 });
    assert.deepEqual([await first("Fix"), await first("Position")], ["none", "unknown"]);
    assert.equal(await first("Altitude (m)"), 12.5);
    assert.deepEqual(["Speed", "errors"].flatMap(all), []);
  });
});

const assert = require("node:assert/strict");
const { readdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { nmea } = require("../support/frames");
const { until } = require("../support/wait");

const GGA = nmea("GPGGA,092725.00,4717.11399,N,00833.91590,E,1,08,1.01,499.6,M,48.0,M,,");
const POSITION = { lat: 1, lon: 2 };
const said = (flow) => until(() => flow.logged("node")[0]);
const alone = (type, settings) => runFlow([{ id: "node", type, ...settings }], { catches: false });
const reading = (settings) =>
  runFlow(
    [
      { id: "rx", type: "gnss-receiver", source: "file", speed: 0, ...settings },
      { id: "node", type: "gnss-in", receiver: "rx", wires: [["out"]] },
    ],
    { catches: false },
  );

function fileOf(content) {
  const path = join(scratchDirectory(), "my log");
  writeFileSync(path, content);
  return path;
}

describe("a beginner's mistake", () => {
  for (const [content, advice] of [
    ["", /is empty/],
    ["PK\x03\x04\x14\0", /Unpack it/],
    ['<?xml version="1.0"?>\n<gpx version="1.1"></gpx>', /finished track/],
    [`${"     3.04           N: GNSS NAV DATA".padEnd(60)}RINEX VERSION / TYPE\n`, /snapshot-solve/],
    ["<!DOCTYPE html><html></html>", /web page/],
  ]) {
    it(`names a file that is no recording: ${advice.source}`, async () => {
      assert.match(await said(await reading({ path: fileOf(content) })), advice);
    });
  }

  for (const [name, settings, advice] of [
    ["a folder for a file", { path: __dirname }, /is a folder/],
    ["a decimal comma", { path: __filename, speed: "0,5" }, /decimals follow a point/],
    ["a unit", { path: __filename, speed: "10x" }, /without a unit/],
    ["a port in the host", { source: "tcp", host: "127.0.0.1:1", port: 1 }, /field of its own/],
    ["a URL for a host", { source: "gpsd", host: "gpsd://127.0.0.1", port: 1 }, /address alone/],
  ]) {
    it(`names ${name}`, async () => assert.match(await said(await reading(settings)), advice));
  }

  for (const paste of [(path) => `"${path}"`, (path) => `'${path}'`, (path) => pathToFileURL(path).href]) {
    it(`plays a path pasted as ${paste("/log")}`, async () => {
      const flow = await reading({ path: paste(fileOf(GGA)) });
      await flow.untilCount("out", 1);
      assert.equal(flow.got.out[0].topic, "GGA");
    });
  }

  it("logs to the directory inside the quotes", async () => {
    const directory = scratchDirectory();
    const flow = await alone("track-log", { directory: `"${directory}"` });
    flow.send("node", { payload: POSITION });
    flow.send("node", { action: "flush" });
    assert.match(await until(() => readdirSync(directory)[0]), /gpx/);
  });

  it("names a file given as the directory", async () => {
    const flow = await alone("track-log", { directory: fileOf("x") });
    flow.send("node", { payload: POSITION });
    flow.send("node", { action: "flush" });
    assert.match(await said(flow), /A file is where a folder should be/);
  });

  it("names a decimal comma in a position", async () => {
    const flow = await alone("track-log");
    flow.send("node", { payload: { lat: "51,5", lon: "0,1" } });
    assert.match(await said(flow), /decimals follow a point/);
  });

  it("says where a typed command belongs", async () => {
    const flow = await alone("track-log");
    flow.send("node", { payload: "stop" });
    assert.match(await said(flow), /goes in msg.action/);
  });

  it("says what came when ubx-decode keeps nothing", async () => {
    const flow = await alone("ubx-decode", { names: ["$GPGGA"] });
    flow.send("node", { payload: GGA, filename: "log" });
    assert.match(await said(flow), /Keep only" \(\$GPGGA\)\. The input has GGA/);
  });

  it("names a wrong wire once on a dashboard that shows a receiver", async () => {
    const flow = await alone("gnss-dashboard");
    for (let count = 0; count < 3; count++) {
      flow.send("node", { payload: POSITION });
      flow.send("node", { payload: 1_800_000_000_000 });
    }
    await flow.untilStatus("node", /wrong input/);
    assert.match(await said(flow), /inject node/);
    assert.equal(flow.logged("node").length, 1);
  });
});

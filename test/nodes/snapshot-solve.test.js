const assert = require("node:assert/strict");
const { copyFileSync, readdirSync, statSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gunzipSync, gzipSync } = require("node:zlib");
const fileNodes = require("@node-red/nodes/core/storage/10-file");
const { Decoder, encode } = require("../../dist/src");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { capture, capturePath } = require("../support/needs");
const { openSky } = require("../support/snapshots");
const { pause, until } = require("../support/wait");
const { snapshotFrames } = require("../support/snapshot-frames");

const NAV = "measx/open-sky-cold-start.nav";
const solver = (more) => ({ id: "solve", type: "snapshot-solve", wires: [["out"], ["shared"]], ...more });

describe("snapshot-solve", function () {
  this.timeout(20_000);
  let sky;
  beforeEach(function () {
    sky = openSky(this);
  });

  async function fed(settings, options) {
    const flow = await runFlow([solver(settings)], options);
    assert.equal((await flow.ask("solve", { payload: sky.sfrbx })).error, undefined);
    return flow;
  }

  async function assertSolves(flow, id = "solve") {
    const count = flow.got.out.length;
    assert.equal((await flow.ask(id, { payload: sky.json })).error, undefined);
    const { payload } = (await flow.untilCount("out", count + 1)).at(-1);
    sky.assertNear(payload.lat, payload.lon);
  }

  it("solves a measurement and each form of request, on the message that asked", async () => {
    const flow = await fed();
    const inputs = [
      { payload: sky.measx, measurement: { time: sky.time }, gnss: { protocol: "ubx", source: "roof" } },
      { payload: sky.json },
      { payload: Buffer.from(`${sky.json}\0`) },
      { payload: JSON.parse(sky.json) },
    ];
    inputs.forEach((msg, index) => flow.send("solve", { ...msg, index }));
    for (const [at, { index, payload }] of (await flow.untilCount("out", 4)).entries()) {
      assert.deepEqual([index, payload.origin, payload.name], [at, "snapshot", at ? "snapshot" : "roof"]);
      sky.assertNear(payload.lat, payload.lon);
    }
    await flow.untilStatus("solve", /^\d\d sats usable$/);
  });

  it("takes a clock error, a height and unchecked positions, and names a position by msg.source", async () => {
    const flow = await fed({ timeUncertainty: "43200", allowUnchecked: true });
    const { svs } = new Decoder().push(sky.measx)[0].fields;
    const five = encode("RXM-MEASX", {
      version: 1,
      svs: svs.filter(({ gnssId }) => gnssId === 0).slice(0, 5),
    });
    const late = new Date(Date.parse(sky.time) + 5 * 3_600_000).toISOString();
    flow.send("solve", {
      payload: encode("RXM-MEASX", { version: 1, svs }),
      measurement: { time: late },
      source: "cow 7",
    });
    flow.send("solve", { payload: sky.pvt.raw, action: "solve", source: "quick" });
    const [quick, searched] = (await flow.untilCount("out", 2)).map(({ payload }) => payload);
    assert.deepEqual(
      [quick.name, searched.name, searched.checked],
      ["quick", "cow 7", true],
      "a search holds up no other",
    );
    sky.assertNear(searched.lat, searched.lon);
    await flow.stop();

    const plain = await fed({ allowUnchecked: true });
    await plain.ask("solve", { payload: five, measurement: { time: sky.time } });
    await plain.untilStatus("solve", /unchecked/);
    await plain.ask("solve", {
      payload: five,
      measurement: { time: sky.time, height: searched.altEllipsoid },
    });
    const [unchecked, withHeight] = (await plain.untilCount("out", 2)).map(({ payload }) => payload);
    assert.equal(unchecked.checked, false);
    assert.ok(withHeight.accuracy < unchecked.accuracy);
    const { error } = await plain.ask("solve", {
      payload: five,
      measurement: { time: sky.time, height: "high" },
    });
    assert.match(error.message, /msg\.measurement\.height/);
  });

  it("answers in the service's format, refusals and mixed mode included", async () => {
    const flow = await fed({ output: "cloudlocate", wait: 0 });
    const answerTo = async (payload) => {
      const count = flow.got.out.length;
      const { error } = await flow.ask("solve", { payload, action: "solve" });
      const answer = (await flow.untilCount("out", count + 1))[count].payload;
      assert.equal(answer.Error?.Code, error?.code);
      return answer;
    };
    const { Location, DateTime } = await answerTo(sky.json);
    sky.assertNear(Location.Lat, Location.Lon);
    assert.ok(Math.abs(Date.parse(`${DateTime}Z`) - Date.parse(sky.time)) < 2000);
    assert.equal((await answerTo(sky.pvt.raw)).Location.Unc68, sky.pvt.fields.hAcc / 1000);
    for (const [payload, code] of [
      [sky.measx, "NO_EPHEMERIS"],
      [encode("NAV-PVT", { fixType: 0 }), "NO_FIX"],
      [Buffer.alloc(12, 1), "COMPACT_FORMAT"],
      [sky.measx.subarray(0, 99), "BAD_MEASUREMENT"],
      [Buffer.from(sky.json.slice(0, 99)), "BAD_MEASUREMENT"],
      [{ body: "???" }, "BAD_MEASUREMENT"],
      [sky.json.replace(/"\d{4}-/, '"x'), "BAD_MEASUREMENT"],
      [null, "BAD_MEASUREMENT"],
      [Buffer.alloc(9000), "TOO_LARGE"],
    ]) {
      assert.equal((await answerTo(payload)).Error.Code, code);
    }
  });

  it("takes no ephemerides from a request", async function () {
    const flow = await runFlow([solver({ wait: 0 })]);
    const refused = await flow.ask("solve", { payload: gzipSync(capture(this, NAV)), action: "solve" });
    assert.equal(refused.error.code, "BAD_MEASUREMENT");
    assert.equal((await flow.ask("solve", { payload: sky.json })).error.code, "NO_EPHEMERIS");
  });

  it("waits for ephemerides, within its limits of time and number", async function () {
    const flow = await runFlow([solver({ queueLimit: 1 }), solver({ id: "hasty", wait: 0.1 })]);
    assert.equal((await flow.ask("hasty", { payload: sky.json })).error.code, "NO_EPHEMERIS");
    flow.send("solve", { payload: sky.json, index: 0 });
    await flow.untilStatus("solve", /1 waiting/);
    flow.send("solve", { payload: sky.json, index: 1 });
    assert.equal((await flow.untilError("QUEUE_FULL")).index, 0);
    flow.send("solve", { payload: gzipSync(capture(this, NAV)) });
    assert.equal((await flow.untilCount("out", 1))[0].index, 1);
  });

  it("solves a recording that is wired straight in", async function () {
    // The test helper records every message, which makes the whole capture slow.
    const kept = sky.messages.slice(0, 6000).filter(({ protocol }) => protocol === "ubx");
    const path = join(scratchDirectory(), "start.ubx");
    writeFileSync(path, Buffer.concat(kept.map(({ raw }) => raw)));
    const flow = await runFlow([
      { id: "rx", type: "gnss-receiver", source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["solve"]] },
      solver(),
    ]);
    const epochs = kept.filter(({ name }) => name === "RXM-MEASX").length;
    await until(() => flow.got.out.length + flow.errors.length === epochs, 18_000);
    assert.deepEqual([...new Set(flow.errors.map(({ error }) => error.code))], ["NO_TIME"]);
    assert.ok(flow.got.out.length > epochs / 2, `${flow.got.out.length} of ${epochs}`);
    for (const { payload } of flow.got.out) sky.assertNear(payload.lat, payload.lon);
  });

  it("gives up waiting when the recording ends", async () => {
    const flow = await runFlow([solver()]);
    const gnss = { protocol: "ubx", source: "log", live: false };
    const measurement = { payload: sky.measx, measurement: { time: sky.time }, gnss };
    flow.send("solve", measurement);
    await flow.untilStatus("solve", /1 waiting/);
    flow.send("solve", { payload: sky.pvt.raw, gnss: { ...gnss, end: true } });
    await flow.untilError("NO_EPHEMERIS");
    assert.equal((await flow.ask("solve", measurement)).error.code, "NO_EPHEMERIS");
  });

  it("watches a folder, and names a file that it cannot read", async function () {
    const path = scratchDirectory();
    writeFileSync(join(path, "notes.txt"), "shopping list");
    const flow = await runFlow([solver({ path })]);
    await until(() => flow.errors.find(({ error }) => /notes\.txt/.test(error.message)));
    copyFileSync(capturePath(this, NAV), join(path, "today.nav"));
    await assertSolves(flow);
    assert.equal(flow.errors.length, 1);
  });

  it("stops showing a missing path once it is there", async function () {
    const path = join(scratchDirectory(), "today.nav");
    const flow = await runFlow([solver({ path })]);
    await flow.untilStatus("solve", /bad file/);
    copyFileSync(capturePath(this, NAV), path);
    await flow.untilStatus("solve", /usable$/, 5000);
  });

  it("says how to read a RINEX file that a file node has spoilt", async function () {
    const filename = join(scratchDirectory(), "file");
    const day = capture(this, "rinex/cbw10010.21n.gz");
    const files = ["utf8", "stream", "lines", ""].map((format) => ({
      id: format || "buffer",
      type: "file in",
      filename,
      filenameType: "str",
      format,
      wires: [["solve"]],
    }));
    const flow = await runFlow([...files, solver()], { otherNodes: [fileNodes] });
    for (const [id, content, remedy] of [
      ["utf8", day, /as text.*single Buffer/],
      ["stream", gunzipSync(day), /in parts.*single Buffer/],
      ["lines", capture(this, NAV), /in parts.*single Buffer/],
      ["buffer", Buffer.from("1f9d9020402000", "hex"), /Unpack it/],
      ["buffer", Buffer.from("504b0304140000", "hex"), /Unpack it/],
    ]) {
      writeFileSync(filename, content);
      flow.errors.length = 0;
      flow.send(id, {});
      assert.match((await flow.untilError("BAD_RINEX")).error.message, remedy);
      await until(() => flow.completed.some(({ complete }) => complete.source.id === id));
    }
  });

  it("keeps ephemerides over a restart, writes only changes, and survives a damaged file", async () => {
    const first = await fed();
    await first.stop();
    const { userDir } = first;
    const name = readdirSync(userDir, { recursive: true }).find((file) => file.endsWith(".gz"));
    const written = statSync(join(userDir, name)).mtimeMs;
    const second = await runFlow([solver({ wait: 0 })], { userDir });
    await assertSolves(second);
    await second.stop();
    assert.equal(statSync(join(userDir, name)).mtimeMs, written);
    writeFileSync(join(userDir, name), "damaged");
    await assertSolves(await fed({}, { userDir }));
  });

  it("solves the simulator's measurements, but neither saves nor shares its invented orbits", async () => {
    const { measx, sfrbx } = snapshotFrames(sceneAt(Math.floor(Date.now() / 1000) * 1000));
    const flow = await runFlow([solver()]);
    await flow.ask("solve", { payload: Buffer.concat(sfrbx), gnss: { live: false, simulated: true } });
    assert.equal((await flow.ask("solve", { payload: measx })).payload.lat.toFixed(3), "51.477");
    await flow.ask("solve", { action: "share" });
    await flow.stop();
    assert.deepEqual([flow.got.shared, readdirSync(flow.userDir)], [[], []]);
  });

  it("shares ephemerides without an echo", async () => {
    const flow = await runFlow([
      solver({ wires: [["out"], ["shared", "other"]] }),
      solver({ id: "other", wires: [["out"], ["echo", "solve"]] }),
    ]);
    flow.send("solve", { payload: sky.sfrbx });
    await assertSolves(flow, "other");
    await pause(1200);
    const topics = flow.got.shared.map(({ topic }) => topic);
    assert.match(topics[0], /^gnss\/ephemerides\/[GECJ]\d\d$/);
    assert.deepEqual([new Set(topics).size, flow.got.echo], [topics.length, []]);
    flow.send("other", { action: "share" });
    await flow.untilCount("echo", topics.length);
  });

  it("lets other work run during a burst", async () => {
    const flow = await fed();
    for (let count = 0; count < 1000; count++) flow.send("solve", { payload: sky.json });
    const seen = new Set();
    while (flow.got.out.length + flow.errors.length < 1000) {
      seen.add(flow.got.out.length);
      await new Promise(setImmediate);
    }
    assert.deepEqual(flow.errors, []);
    assert.ok(seen.size > 3);
  });
});

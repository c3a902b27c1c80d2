const assert = require("node:assert/strict");
const { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { basename, dirname, join } = require("node:path");
const { gunzipSync, gzipSync } = require("node:zlib");
const { Decoder, EphemerisStore, solveSnapshot } = require("../dist/src");
const { DiskQueue } = require("../dist/src/cloudlocate/disk-queue");
const { parseConfig } = require("../dist/src/openlog/config-file");
const { SavedStore } = require("../dist/src/locator/saved-store");
const { FORMAT_NAMES } = require("../dist/src/track/formats");
const { clockLogLine } = require("./fixtures/clock-log");
const { RELEASES } = require("./fixtures/releases");
const { afterTest, scratchDirectory } = require("./support/clean-up");
const { runFlow } = require("./support/flow");
const { serviceNode, startService } = require("./support/mqtt");
const { Pty } = require("./support/pty");
const { ptyReceiver } = require("./support/pty-receiver");
const { filesIn, loggerIn, ride, segmentsIn } = require("./support/tracks");
const { until } = require("./support/wait");

const textOf = (path) => readFileSync(path, "utf8");
const ofLaterVersion = (text) => text.replaceAll(/"version":\d+/g, '"version":999');

/** A user directory in which the node of this type with the id "node" has left a file. */
function stored(type, name, content) {
  const userDir = scratchDirectory();
  const path = join(userDir, "gnss", type, "node", name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  const keptAside = () => filesIn(dirname(path)).find((file) => file.endsWith(".unreadable"));
  return { userDir, path, keptAside };
}

async function loadEphemerides(path) {
  const [store, warnings] = [new EphemerisStore(), []];
  await new SavedStore(store, path, (warning) => warnings.push(warning)).load();
  assert.deepEqual(warnings, []);
  return store;
}

async function runQueue(content) {
  const file = stored("cloudlocate", "000000000001.json", content);
  const service = await startService();
  const client = { id: "node", type: "cloudlocate", service: "service", wires: [["out"]] };
  return { ...file, service, flow: await runFlow([serviceNode(service.port), client], file) };
}

for (const { version, fixture } of RELEASES) {
  describe(`the files of ${version}`, () => {
    const queued = textOf(fixture("queue", "000000000001.json"));
    const ephemerides = gunzipSync(readFileSync(fixture("ephemerides.jsonl.gz"))).toString();
    const shared = textOf(fixture("shared-ephemerides.json"));

    it("a queued measurement is sent with its time, and its message comes back whole", async () => {
      const { flow, service } = await runQueue(queued);
      const [msg] = await flow.untilCount("out", 1);
      const { time, body } = JSON.parse(queued);
      assert.deepEqual(JSON.parse(service.requests[0]), {
        body: body.$bytes,
        headers: { UTCDateTime: new Date(time).toISOString().slice(0, 19) },
      });
      assert.deepEqual([msg.topic, msg.seen, msg.serial], ["RXM-MEASX", new Date(time), 2n ** 64n]);
    });

    it("a later queue entry is reported and kept", async () => {
      const { flow, service, keptAside } = await runQueue(ofLaterVersion(queued));
      assert.match((await flow.untilError("QUEUE_DAMAGED")).error.message, /newer release/);
      assert.deepEqual([textOf(keptAside()), service.requests], [ofLaterVersion(queued), []]);
    });

    it("saved ephemerides all load, and solve that measurement", async () => {
      const store = await loadEphemerides(fixture("ephemerides.jsonl.gz"));
      const sets = ephemerides.split("\n").flatMap((line) => JSON.parse(line).ephemerides);
      assert.deepEqual(new Set(store.export().ephemerides), new Set(sets));
      const { body, time } = await new DiskQueue(fixture("queue")).read({ number: 1 });
      const { lat, lon } = solveSnapshot(body, store, { time: new Date(time) }).position;
      assert.ok(Math.hypot(lat - 51.4769, lon - 0.0005) < 1e-4, `${lat}, ${lon}`);
    });

    it("shared ephemerides are taken and saved, while later ones are refused and a later file is kept", async () => {
      const later = gzipSync(ofLaterVersion(ephemerides));
      const file = stored("snapshot-solve", "ephemerides.jsonl.gz", later);
      const flow = await runFlow([{ id: "node", type: "snapshot-solve" }], file);
      const { error } = await flow.ask("node", { payload: Buffer.from(ofLaterVersion(shared)) });
      assert.match(error.message, /version 999/);
      assert.equal((await flow.ask("node", { payload: Buffer.from(shared) })).error, undefined);
      await flow.stop();
      assert.deepEqual(readFileSync(file.keptAside()), later);
      const { ephemerides: sets } = (await loadEphemerides(file.path)).export();
      assert.deepEqual(sets, JSON.parse(shared).sharedEphemerides.ephemerides);
    });

    function trackLogger(change = (text) => text) {
      const home = scratchDirectory();
      cpSync(fixture("tracks"), join(home, "tracks"), { recursive: true });
      const record = change(textOf(fixture("files.jsonl")).replaceAll("/home/pi", home));
      writeFileSync(join(home, "files.jsonl"), record);
      const logger = loggerIn(home);
      afterTest(() => logger.close().catch(() => {}));
      return { logger, home, record };
    }

    it("track-log finishes the open file of its record, and offers every file unchanged", async () => {
      const { logger } = trackLogger();
      await logger.flush();
      assert.deepEqual(
        logger.finished.map(({ name, reason }) => [name, reason]),
        [["unfinished.gpx", "recovered"]],
      );
      const registered = logger.registered("log");
      const listed = await registered.list(100);
      assert.deepEqual(
        listed.map(({ path }) => basename(path)).sort(),
        readdirSync(fixture("tracks")).sort(),
      );
      const formats = FORMAT_NAMES.filter((name) => name !== "kml-points" || version !== "0.1.0");
      assert.deepEqual(new Set(listed.map(({ format }) => format)), new Set(formats));
      for (const file of listed) {
        const { name, stream } = await registered.open((path) => path === file.path);
        assert.deepEqual(Buffer.concat(await stream.toArray()), readFileSync(fixture("tracks", name)));
      }
    });

    it("track-log leaves a later record and its files alone", async () => {
      const { logger, home, record } = trackLogger(ofLaterVersion);
      logger.log([ride(0)]);
      await logger.flush();
      assert.equal(logger.problem.code, "NEWER_RECORD");
      assert.equal(textOf(join(home, "files.jsonl")), record);
      assert.deepEqual(readdirSync(join(home, "tracks")), readdirSync(fixture("tracks")));
    });

    it("each track holds its two segments, and each raw log nothing but sound frames", () => {
      for (const path of filesIn(fixture("tracks"))) {
        if (/\.(ubx|log)$/.test(path)) {
          const [decoder, bytes] = [new Decoder(), readFileSync(path)];
          const sound = [...decoder.push(bytes), ...decoder.end()].filter(({ fields }) => fields);
          assert.ok(sound.length > 0 && Buffer.concat(sound.map(({ raw }) => raw)).equals(bytes), path);
        } else {
          const segments = segmentsIn(path).map((points) =>
            points.map(({ lat }) => Math.round((lat - 47) * 1e4)).join(" "),
          );
          assert.deepEqual(segments, ["0 1 2 3 4", "6 7 8 9 10"], path);
        }
      }
    });

    for (const model of ["F9", "M8"]) {
      it(`the backup of an ${model} is restored`, async function () {
        const { pty, device } = ptyReceiver(this, model);
        const flow = await runFlow([
          { id: "receiver", type: "gnss-receiver", path: pty.path, baud: 9600 },
          { id: "node", type: "ubx-config", receiver: "receiver", wires: [["out"]] },
        ]);
        const file = readFileSync(fixture(`backup-${model}.txt`));
        flow.send("node", { action: "restore", payload: file });
        const [{ payload }] = await flow.untilCount("out", 1, 25_000);
        assert.deepEqual([payload.refused, payload.skipped, device.periodMs], [0, 0, 200]);
        assert.equal(payload.lines.length, file.toString().match(/^CFG-/gm).length);
      });
    }

    it("a line of the clock log keeps its version and its fields", async () => {
      const [then, now] = [textOf(fixture("clock.jsonl")), await clockLogLine()].map((line) =>
        JSON.parse(line),
      );
      assert.deepEqual([now.format, now.version], [then.format, then.version]);
      for (const [name, value] of Object.entries(then)) assert.equal(typeof now[name], typeof value, name);
    });

    it("an OpenLog's CONFIG.TXT is read", () => {
      const { config, warnings } = parseConfig(readFileSync(fixture("CONFIG.TXT")), "4.3");
      assert.deepEqual([Object.values(config), warnings], [[57600, 36, 4, 0, 1, 1, 0, 100, 100], []]);
    });

    it("an OpenLog's remembered line is used", async function () {
      const pty = new Pty(this);
      const file = stored(
        "openlog",
        "line.json",
        textOf(fixture("line.json")).replace("/dev/ttyUSB0", pty.path),
      );
      let heard = "";
      pty.onData = (bytes) => (heard += bytes);
      await runFlow([{ id: "node", type: "openlog", path: pty.path }], file);
      await until(() => heard.includes("$$$$"));
      assert.equal(pty.baud, 57600);
    });

    it("an OpenLog's later line is refused and kept", async () => {
      const later = ofLaterVersion(textOf(fixture("line.json")));
      const file = stored("openlog", "line.json", later);
      const flow = await runFlow([{ id: "node", type: "openlog", path: join(file.userDir, "port") }], file);
      assert.equal((await flow.ask("node", { action: "version" })).error.code, "NEWER_RECORD");
      assert.equal(textOf(file.path), later);
    });
  });
}

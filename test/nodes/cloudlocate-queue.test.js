const assert = require("node:assert/strict");
const { cpSync, readdirSync, readFileSync } = require("node:fs");
const os = require("node:os");
const { join } = require("node:path");
const { utcOfTimeOfWeek } = require("../../dist/src/protocol/gps-time");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { measx } = require("../support/frames");
const { answerAt, serviceNode, startService } = require("../support/mqtt");
const { freePort, until } = require("../support/wait");

const RELEASED_QUEUE = join(__dirname, "../fixtures/0.1.0/queue");
const RELEASED = JSON.parse(readFileSync(join(RELEASED_QUEUE, "000000000001.json"), "utf8"));
const DAY = 86_400_000;

const node = (id, more) => ({ id, type: "cloudlocate", service: "service", wires: [["out"]], ...more });
const folder = ({ userDir }, id = "locate") => join(userDir, "gnss/cloudlocate", id);
const timeIn = (request) => Date.parse(`${JSON.parse(request).headers.UTCDateTime}Z`);
const act = async (flow, action, more) =>
  (await flow.ask("locate", { action, payload: "", ...more })).payload;
const positions = (flow) => flow.got.out.filter(({ payload }) => payload.valid);

/** Replaces a function of this process only, until the test ends. */
function replace(object, name, wrap) {
  const original = object[name];
  object[name] = () => wrap(original());
  afterTest(() => void (object[name] = original));
}

describe("cloudlocate's queue", () => {
  it("is counted, retried and cleared by message", async () => {
    let answer = { error: "quota" };
    const service = await startService(() => answer);
    const flow = await runFlow([serviceNode(service.port), node("locate")]);
    await flow.ask("locate", { payload: measx() });
    assert.deepEqual(await act(flow, "queue"), {
      waiting: 0,
      retrying: 0,
      givenUp: 1,
      leftBehind: [],
      changed: 0,
    });
    answer = answerAt(1);
    await flow.ask("locate", { payload: measx(), action: "clear" });
    await flow.untilStatus("locate", /^1 given up$/);
    assert.equal((await act(flow, "retry")).changed, 1);
    await until(() => positions(flow).length === 2);
    assert.ok(Math.abs(timeIn(service.requests[2]) - Date.now()) < 30_000);

    answer = { error: "quota" };
    await flow.ask("locate", { payload: measx() });
    answer = undefined;
    flow.send("locate", { payload: measx() });
    await until(() => service.requests.length === 5);
    const { changed, waiting } = await act(flow, "clear-given-up");
    assert.deepEqual([changed, waiting, (await act(flow, "clear")).changed], [1, 1, 1]);
    await flow.untilError("CLEARED");
    assert.deepEqual(readdirSync(folder(flow)), []);
    assert.match((await flow.ask("locate", { action: "flush" })).error.message, /clear-given-up/);
  });

  it("holds one copy of a measurement that a flow catches and sends back in", async () => {
    const service = await startService(() => ({ Error: { Code: "NO_EPHEMERIS" } }));
    const flow = await runFlow([serviceNode(service.port), node("locate")]);
    await flow.ask("locate", await flow.ask("locate", { payload: measx() }));
    assert.deepEqual([service.requests.length, (await act(flow, "queue")).retrying], [2, 1]);
  });

  it("reports the queue of a deleted 0.1.0 node and takes it over, but not that of a disabled one", async () => {
    const options = { userDir: scratchDirectory() };
    for (const id of ["gone", "resting", "locate"])
      cpSync(RELEASED_QUEUE, folder(options, id), { recursive: true });
    const service = await startService();
    const flow = await runFlow(
      [serviceNode(service.port), node("locate"), node("resting", { d: true })],
      options,
    );
    assert.deepEqual((await flow.untilError("QUEUE_LEFT_BEHIND")).payload.leftBehind, [
      { id: "gone", count: 1 },
    ]);
    await flow.untilStatus("locate", /left behind/);
    for (const queue of ["resting", "../cloudlocate/gone"])
      assert.equal((await flow.ask("locate", { action: "take-over", queue })).error.code, "BAD_INPUT");
    assert.equal((await act(flow, "take-over")).changed, 1);
    await until(() => positions(flow).length === 2);
    assert.deepEqual(service.requests.map(timeIn), [RELEASED.time, RELEASED.time]);
    assert.deepEqual(
      ["gone", "resting"].map((id) => readdirSync(folder(flow, id)).length),
      [0, 1],
    );
  });

  it("opens 0.2.0's failed entries, also after 0.1.0 has used a number again, and keeps their time", async () => {
    const options = { userDir: scratchDirectory() };
    const failed = join(__dirname, "../fixtures/0.2.0/queue-failed");
    for (const queue of [failed, RELEASED_QUEUE]) cpSync(queue, folder(options), { recursive: true });
    const service = await startService(() => ({ error: "quota" }));
    const flow = await runFlow([serviceNode(service.port), node("locate")], options);
    assert.match((await flow.untilError("GIVEN_UP")).error.message, /failed 3 times/);
    assert.deepEqual(service.requests.map(timeIn), [RELEASED.time, RELEASED.time]);
    assert.deepEqual([(await act(flow, "queue")).givenUp, readdirSync(folder(flow)).length], [3, 3]);
  });

  it("corrects the times that a wrong clock gave, across a redeploy, and no others", async () => {
    const port = await freePort();
    const body = Buffer.from(RELEASED.body.$bytes, "base64");
    const receiversTime = utcOfTimeOfWeek(body.readUInt32LE(10), RELEASED.time);
    let offset = receiversTime + 60_000 - Date.now();
    replace(Date, "now", (now) => now + offset);
    const before = await runFlow([serviceNode(port), node("locate")]);
    const stamp = Date.now();
    const stated = (time) => ({ measurement: { time: new Date(time).toISOString(), epochs: 1 } });
    await before.ask("locate", { payload: measx() });
    await before.ask("locate", { payload: measx(), ...stated(stamp) });
    await before.ask("locate", { payload: measx(), ...stated(stamp + DAY) });
    await before.ask("locate", { payload: body, ...stated(receiversTime) });
    offset += 3 * DAY;
    await before.stop();
    const stored = readdirSync(folder(before)).map(
      (name) => JSON.parse(readFileSync(join(folder(before), name))).time,
    );
    assert.deepEqual(
      stored.map((time) => Math.round(Math.abs(time - stamp) / DAY)),
      [3, 3, 1, 0],
    );

    const service = await startService(undefined, { port });
    const after = await runFlow([serviceNode(port), node("locate", { format: "json" })], before);
    const out = await after.untilCount("out", 4);
    assert.deepEqual(
      service.requests.map(timeIn),
      stored.map((time) => time - (time % 1000)),
    );
    assert.ok(Math.abs(Date.parse(out[1].measurement.time) - stamp - 3 * DAY) < 1000);
  });

  it("does not take the machine's sleep for a step of the clock", async () => {
    let slept = 0;
    replace(Date, "now", (now) => now + slept);
    replace(os, "uptime", (seconds) => seconds + slept / 1000);
    const port = await freePort();
    const flow = await runFlow([serviceNode(port), node("locate")]);
    const stamp = Date.now();
    await flow.ask("locate", { payload: measx() });
    slept = DAY;
    const service = await startService(undefined, { port });
    await until(() => service.requests.length > 0);
    assert.ok(Math.abs(timeIn(service.requests[0]) - stamp) < 30_000);
  });

  it("tests the login by message", async () => {
    let isAllowed = false;
    const service = await startService(undefined, {
      authenticate: (_c, _u, _p, done) => done(null, isAllowed),
    });
    const flow = await runFlow([serviceNode(service.port), node("locate")]);
    assert.equal((await flow.ask("locate", { action: "test-login" })).error.code, "LOGIN_REFUSED");
    isAllowed = true;
    assert.deepEqual(await act(flow, "test-login"), { ok: true, host: "127.0.0.1", port: service.port });
    assert.deepEqual(service.requests, []);
    assert.equal((await flow.ask("locate", { payload: measx() })).payload.lat, 47.5);
  });
});

const assert = require("node:assert/strict");
const { readdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { ACK, measx } = require("../support/frames");
const { answerAt, serviceNode, startService } = require("../support/mqtt");
const { freePort, pause, tcpServer, until } = require("../support/wait");

const locateNode = (id, settings) => ({
  id,
  type: "cloudlocate",
  service: "service",
  ...settings,
  wires: [["out"]],
});
const locating = (port, settings, options) =>
  runFlow([serviceNode(port), locateNode("locate", settings)], options);
const takenAt = (minute) => ({
  payload: measx(undefined, minute),
  measurement: { time: `2024-05-01T10:${minute}:00Z` },
  minute,
});
const timeIn = (request) => JSON.parse(request).headers.UTCDateTime;

describe("cloudlocate", () => {
  it("answers on the message that asked, ignoring a retained answer and other traffic", async () => {
    const service = await startService();
    service.answer(answerAt(1), true);
    const flow = await locating(service.port);
    await flow.ask("locate", { topic: "ACK-ACK", payload: {}, raw: ACK, gnss: { source: "van" } });
    await flow.ask("locate", { topic: "mine", payload: measx(), gnss: { source: "van" }, job: { id: 7 } });
    const [{ topic, job, payload }] = await flow.untilCount("out", 1);
    assert.deepEqual(
      [topic, job, payload.name, payload.lat, service.requests],
      ["mine", { id: 7 }, "van", 47.5, [measx()]],
    );
    assert.deepEqual(readdirSync(join(flow.userDir, "gnss/cloudlocate/locate")), []);
  });

  it("sends the bytes of a measurement that is written as hex or Base64", async () => {
    const service = await startService();
    const flow = await locating(service.port);
    for (const payload of [measx().toString("hex"), Buffer.from(measx().toString("base64"))])
      await flow.ask("locate", { payload });
    await flow.untilCount("out", 2);
    assert.deepEqual(service.requests, [measx(), measx()]);
  });

  it("keeps one request in flight across nodes", async () => {
    let inFlight = 0;
    let most = 0;
    const service = await startService((request) => {
      most = Math.max(most, ++inFlight);
      setTimeout(() => (inFlight--, service.answer(answerAt(Number(timeIn(request).slice(14, 16))))), 20);
    });
    const flow = await runFlow([serviceNode(service.port), locateNode("a"), locateNode("b")]);
    for (let minute = 10; minute < 16; minute++) flow.send(minute % 2 ? "a" : "b", takenAt(minute));
    for (const { minute, payload } of await flow.untilCount("out", 6)) assert.equal(payload.lat, minute);
    assert.equal(most, 1);
  });

  it("drops a late answer that comes soon after the timeout, even without a time", async () => {
    const service = await startService(
      (_, index) => void setTimeout(() => service.answer({ Lat: 10 + index, Lon: 1 }), index ? 300 : 600),
    );
    const flow = await locating(service.port, { timeout: 0.5 });
    for (const minute of [10, 11]) flow.send("locate", takenAt(minute));
    const [{ minute, payload }] = await flow.untilCount("out", 1);
    assert.deepEqual(
      [minute, payload.lat, flow.errors.map((msg) => [msg.minute, msg.error.code])],
      [11, 11, [[10, "TIMEOUT"]]],
    );
  });

  it("knows a much later answer by its time", async () => {
    const service = await startService((request, index) => {
      if (index === 0) return undefined;
      service.answer(answerAt(10, timeIn(service.requests[0])));
      return answerAt(11, timeIn(request));
    });
    const flow = await locating(service.port, { timeout: 0.3 });
    for (const minute of [10, 11]) flow.send("locate", takenAt(minute));
    assert.equal((await flow.untilCount("out", 1))[0].payload.lat, 11);
  });

  it("turns an answer without a position into an error that carries it", async () => {
    const flow = await locating((await startService(() => ({ error: "quota" }))).port);
    const { error, cloudlocate, payload } = await flow.ask("locate", { payload: measx() });
    assert.deepEqual([error.code, cloudlocate, payload], ["NO_POSITION", { error: "quota" }, measx()]);
    assert.equal((await flow.ask("locate", { payload: "hello" })).error.code, "BAD_MEASUREMENT");
  });

  it("fails once, and stops resending, when the broker hangs up on a publish (fault 7)", async () => {
    let attempts = 0;
    const service = await startService(undefined, {
      authorizePublish: (_client, _packet, done) => done(new Error(`forbidden ${++attempts}`)),
    });
    const flow = await locating(service.port);
    assert.equal((await flow.ask("locate", { payload: measx() })).error.code, "PUBLISH_FAILED");
    await pause(1500);
    assert.deepEqual([attempts, flow.errors.filter((msg) => msg.request).length], [3, 1]);
  });

  it("reports a refused login, and a refused subscription", async () => {
    const locked = await startService(undefined, {
      authenticate: (_client, _name, _password, done) => done(null, false),
    });
    const flow = await locating(locked.port);
    await flow.untilError("LOGIN_REFUSED");
    await flow.ask("locate", { payload: measx() });
    await flow.untilStatus("locate", /^login refused \(1\)$/);
    await flow.stop();
    const deaf = await startService(undefined, {
      authorizeSubscribe: (_client, _topic, done) => done(null, null),
    });
    await (await locating(deaf.port)).untilError("SUBSCRIPTION_REFUSED");
  });

  it("tells a broker that is out of service from one that cannot be reached", async () => {
    const { port } = await tcpServer(0, (socket) => socket.write(Buffer.of(0x20, 2, 0, 3)));
    const { error } = await (await locating(port)).untilError("BROKER_REFUSED");
    assert.match(error.message, /unavailable/);
  });

  it("refuses a password without a user name", async () => {
    const service = { ...serviceNode(await freePort()), credentials: { password: "secret" } };
    const flow = await runFlow([service, locateNode("locate")]);
    assert.match((await flow.ask("locate", { payload: measx() })).error.message, /without a user name/);
  });

  it("queues while offline, within its limit, across a restart and past a damaged file", async () => {
    const port = await freePort();
    const before = await locating(port, { queueLimit: 3 });
    for (const minute of [10, 11, 12])
      await before.ask("locate", { ...takenAt(minute), extra: { at: new Date(5), key: Buffer.of(1) } });
    const refused = await before.ask("locate", takenAt(13));
    assert.deepEqual([refused.error.code, refused.minute], ["QUEUE_FULL", 13]);
    await before.stop();
    const directory = join(before.userDir, "gnss/cloudlocate/locate");
    writeFileSync(join(directory, readdirSync(directory)[1]), "{");

    const service = await startService(undefined, { port });
    const after = await locating(port, {}, { userDir: before.userDir });
    const [first] = await after.untilCount("out", 2);
    assert.deepEqual(service.requests.map(timeIn), ["2024-05-01T10:10:00", "2024-05-01T10:12:00"]);
    assert.deepEqual([first.minute, first.extra], [10, { at: new Date(5), key: Buffer.of(1) }]);
    await after.untilError("QUEUE_DAMAGED");
    await until(() => readdirSync(directory).every((name) => name.endsWith(".unreadable")));
  });

  it("sends again what a broker restart cut off", async () => {
    const first = await startService(() => void setTimeout(first.close, 50));
    const flow = await locating(first.port, { timeout: 0.4 });
    flow.send("locate", takenAt(10));
    await flow.untilStatus("locate", /refused/);
    await startService(undefined, { port: first.port });
    assert.equal((await flow.untilCount("out", 1))[0].minute, 10);
  });

  it("works without a disk", async () => {
    const userDir = join(scratchDirectory(), "file");
    writeFileSync(userDir, "");
    const flow = await locating((await startService()).port, {}, { userDir });
    assert.equal((await flow.ask("locate", { payload: measx() })).payload.lat, 47.5);
  });
});

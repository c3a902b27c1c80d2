const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { join } = require("node:path");
const { runFlow } = require("../support/flow");
const { measx } = require("../support/frames");
const { answerAt, REQUESTS, RESPONSES, serviceNode, startService } = require("../support/mqtt");
const { until } = require("../support/wait");

const locating = ({ port }, settings, options) =>
  runFlow(
    [
      serviceNode(port),
      { id: "locate", type: "cloudlocate", service: "service", ...settings, wires: [["out"]] },
    ],
    options,
  );
const takenAt = (minute) => ({
  payload: measx(undefined, minute),
  measurement: { time: `2024-05-01T10:${minute}:00Z` },
  minute,
});
const timeIn = (request) => JSON.parse(request).headers.UTCDateTime;
const minuteIn = (request) => Number(timeIn(request).slice(14, 16));
const solved = (request) => answerAt(minuteIn(request), timeIn(request));
const refusal = (Code) => ({ Error: { Code, Message: "Not now." } });
const files = (flow) => readdirSync(join(flow.userDir, "gnss/cloudlocate/locate"));
const failures = (flow) => flow.errors.map(({ minute, error }) => [minute, error.code]);
const results = (messages) => messages.map(({ minute, payload }) => [minute, payload.lat]);

describe("cloudlocate's retries", () => {
  it("tries again after a timeout, behind newer measurements, and names both topics", async () => {
    const service = await startService((request, index) => (index > 0 ? solved(request) : undefined));
    const flow = await locating(service, { timeout: 0.3, retryDelay: 0.05 });
    for (const minute of [10, 11, 12]) flow.send("locate", takenAt(minute));
    assert.deepEqual(results(await flow.untilCount("out", 3)), [
      [11, 11],
      [12, 12],
      [10, 10],
    ]);
    assert.deepEqual(failures(flow), [[10, "TIMEOUT"]]);
    for (const topic of [REQUESTS, RESPONSES]) assert.ok(flow.errors[0].error.message.includes(topic));
    await until(() => files(flow).length === 0);
  });

  for (const format of ["auto", "binary"]) {
    it(`says in a retry when it was measured, with the format ${format}`, async () => {
      const service = await startService((_, index) => (index > 0 ? answerAt(1) : refusal("QUEUE_FULL")));
      const flow = await locating(service, { format, retryDelay: 0.05 });
      const time = new Date(Date.now() - 5000).toISOString();
      flow.send("locate", { payload: measx(), measurement: { time } });
      await flow.untilCount("out", 1);
      assert.deepEqual([service.requests[0], timeIn(service.requests[1])], [measx(), time.slice(0, 19)]);
    });
  }

  it("counts the tries across a restart, and then keeps the measurement aside", async () => {
    const service = await startService(() => refusal("NO_EPHEMERIS"));
    const before = await locating(service, { tries: 3 });
    const { error } = await before.ask("locate", takenAt(10));
    assert.equal(error.code, "NO_POSITION");
    assert.doesNotMatch(error.message, /the plan/);
    await before.stop();
    assert.deepEqual(files(before), ["000000000001.tried-1.json"]);
    const after = await locating(service, { tries: 3, retryDelay: 0.05 }, { userDir: before.userDir });
    const { minute, cloudlocate } = await after.untilError("GIVEN_UP");
    assert.deepEqual([minute, cloudlocate, service.requests.length], [10, refusal("NO_EPHEMERIS"), 3]);
    assert.deepEqual(files(after), ["000000000001.given-up.json"]);
  });

  it("does not repeat a final refusal, and hands over the oldest when too many are kept aside", async () => {
    const service = await startService(() => refusal("TOO_FEW_SATELLITES"));
    const flow = await locating(service, { retryDelay: 0.05, givenUpLimit: 2 });
    for (const minute of [10, 11, 12]) await flow.ask("locate", takenAt(minute));
    const { payload } = await flow.untilError("DISCARDED");
    assert.deepEqual([payload, service.requests.length, files(flow).length], [takenAt(10).payload, 3, 2]);
  });

  it("does not take an answer that comes twice for the next measurement's", async () => {
    const service = await startService((request, index) => {
      if (index > 0) service.answer(solved(service.requests[index - 1]));
      return solved(request);
    });
    const flow = await locating(service);
    for (const minute of [10, 11, 12]) flow.send("locate", takenAt(minute));
    assert.deepEqual(results(await flow.untilCount("out", 3)), [
      [10, 10],
      [11, 11],
      [12, 12],
    ]);
  });

  it("keeps the answers apart after a late refusal was taken for the wrong measurement", async () => {
    const service = await startService((request, index) => {
      if (index < 2) return index === 0 ? undefined : refusal("NO_EPHEMERIS");
      service.answer(solved(service.requests[1]));
      return solved(request);
    });
    const flow = await locating(service, { timeout: 0.3 });
    for (const minute of [10, 11, 12]) flow.send("locate", takenAt(minute));
    assert.deepEqual(results(await flow.untilCount("out", 1)), [[12, 12]]);
  });
});

const assert = require("node:assert/strict");
const { Admission } = require("../../../dist/src/locator/server/admission");
const { afterTest } = require("../../support/clean-up");
const { until } = require("../../support/wait");

/** Its requests never end. */
function admit(limits, devices) {
  const admission = new Admission(
    { capacity: 99, rate: 99, longestWaitMs: 20, maxWaiting: 99, ...limits },
    () => {},
  );
  afterTest(() => admission.close());
  const fates = devices.map(() => "held");
  devices.forEach((device, index) =>
    admission.enter({
      device,
      start: () => new Promise(() => (fates[index] = "started")),
      refuse: ({ code }) => (fates[index] = code),
    }),
  );
  return fates;
}

describe("the server's admission", () => {
  it("holds back before it refuses, within a number and a time", async () => {
    const fates = admit({ capacity: 1, maxWaiting: 1 }, ["a", "b", "c"]);
    assert.deepEqual(fates, ["started", "held", "QUEUE_FULL"]);
    await until(() => fates[1] === "QUEUE_FULL");
  });

  it("lets one fast device hold up no other", () => {
    const fates = admit({ rate: 1, longestWaitMs: 1000 }, ["a", "a", "a", "a", "b"]);
    assert.deepEqual(fates, ["started", "held", "QUEUE_FULL", "QUEUE_FULL", "started"]);
  });
});

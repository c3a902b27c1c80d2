const assert = require("node:assert/strict");
const { rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { serialTransport } = require("../../dist/src/link/serial");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { filesIn, indicesIn, range, ride } = require("../support/tracks");
const { pause, until } = require("../support/wait");

describe("a node that is closing", () => {
  async function closingLogger() {
    const directory = scratchDirectory();
    const flow = await runFlow([{ id: "log", type: "track-log", directory }]);
    const node = flow.node("log");
    return { node, logged: () => filesIn(directory).flatMap(indicesIn) };
  }

  it("takes the messages that were under way, into the same file", async () => {
    const { node, logged } = await closingLogger();
    node.receive({ payload: ride(0) });
    // As Node-RED delivers a message that has been sent.
    for (const index of [1, 2]) setImmediate(() => node.receive({ payload: ride(index) }));
    await node.close();
    assert.deepEqual(logged(), range(3));
  });

  it("refuses a later one, which it could not keep", async () => {
    const { node, logged } = await closingLogger();
    node.receive({ payload: ride(0) });
    const closed = node.close();
    setImmediate(() => node.receive({ payload: ride(1) }));
    await closed;
    assert.deepEqual(logged(), [0]);
    assert.equal(node.error.lastCall.args[0].code, "CLOSED");
  });
});

describe("a serial port that is plugged in again at once", () => {
  it("counts as lost, although its path exists and its read never ends", async () => {
    const directory = scratchDirectory();
    const [path, first, second] = ["port", "first", "second"].map((name) => join(directory, name));
    for (const device of [first, second]) writeFileSync(device, "");
    symlinkSync(first, path);
    const port = { read: () => new Promise(() => {}), close: async () => {} };
    let lost;
    const transport = serialTransport(path, () => ({ open: async () => port }));
    const link = await transport.open({ data() {}, closed: (error) => (lost = error) }, {});
    afterTest(() => link.close());
    await pause(1200);
    assert.equal(lost, undefined);
    rmSync(path);
    symlinkSync(second, path);
    assert.equal((await until(() => lost)).code, "LINK_LOST");
  });
});

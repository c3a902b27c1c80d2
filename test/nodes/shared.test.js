const assert = require("node:assert/strict");
const { EventEmitter } = require("node:events");
const { NodeContext } = require("../../dist/nodes/shared/context");
const { register } = require("../../dist/nodes/shared/register");
const { useVirtualTime } = require("../support/virtual-time");

describe("what all nodes share", () => {
  it("runs every clean-up in time, though others fail or hang, and says so", async () => {
    const { runUntil } = useVirtualTime();
    const warnings = [];
    const node = Object.assign(new EventEmitter(), { warn: (text) => warnings.push(text) });
    const context = new NodeContext({}, node);
    let isFreed = false;
    context.onClose(() => (isFreed = true));
    context.onClose(() => new Promise(() => undefined));
    context.stopping.add(() => assert.fail("broken"));
    // Keeps the virtual time going between the steps.
    setInterval(() => undefined, 100);
    await runUntil(new Promise((done) => node.emit("close", false, done)));
    assert.ok(isFreed && performance.now() < 15_000);
    assert.match(warnings.join(), /broken.*over 12 s/);
  });

  it("hands a route's answer that cannot be sent to Express", async () => {
    let handle;
    const RED = {
      nodes: { registerType: () => undefined },
      auth: { needsPermission: () => undefined },
      httpAdmin: { get: (_path, _permission, handler) => (handle = handler) },
    };
    const load = () => ({ answer: async () => ({ status: 200, body: 1n }) });
    register(RED, { type: "test", routes: [{ access: "read", path: "test" }] }, load);
    const response = { status: () => ({ json: JSON.stringify }) };
    assert.match((await new Promise((next) => handle({}, response, next))).message, /BigInt/);
  });
});

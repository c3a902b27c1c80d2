const assert = require("node:assert/strict");
const helper = require("node-red-node-test-helper");
const { LONGEST_STATUS } = require("../../dist/nodes/shared/status");
const { PACKAGE } = require("../../dist/scripts/project");
const { afterTest, scratchDirectory } = require("./clean-up");
const { until } = require("./wait");

const NODES = Object.values(PACKAGE["node-red"].nodes).map((file) => require(`../../${file}`));
const isConfig = ({ type }) =>
  /-(receiver|service|device|ephemerides)$|^(tls-config|http proxy|mqtt-broker)$/.test(type);

/** The filter says in full which limit failed and by how much, and the decoder gives three counts. */
const LONG_STATUSES = {
  "measx-filter": /^(\d+ of \d+ |no RXM-\w+ arrived)/,
  "ubx-decode": /^\d+ sent, /,
};
const isTooLong = ({ text = "", source }) =>
  Object.hasOwn(PACKAGE["node-red"].nodes, source.type) &&
  text.length > LONGEST_STATUS &&
  !LONG_STATUSES[source.type]?.test(text);

/**
 * Runs nodes in Node-RED's runtime, in this process. A wire to an id that is not in `nodes` ends in a
 * list: `flow.got.out` holds the messages sent to "out". A status of ours that is too long fails the test.
 */
async function runFlow(
  nodes,
  { userDir = scratchDirectory(), settings, otherNodes = [], catches = true } = {},
) {
  const flow = { got: {}, errors: [], completed: [], statuses: {}, fills: {}, userDir };
  const ids = new Set(nodes.map(({ id }) => id));
  const sinks = [...new Set(nodes.flatMap(({ wires = [] }) => wires.flat()))].filter((id) => !ids.has(id));
  const watchers = [
    { id: "_catch", type: "catch", ...(!catches && { scope: ["none"] }), wires: [["_errors"]] },
    { id: "_complete", type: "complete", scope: [...ids], wires: [["_completed"]] },
    { id: "_status", type: "status", wires: [["_statuses"]] },
    ...[...sinks, "_errors", "_completed", "_statuses"].map((id) => ({ id, type: "sink" })),
  ];
  for (const id of sinks) flow.got[id] = [];
  const tooLong = new Set();
  const record = (id, msg) => {
    if (id === "_statuses" && isTooLong(msg.status))
      tooLong.add(`${msg.status.source.type}: ${msg.status.text}`);
    if (id === "_statuses") flow.fills[msg.status.source.id] = msg.status.fill;
    if (id === "_statuses") (flow.statuses[msg.status.source.id] ??= []).push(msg.status.text);
    else (flow.got[id] ?? flow[id.slice(1)]).push(msg);
  };
  const sink = (RED) =>
    RED.nodes.registerType("sink", function (config) {
      RED.nodes.createNode(this, config);
      this.on("input", (msg) => record(config.id, msg));
    });
  const placed = [...watchers, ...nodes].map((node) => {
    const config = { ...node };
    delete config.credentials;
    return isConfig(node) ? config : { z: "tab", wires: [], x: 0, y: 0, ...config };
  });
  const credentials = Object.fromEntries(
    nodes.filter((node) => node.credentials).map((node) => [node.id, node.credentials]),
  );

  helper.settings({ userDir, ...settings });
  let isRunning = true;
  flow.stop = async () => {
    if (isRunning) await helper.unload();
    isRunning = false;
    assert.deepEqual([...tooLong], [], `A status has more than ${LONGEST_STATUS} characters`);
  };
  afterTest(flow.stop);
  await helper.load([...NODES, ...otherNodes, sink], [{ id: "tab", type: "tab" }, ...placed], credentials);

  flow.node = (id) => helper.getNode(id);
  flow.send = (id, msg) => helper.getNode(id).receive(msg);
  flow.status = (id) => flow.statuses[id]?.at(-1);
  /** The warnings of a node, and the errors that no Catch node took. */
  flow.logged = (id) =>
    helper
      .log()
      .args.filter(([entry]) => entry.id === id && entry.level <= helper.log().WARN)
      .map(([entry]) => entry.msg.message ?? entry.msg);
  flow.untilStatus = (id, pattern, ms) =>
    until(() => pattern.test(flow.status(id) ?? ""), ms).catch(() => {
      throw new Error(`${id} never showed ${pattern}; it showed ${flow.statuses[id]?.join(" | ")}`);
    });
  flow.untilCount = async (id, count, ms) => {
    await until(() => flow.got[id].length >= count, ms).catch(() => {
      const errors = flow.errors.map(({ error }) => error.message).join(" | ");
      throw new Error(`${id} got ${flow.got[id].length} of ${count} messages. Errors: ${errors}`);
    });
    return flow.got[id];
  };
  flow.untilError = (code, ms) => until(() => flow.errors.find(({ error }) => error.code === code), ms);
  let requests = 0;
  /** Sends a message and resolves with it when the node is done; `error` is set if it failed. */
  flow.ask = (id, msg, ms) => {
    const request = ++requests;
    flow.send(id, { ...msg, request });
    const isIt = (done) => done.request === request;
    return until(() => flow.errors.find(isIt) ?? flow.completed.find(isIt), ms);
  };
  return flow;
}

module.exports = { runFlow };

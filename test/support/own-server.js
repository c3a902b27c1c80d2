const { readExample } = require("../../dist/scripts/project");
const { runFlow } = require("./flow");
const { mqttClient } = require("./mqtt");
const { capturePath } = require("./needs");
const { freePort, until } = require("./wait");

const PASSWORD = "long enough";
const FIXED_TOPIC = "CloudLocate/GNSS/request";
const responseTopic = (clientId) => `CloudLocate/${clientId}/GNSS/response`;
const openSkyFile = (test) => capturePath(test, "measx/open-sky-cold-start.nav");

/** A cloudlocate-server with the id "server", and its ephemerides. It sends to "out" and "refused". */
const serverNodes = (path, settings) => [
  { id: "orbits", type: "gnss-ephemerides", path },
  {
    id: "server",
    type: "cloudlocate-server",
    ephemerides: "orbits",
    wires: [["out"], ["refused"]],
    ...settings,
  },
];

/** Runs a server in this process, with a login for each of `devices`. */
async function runServer(
  test,
  { devices = [], others = [], path = openSkyFile(test), ...settings } = {},
  options,
) {
  const port = await freePort();
  const flow = await runFlow([...serverNodes(path, { port, ...settings }), ...others], options);
  const payload = devices.map((clientId) => ({ clientId, password: PASSWORD }));
  if (devices.length > 0) await flow.ask("server", { action: "add", payload });
  await flow.untilStatus("server", /^(?!starting)./);
  return Object.assign(flow, { port });
}

/** A device as u-blox's samples have it. `answers` holds all that it hears. */
async function connectDevice(port, clientId, options) {
  const client = await mqttClient({ port, clientId, username: clientId, password: PASSWORD, ...options });
  const answers = [];
  client.on("message", (_topic, payload) => answers.push(JSON.parse(payload)));
  await client.subscribeAsync(responseTopic(clientId), { qos: 1 });
  return {
    client,
    answers,
    ask: (payload, qos = 1, topic = FIXED_TOPIC) => client.publishAsync(topic, payload, { qos }),
    untilAnswers: (count, ms) => until(() => answers.length >= count && answers, ms),
  };
}

/** The example, on a port and with a file of the test's own. */
function serverExample(port, path) {
  const changes = { "cloudlocate-server": { port }, "gnss-ephemerides": { path } };
  return readExample("Your own CloudLocate").map((node) => ({ ...node, ...changes[node.type] }));
}

module.exports = {
  PASSWORD,
  connectDevice,
  openSkyFile,
  responseTopic,
  runServer,
  serverExample,
  serverNodes,
};

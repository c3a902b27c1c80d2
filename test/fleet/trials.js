// The trials of a fleet on Mosquitto. `npm test` runs them small, and `npm run trial:fleet` at full size.
const assert = require("node:assert/strict");
const { Devices, requestsNow } = require("../../dist/bench/fleet/devices");
const { deviceNodes, READY, serverFlow } = require("../../dist/bench/fleet/flows");
const { indexAt, measurementAt, writeEphemerides } = require("../../dist/bench/fleet/requests");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { startMosquitto } = require("../support/mqtt");
const { startNodeRed } = require("../support/node-red");
const { seeded } = require("../support/seeded");
const { pause, until } = require("../support/wait");

/** Workers start often, and these core nodes are the slow ones to load. */
const settings = {
  disableEditor: true,
  nodesExcludes: [
    "20-inject",
    "10-mqtt",
    "21-httpin",
    "21-httprequest",
    "22-websocket",
    "70-HTML",
    "70-JSON",
    "70-XML",
    "70-YAML",
    "80-template",
    "10-file",
  ].map((name) => `${name}.js`),
};

async function startWorker(options) {
  const worker = await startNodeRed({ ...options, settings });
  await until(() => worker.log.some((line) => READY.test(line)), 60_000);
  return worker;
}

/** Each burst is a number of requests that the devices send at once, through a Mosquitto with its defaults. */
async function burstTrial(test, { deviceCount, bursts }) {
  const { port } = await startMosquitto(test, { config: [] });
  await startWorker({ flow: serverFlow("external", port, writeEphemerides(scratchDirectory())) });
  const devices = new Devices(port, "external");
  afterTest(() => devices.close());
  await devices.growTo(deviceCount);
  const tallies = [];
  for (const count of bursts) {
    const tally = await devices.ask(requestsNow(count));
    assert.deepEqual([tally.answered, tally.wrong.slice(0, 3), tally.repeated], [count, [], 0]);
    tallies.push(tally);
  }
  return tallies;
}

/** Our `cloudlocate` nodes measure all the time, while `faults` strike the broker and two workers. */
async function faultTrial(
  test,
  { deviceCount, faults, longestPauseMs, measureEveryMs, seed, device, onFault },
) {
  const random = seeded(seed);
  const config = ["persistence true", `persistence_location ${scratchDirectory()}/`];
  const broker = await startMosquitto(test, { config });
  const flow = serverFlow("external", broker.port, writeEphemerides(scratchDirectory()));
  const workers = await Promise.all([startWorker({ flow }), startWorker({ flow })]);
  const names = Array.from({ length: deviceCount }, (_, index) => `device-${index}`);
  const nodes = names.flatMap((name) => deviceNodes(name, "external", broker.port, "out"));
  const fleet = await runFlow(nodes.map((node) => (node.wires ? { ...node, ...device } : node)));

  // A device tells its answers apart by their time, so its measurements are dated some seconds apart.
  const firstTime = Math.floor(Date.now() / 1000) * 1000 - 5 * 3_600_000;
  let queued = 0;
  const measuring = setInterval(() => {
    const index = queued++;
    const time = firstTime + Math.floor(index / deviceCount) * 5000;
    const measurement = { time: new Date(time).toISOString() };
    fleet.send(names[index % deviceCount], { payload: measurementAt(index, time), measurement, index });
  }, measureEveryMs);
  afterTest(() => clearInterval(measuring));

  async function restartBroker(signal) {
    await broker.stop(signal);
    await pause(random() * longestPauseMs);
    await broker.start();
  }
  const strike = {
    "broker restart": () => restartBroker("SIGTERM"),
    "broker kill": () => restartBroker("SIGKILL"),
    async "worker kill"() {
      // It does not wait for the new start, so that faults overlap.
      const which = Math.floor(random() * 2);
      const worker = await workers[which];
      await worker.stop("SIGKILL");
      workers[which] = startNodeRed({ userDir: worker.userDir, settings });
    },
  };
  for (const fault of faults) {
    await pause(random() * longestPauseMs);
    await strike[fault]();
    onFault?.(`${fault}: ${fleet.got.out.length} of ${queued} located`);
  }
  clearInterval(measuring);
  await Promise.all(workers);

  const { out } = fleet.got;
  const lastFaultAt = performance.now();
  const located = () => new Set(out.map(({ index }) => index)).size;
  await until(() => located() === queued, test.timeout() / 2).catch(() => {});
  const errors = {};
  for (const { error } of fleet.errors) errors[error.code] = (errors[error.code] ?? 0) + 1;
  const misplaced = out.filter(({ index, payload }) => indexAt(payload.lat, payload.lon) !== index).length;
  assert.deepEqual(
    { located: located(), misplaced },
    { located: queued, misplaced: 0 },
    JSON.stringify({ located: located(), queued, misplaced, errors }),
  );
  const secondsToFinish = Math.round((performance.now() - lastFaultAt) / 1000);
  return { queued, located: located(), repeated: out.length - queued, errors, secondsToFinish };
}

module.exports = { burstTrial, faultTrial };

// Part of `npm run trial:fleet`: the embedded broker at full size, with a login for each device.
const assert = require("node:assert/strict");
const { requestsNow } = require("../../dist/bench/fleet/devices");
const { serverFlow } = require("../../dist/bench/fleet/flows");
const { indexAt, writeEphemerides } = require("../../dist/bench/fleet/requests");
const { scratchDirectory } = require("../support/clean-up");
const { startNodeRed } = require("../support/node-red");
const { PASSWORD, connectDevice } = require("../support/own-server");
const { freePort, until } = require("../support/wait");

const DEVICES = 2000;
/** Logs the longest stall of each second: the most CPU time that the main thread spent between two timers. */
const STALL_PROBE = `
  const used = () => parseInt(fs.readFileSync("/proc/thread-self/schedstat", "utf8")) / 1e6;
  let [last, longest] = [used(), 0];
  setInterval(() => ([longest, last] = [Math.max(longest, used() - last), used()]), 5);
  setInterval(() => (node.log("stall " + Math.round(longest)), (longest = 0)), 1000);`;

describe("a fleet on the embedded broker, at full size", function () {
  this.timeout(1_200_000);

  it("lets 2,000 devices log in and ask at once, and answers a burst of 20,000", async () => {
    const port = await freePort();
    const flow = serverFlow("embedded", port, writeEphemerides(scratchDirectory()), {
      allowAnonymous: false,
    });
    const probe = { id: "probe", type: "function", z: "tab", x: 0, y: 0, func: "", wires: [] };
    const libs = [{ var: "fs", module: "fs" }];
    const { url, log } = await startNodeRed({ flow: [...flow, { ...probe, initialize: STALL_PROBE, libs }] });
    await until(() => log.some((line) => line.includes("no logins")), 120_000);

    const stalls = () => log.flatMap((line) => /stall (\d+)/.exec(line)?.[1] ?? []).map(Number);
    async function timed(what, work) {
      const [start, from] = [performance.now(), stalls().length];
      const result = await work();
      const [seconds, to] = [(performance.now() - start) / 1000, stalls().length];
      await until(() => stalls().length > to);
      console.log(`${what}: ${seconds.toFixed(1)} s, longest stall ${Math.max(...stalls().slice(from))} ms`);
      return result;
    }

    const names = Array.from({ length: DEVICES }, (_, index) => `device-${index}`);
    const body = JSON.stringify({
      action: "add",
      payload: names.map((name) => `${name},${PASSWORD}`).join("\n"),
    });
    const post = { method: "POST", headers: { "content-type": "application/json" }, body };
    assert.ok(
      (await timed("adding the logins", () => fetch(`${url}/node-red-gnss/server-logins/server`, post))).ok,
    );
    const devices = await timed("logging in", () =>
      Promise.all(names.map((name) => connectDevice(port, name, { connectTimeout: 120_000 }))),
    );
    for (const count of [DEVICES, 20_000]) {
      const requests = requestsNow(count);
      await timed(`${count} requests`, async () => {
        await Promise.all(requests.map((request, index) => devices[index % DEVICES].ask(request)));
        await until(() => devices.every(({ answers }) => answers.length >= count / DEVICES), 600_000);
      });
      devices.forEach(({ answers }, device) => {
        const found = answers
          .splice(0)
          .map(({ Location, Error }) => Error?.Code ?? indexAt(Location.Lat, Location.Lon));
        const own = Array.from({ length: count / DEVICES }, (_, turn) => turn * DEVICES + device);
        assert.deepEqual(
          found.sort((a, b) => a - b),
          own,
        );
      });
    }
  });
});

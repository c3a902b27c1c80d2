const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { privateShmUnit, startChronyd } = require("../support/chronyd");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { Pty } = require("../support/pty");
const { everySecond, timeFrame } = require("../support/time-source");
const { until } = require("../support/wait");

const QUICK = "refid GPS poll 0 filter 1";
const sockChronyd = (test) => startChronyd(test, (own) => [`refclock SOCK ${own.refclockSocket} ${QUICK}`]);
const clockFlow = (settings) =>
  runFlow([{ id: "clock", type: "clock-discipline", ...settings, wires: [["out"]] }]);
const untilReport = (flow, isIt) =>
  until(() => flow.got.out.map(({ payload }) => payload).findLast(isIt), 25_000);

function untilTracking(daemon, seconds, tolerance) {
  let offset;
  const isClose = async () => Math.abs((offset = await daemon.selected("GPS", 40_000)) - seconds) < tolerance;
  return until(isClose, 40_000).catch((error) =>
    assert.fail(`${offset} is not ${seconds}: ${error.message}`),
  );
}

/** Each second's frame, stamped as if it had been read `lateMs` after that second. */
function feed(flow, { lateMs = 100, source = "rx", fields, also } = {}) {
  everySecond(
    -lateMs,
    (utcMs) => {
      also?.(utcMs);
      const gnss = { source, live: true, receivedAt: utcMs + lateMs };
      flow.send("clock", { payload: timeFrame(utcMs, fields), gnss });
    },
    500,
  );
}

describe("clock-discipline", function () {
  this.timeout(90_000);

  it("gives a real chronyd the offset of a receiver 250 ms ahead or behind, by SOCK and by SHM", async function () {
    const [nodes, checks] = [[printer("print", "msg.payload.state")], []];
    for (const [id, aheadMs] of Object.entries({ ahead: 250, behind: -250 })) {
      const [pty, shmUnit] = [new Pty(this), privateShmUnit()];
      const shm = await startChronyd(this, [`refclock SHM ${shmUnit} ${QUICK}`]);
      const sock = await sockChronyd(this);
      everySecond(aheadMs, (utcMs) => pty.write(timeFrame(utcMs)));
      nodes.push(
        { id: `${id}-rx`, type: "gnss-receiver", path: pty.path, baud: 115200 },
        { id: `${id}-in`, type: "gnss-in", receiver: `${id}-rx`, wires: [[id]] },
        { id, type: "clock-discipline", chronySocket: sock.refclockSocket, shmUnit, wires: [["print"]] },
      );
      checks.push(...[sock, shm].map((daemon) => () => untilTracking(daemon, aheadMs / 1000, 0.005)));
    }
    const nodeRed = await startNodeRed({ flow: onTab(nodes) });
    for (const check of checks) await check();
    assert.ok(nodeRed.printed.includes("locked"));
  });

  it("adds the offset, suggests it, and follows chronyd through a restart (faults 26 and 27)", async function () {
    const daemon = await sockChronyd(this);
    await daemon.stop("SIGKILL");
    const flow = await clockFlow({ chronySocket: daemon.refclockSocket, offset: "0.4" });
    feed(flow, { lateMs: 430 });
    const stale = await untilReport(
      flow,
      ({ state, suggestedOffset }) => state === "locked" && suggestedOffset,
    );
    assert.equal(stale.suggestedOffset, 0.43);
    assert.match(stale.reason.text, /chronyd/);
    await flow.untilStatus("clock", new RegExp(stale.reason.label));
    await daemon.start();
    await untilTracking(daemon, -0.03, 0.001);
    await flow.untilStatus("clock", /^locked, -30 ms$/);
  });

  it("gives chronyd the pulse and not the message, when there is a PPS device", async function () {
    const [daemon, ppsDevice] = [await sockChronyd(this), scratchDirectory()];
    const pulse = (utcMs) =>
      writeFileSync(join(ppsDevice, "assert"), `${utcMs / 1000}.002000000#${utcMs / 1000}\n`);
    pulse(0);
    const flow = await clockFlow({ chronySocket: daemon.refclockSocket, ppsDevice });
    feed(flow, { also: pulse });
    await untilTracking(daemon, -0.002, 1e-5);
    assert.equal((await untilReport(flow, ({ state }) => state === "locked")).reference, "pps");
  });

  it("sends nothing for the simulator or without a fix, says why, and prefers a live receiver", async () => {
    const flow = await runFlow([
      { id: "rx", type: "gnss-receiver", source: "simulator" },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["clock"]] },
      { id: "clock", type: "clock-discipline", wires: [["out"]] },
    ]);
    await untilReport(flow, ({ reason }) => reason?.code === "NOT_LIVE");
    feed(flow, { source: "roof", fields: { fixType: 0, flags: {} } });
    const report = await untilReport(flow, ({ reason }) => reason?.code === "NO_FIX");
    assert.deepEqual([report.source, report.samples, report.time], ["roof", 0, undefined]);
    assert.deepEqual(JSON.parse(JSON.stringify(report)), report);
  });

  it("takes its settings from a SatPulse file, and makes a flow of one", async () => {
    const directory = scratchDirectory();
    const configFile = join(directory, "satpulse.toml");
    const socket = join(directory, "absent.sock");
    writeFileSync(configFile, `[serial]\ndevice = "/dev/ttyNone"\n[ntp]\nsock.path = "${socket}"\n`);
    const flow = await clockFlow({ configFile });
    feed(flow);
    await untilReport(flow, ({ reason }) => reason?.text.includes(socket));
    const { payload } = await flow.ask("clock", { action: "import" });
    assert.equal(payload.find(({ type }) => type === "gnss-receiver").path, "/dev/ttyNone");
  });

  it("names a missing PPS device before it has any time", async () => {
    const flow = await clockFlow({ ppsDevice: join(scratchDirectory(), "pps9") });
    const { problems } = await untilReport(flow, ({ reason }) => reason?.code === "PPS_MISSING");
    assert.deepEqual(
      problems.map(({ code }) => code),
      ["PPS_MISSING", "NO_DATA", "NO_OUTPUT"],
    );
  });

  it("refuses settings that contradict each other", async () => {
    for (const settings of [{ ppsDevice: "a", phcInterface: "b" }, { ptp4lSocket: "a" }]) {
      const flow = await clockFlow(settings);
      assert.match((await flow.ask("clock", {})).error.message, /"phcInterface"/);
      await flow.stop();
    }
  });
});

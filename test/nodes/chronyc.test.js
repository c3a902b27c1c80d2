const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { chmodSync, chownSync, writeFileSync } = require("node:fs");
const { networkInterfaces, userInfo } = require("node:os");
const { join } = require("node:path");
const { promisify } = require("node:util");
const { feedRefclock, refclockLine, runChronyc, startNtpServer, udpServer } = require("../support/chronyc");
const { freeUdpPort, startChronyd } = require("../support/chronyd");
const { scratchDirectory } = require("../support/clean-up");
const { needProgram } = require("../support/needs");
const { startProgram } = require("../support/programs");
const { until } = require("../support/wait");

const withRefclock = (test, ...more) =>
  startChronyd(test, ({ refclockSocket }) => [refclockLine(refclockSocket), ...more]);
const untilHealth = (node, test) =>
  until(async () => {
    const health = await node.report("health");
    return test(health) && health;
  }, 20_000);

describe("chronyc: health", () => {
  it("follows a source from no samples through selected to stopped, which tracking does not show", async function () {
    const daemon = await withRefclock(this);
    const node = await runChronyc({ port: daemon.port });
    const silent = await node.report("health");
    assert.deepEqual([silent.level, silent.state, silent.synchronised], ["error", "no-samples", false]);
    assert.match(silent.advice.join(" "), /same socket.*writable by root/);
    await node.flow.untilStatus("c", /^GNSS no samples$/);

    const stopFeeding = feedRefclock(daemon.refclockSocket);
    const good = await untilHealth(node, ({ state }) => state === "selected");
    assert.deepEqual([good.level, good.advice, good.following], ["ok", [], "GPS"]);

    stopFeeding();
    const stopped = await untilHealth(node, ({ state }) => state === "stale");
    assert.deepEqual([stopped.level, stopped.synchronised], ["error", false]);
    assert.match(stopped.summary, /GPS has stopped.*tracking still names GPS/);
    await assert.rejects(node.ask({ action: "waitsync", options: { timeout: 0.5 } }), {
      code: "NOT_SYNCHRONISED",
    });
  });

  for (const late of [0.43, -0.25]) {
    it(`suggests the offset that makes chrony accept a source ${late} s late`, async function () {
      const server = await startNtpServer(this);
      const start = async (options) => {
        const daemon = await startChronyd(this, ({ refclockSocket }) => [
          refclockLine(refclockSocket, options),
          server,
        ]);
        feedRefclock(daemon.refclockSocket, late);
        return runChronyc({ socket: daemon.socket });
      };
      const before = await start("refid GPS delay 0.02 prefer");
      const health = await untilHealth(
        before,
        ({ state, suggestedOffset }) => state === "falseticker" && Math.abs(suggestedOffset - late) < 0.005,
      );
      assert.match(
        health.summary,
        late > 0 ? /marked false.* ms behind 127/ : /marked false.* ms ahead of 127/,
      );
      const [, option] = /"(offset -?[\d.]+)"/.exec(health.advice[0]);
      await before.flow.stop();

      const after = await start(`refid GPS delay 0.02 prefer ${option}`);
      await until(async () => (await after.report("sourcestats")).every(({ samples }) => samples >= 4));
      await untilHealth(after, ({ level }) => level === "ok");
    });
  }
});

describe("chronyc: commands", () => {
  it("takes servers offline and online by address, subnet and name, and bursts", async function () {
    const port = await freeUdpPort();
    const daemon = await startChronyd(
      this,
      ["localhost", "127.0.1.1", "127.0.1.2"].map((host) => `server ${host} port ${port}`),
    );
    const { ask, flow } = await runChronyc({ socket: daemon.socket });
    const activity = async () => (await daemon.chronyc("activity"))[0].join(" ");
    const after = async (action, options) => (await ask({ action, options })) && activity();
    await until(async () => (await activity()) === "3 0 0 0 0");
    assert.equal(await after("offline", { address: "127.0.1.2" }), "2 1 0 0 0");
    assert.equal(await after("offline", { address: "localhost" }), "1 2 0 0 0");
    assert.equal(await after("offline"), "0 3 0 0 0");
    assert.equal(await after("online", { address: "127.0.1.0/24" }), "2 1 0 0 0");
    assert.equal(await after("burst", { good: 20 }), "0 0 2 1 0");
    const { topic, payload, action } = flow.got.out.at(-1);
    assert.deepEqual([topic, payload, action], ["chrony/burst", { good: 20, total: 40 }, undefined]);

    for (const [msg, code, message] of [
      [{ action: "offline", options: { address: "127.0.9.9" } }, "NO_SUCH_SOURCE", /sources report/],
      [{ action: "offline", options: { address: "GPS" } }, "NO_SUCH_SOURCE", /GPS/],
      [{ action: "offline", options: { adress: "127.0.1.1" } }, "BAD_SETTING", /Did you mean "address"/],
      [{ action: "offline", options: { address: "127.0.1.0/33" } }, "BAD_SETTING", /subnet/],
      [{ action: "burst", options: { good: 4, total: 2 } }, "BAD_SETTING", /at least/],
      [{ action: "makestep", options: { updates: 2 } }, "BAD_SETTING", /threshold/],
      [{ action: "shutdown" }, "BAD_SETTING", /one of makestep/],
      [{ report: {} }, "BAD_SETTING", /one of tracking/],
    ])
      await assert.rejects(ask(msg), { code, message });
    assert.equal(await activity(), "0 0 2 1 0");
  });

  it("asks for a step, which a daemon that may not touch the clock refuses", async function () {
    const daemon = await withRefclock(this);
    const { ask } = await runChronyc({ socket: daemon.socket });
    const refusals = () => daemon.output.split("Could not step").length - 1;
    assert.deepEqual((await ask({ action: "makestep", options: { threshold: 0.2, updates: -1 } })).payload, {
      threshold: 0.2,
      updates: -1,
    });
    const stopFeeding = feedRefclock(daemon.refclockSocket, 0.25);
    await until(() => refusals() > 0);
    stopFeeding();
    await assert.rejects(ask({ action: "makestep" }), { code: "REFUSED", message: /-x/ });
  });

  it("explains that commands need the socket", async function () {
    const { ask, flow } = await runChronyc({ port: (await startChronyd(this)).port });
    for (const action of ["makestep", "burst", "online", "offline"])
      await assert.rejects(ask({ action }), {
        code: "NOT_AUTHORISED",
        message: /Not authorised.*Set "socket"/,
      });
    await flow.untilStatus("c", /^not authorised$/);
  });

  it("waits for a daemon to start and synchronise, answering reports meanwhile, and keeps to limits", async function () {
    const daemon = await withRefclock(this);
    await daemon.stop();
    const { ask, flow, report } = await runChronyc({ port: daemon.port });
    const wait = ask({ action: "waitsync", options: { interval: 0.1 } });
    await flow.untilStatus("c", /^waiting for sync$/);
    await daemon.start();
    assert.equal((await report("tracking")).leap, "unsynchronised");
    feedRefclock(daemon.refclockSocket, 0.25);
    const { topic, payload } = await wait;
    assert.deepEqual([topic, payload.name], ["chrony/waitsync", "GPS"]);
    await flow.untilStatus("c", /^25\d ms ahead$|^24\d ms ahead$/);
    for (const [limit, message] of [
      [{ maxCorrection: 0.1 }, /ms off/],
      [{ maxSkew: 1e-6 }, /skew/],
    ])
      await assert.rejects(ask({ action: "waitsync", options: { ...limit, timeout: 1 } }), {
        code: "NOT_SYNCHRONISED",
        message,
      });
    await ask({ action: "waitsync", options: { maxCorrection: 0.3 } });
  });
});

describe("chronyc: connections", () => {
  it("polls, tells a missing socket from a stale one, and recovers", async function () {
    const daemon = await startChronyd(this);
    const { flow } = await runChronyc({
      socket: daemon.socket,
      report: "activity",
      interval: "0.1",
      timeout: 1,
    });
    assert.equal((await flow.untilCount("out", 2))[1].topic, "chrony/activity");
    await daemon.stop("SIGKILL");
    await flow.untilError("NOT_RUNNING");
    await flow.untilStatus("c", /^not running$/);
    await daemon.start();
    await flow.untilStatus("c", /^0 online$/);
    await daemon.stop();
    await flow.untilError("NO_SOCKET");
    assert.equal(flow.errors.filter(({ error }) => error.code === "NOT_RUNNING").length, 1);
  });

  it("tells another user the permissions that then let it in", async function () {
    if (userInfo().uid !== 0) this.skip();
    const daemon = await startChronyd(this);
    const script = `
      const { Chronyd } = require(${JSON.stringify(require.resolve("../../dist/src/chronyc/chronyd"))});
      require(${JSON.stringify(require.resolve("../../dist/src/common/native"))}).loadNative("a test");
      process.setgroups([]), process.setgid(65534), process.setuid(65534);
      new Chronyd({ socket: process.argv[1], timeout: 10 }).report("serverstats")
        .then(({ report }) => console.log(report), (error) => console.log(error.message));`;
    const asNobody = async () =>
      (await promisify(execFile)(process.execPath, ["-e", script, daemon.socket])).stdout;
    for (const path of [daemon.directory, daemon.socket]) {
      assert.match(await asNobody(), /Not authorised.*chmod g\+rwx/);
      chownSync(path, 0, 65534);
      chmodSync(path, 0o770);
    }
    assert.equal(await asNobody(), "serverstats\n");
  });

  it("speaks IPv6, and reads and commands IPv6 sources", async function () {
    if (
      !Object.values(networkInterfaces())
        .flat()
        .some(({ address }) => address === "::1")
    )
      this.skip();
    const directory = scratchDirectory();
    const [file, socket] = [join(directory, "chrony.conf"), join(directory, "chronyd.sock")];
    const [port, deadPort] = [await freeUdpPort(), await freeUdpPort()];
    const lines = ["port 0", `cmdport ${port}`, "bindcmdaddress ::1", `bindcmdaddress ${socket}`];
    writeFileSync(file, [...lines, `pidfile ${file}.pid`, `server 0:0::1 port ${deadPort}`, ""].join("\n"));
    startProgram(needProgram(this, "chronyd"), [
      "-x",
      "-d",
      "-6",
      "-U",
      "-u",
      userInfo().username,
      "-f",
      file,
    ]);
    const overUdp = await runChronyc({ host: "[::1]", port });
    const [source] = await until(() => overUdp.report("sources").catch(() => undefined));
    assert.deepEqual([source.address, source.configuredName], ["::1", "0:0::1"]);
    await overUdp.flow.stop();
    const { ask, report } = await runChronyc({ socket });
    await assert.rejects(ask({ action: "offline", options: { address: "::2/127" } }), {
      code: "NO_SUCH_SOURCE",
    });
    await ask({ action: "offline", options: { address: "::/127" } });
    assert.equal((await report("activity")).offline, 1);
  });

  it("names a closed port and a silent one", async () => {
    const closed = await runChronyc({ port: await freeUdpPort() });
    await assert.rejects(closed.ask(), { code: "NOT_RUNNING", message: /cmdport/ });
    await closed.flow.stop();
    const silent = await runChronyc({ port: (await udpServer()).port, timeout: 0.2 });
    await assert.rejects(silent.ask(), { code: "TIMEOUT", message: /cmdallow/ });
  });

  it("refuses settings that cannot work", async () => {
    const { port } = await udpServer();
    for (const bad of [{ socket: "chronyd.sock" }, { host: `127.0.0.1:${port}` }, { interval: 0.01 }]) {
      const { ask, flow } = await runChronyc({ port, ...bad });
      await assert.rejects(ask(), { code: "BAD_SETTING", message: new RegExp(Object.keys(bad)[0]) });
      await flow.stop();
    }
  });
});

const assert = require("node:assert/strict");
const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { readdirSync } = require("node:fs");
const { feedRefclock, refclockLine, runChronyc, serving, startNtpServer } = require("../support/chronyc");
const { freeUdpPort, startChronyd } = require("../support/chronyd");
const { until } = require("../support/wait");

const NEVER = 4294967295;
const MODES = { server: "^", peer: "=", refclock: "#" };
const STATES = {
  selected: "*",
  combined: "+",
  "not-combined": "-",
  unusable: "?",
  falseticker: "x",
  jittery: "~",
};
const letters = (options) => [
  ...["noselect", "prefer", "trust", "require"].map((name) =>
    options.includes(name) ? name[0].toUpperCase() : "-",
  ),
  "-",
];
const traffic = ({ hits, drops, interval = 127, age = NEVER }) => [hits, drops, interval, age];
const clientRow = (last) => (c) => [
  c.address,
  ...traffic(c.ntp).toSpliced(3, 0, c.ntp.limitedInterval ?? 127),
  ...traffic(c[last]),
];

/** Our records in the columns of `chronyc -c`, with the figures that it prints for "none". */
const COLUMNS = {
  tracking: (t) => [
    ...[t.referenceId, t.name ?? "", t.stratum, { ms: t.referenceTime ? Date.parse(t.referenceTime) : 0 }],
    ...[t.systemTime, t.lastOffset, t.rmsOffset, t.frequency, t.residualFrequency, t.skew, t.rootDelay],
    ...[t.rootDispersion, t.updateInterval, { normal: "Normal", unsynchronised: "Not synchronised" }[t.leap]],
  ],
  sources: (s) => [
    ...[MODES[s.mode], STATES[s.state], s.name, s.stratum, s.poll, s.reach.toString(8), s.sampleAge ?? NEVER],
    ...[s.offset ?? 0, s.measuredOffset ?? 0, s.error ?? 0],
  ],
  sourcestats: (s) => [
    ...[s.name, s.samples, s.runs, s.span],
    ...[s.frequency ?? 0, s.skew ?? 2000, s.offset ?? 0, s.standardDeviation ?? 4],
  ],
  activity: (a) => [a.online, a.offline, a.burstOnline, a.burstOffline, a.unresolved],
  serverstats: (s) => [
    ...[
      s.ntpHits,
      s.ntpDrops,
      s.commandHits,
      s.commandDrops,
      s.logDrops,
      s.nkeHits,
      s.nkeDrops,
      s.ntpAuthHits,
    ],
    ...[s.ntpInterleavedHits, s.ntpTimestamps, s.ntpSpanSeconds].flatMap((count) => count ?? []),
    ...["Daemon", "Kernel", "Hardware"].flatMap((by) =>
      ["Rx", "Tx"].flatMap((way) => s[`ntp${by}${way}Timestamps`] ?? []),
    ),
  ],
  selectdata: (s) => [
    ...[
      s.state,
      s.name,
      s.authenticated ? "Y" : "N",
      ...letters(s.configuredOptions),
      ...letters(s.effectiveOptions),
    ],
    ...[s.sampleAge ?? NEVER, s.score, s.intervalLow, s.intervalHigh],
    { normal: "Normal", unsynchronised: "Not synchronised" }[s.leap],
  ],
  clients: clientRow("command"),
};

/** Both sides are live, so our value must lie between chronyc's before and after, to its last digit. */
function assertBetween(ours, before, after, where) {
  if (typeof ours === "string") return assert.deepEqual([before, after], [ours, ours], where);
  const [value, slack] =
    typeof ours === "object"
      ? [ours.ms / 1000, 0.001]
      : [ours, 0.501 * 10 ** -(before.split(".")[1]?.length ?? 9)];
  const [low, high] = [Number(before), Number(after)].sort((a, b) => a - b);
  assert.ok(
    value >= low - slack && value <= high + slack,
    `${where}: ${value} is not in ${before} to ${after}`,
  );
}

async function assertSame(daemon, node, report, { columns = COLUMNS[report], flags = [] } = {}) {
  const before = await daemon.chronyc(report, ...flags);
  const payload = await node.report(report);
  const after = await daemon.chronyc(report, ...flags);
  assert.deepEqual(JSON.parse(JSON.stringify(payload)), payload);
  const rows = [payload].flat().map(columns);
  const lengths = (table) => table.map(({ length }) => length);
  assert.deepEqual(lengths(rows), lengths(before), report);
  rows.forEach((row, r) =>
    row.forEach((value, c) =>
      assertBetween(value, before[r][c], after[r][c], `${report} row ${r} column ${c}`),
    ),
  );
  return payload;
}

async function askForTime(port, from, times) {
  const socket = createSocket("udp4").bind(0, from);
  for (let count = 0; count < times; count++) {
    socket.send(
      Buffer.alloc(48)
        .fill(0x23, 0, 1)
        .fill(count + 1, 40),
      port,
      "127.0.0.1",
    );
    await once(socket, "message");
  }
  socket.close();
}

describe("chronyc: reports beside the program chronyc", () => {
  it("gives all seven field by field, with reference clocks, servers and three pages of clients", async function () {
    const [ntpPort, deadPort] = [await freeUdpPort(), await freeUdpPort()];
    const server = await startNtpServer(this, "127.0.0.2");
    const daemon = await startChronyd(this, ({ refclockSocket }) => [
      ...serving(ntpPort),
      `refclock SOCK ${refclockSocket} poll -1 filter 1 refid GPS prefer trust delay 0.1`,
      refclockLine(`${refclockSocket}2`, "refid PPS noselect"),
      server,
      `peer 127.0.0.3 port ${deadPort} offline`,
    ]);
    const stopFeeding = feedRefclock(daemon.refclockSocket, 0.0123);
    await until(async () => (await daemon.chronyc("sourcestats"))[0][1] >= 4);
    await daemon.selected("GPS");
    for (let host = 10; host < 29; host++) await askForTime(ntpPort, `127.0.0.${host}`, 1 + (host % 3));
    stopFeeding();
    await daemon.chronyc("offline");
    await until(async () => (await daemon.chronyc("sources"))[0][5] === "0");

    const node = await runChronyc({ socket: daemon.socket });
    const got = {};
    for (const report of Object.keys(COLUMNS)) got[report] = await assertSame(daemon, node, report);
    await assertSame(daemon, node, "clients", { columns: clientRow("nke"), flags: ["-k"] });
    assert.deepEqual(
      got.sources.map(({ name, mode, sampleAge }) => [name, mode, sampleAge !== undefined]),
      [
        ["GPS", "refclock", true],
        ["PPS", "refclock", false],
        ["127.0.0.2", "server", true],
        ["127.0.0.3", "peer", false],
      ],
    );
    assert.ok(
      Math.abs(got.tracking.systemTime + 0.0123) < 0.002,
      "a clock that is ahead has a negative systemTime",
    );
    assert.deepEqual(got.selectdata[0].configuredOptions, ["prefer", "trust"]);
    assert.equal(got.clients.filter(({ ntp }) => ntp.hits > 0).length, 19);
    assert.equal(
      (await node.report("clients", { minPackets: 3 })).filter(({ ntp }) => ntp.hits > 0).length,
      6,
    );
    assert.deepEqual(
      readdirSync(daemon.directory).filter((name) => /^gnss\.\w+\.sock/.test(name)),
      [],
    );
    await node.flow.stop();

    const overUdp = await runChronyc({ port: daemon.port });
    for (const report of ["tracking", "sources", "sourcestats", "activity"])
      await assertSame(daemon, overUdp, report);
    for (const report of ["serverstats", "selectdata", "clients"])
      await assert.rejects(overUdp.report(report), {
        code: "NOT_AUTHORISED",
        message: /Set "socket".*"opencommands activity .* sources sourcestats tracking \w+"/,
      });
  });

  it("leaves out what an unsynchronised daemon does not know", async function () {
    const daemon = await startChronyd(this, ["noclientlog"]);
    const node = await runChronyc({ socket: daemon.socket });
    const tracking = await assertSame(daemon, node, "tracking");
    assert.deepEqual(["name" in tracking, "referenceTime" in tracking], [false, false]);
    await node.flow.untilStatus("c", /^not synchronised$/);
    assert.deepEqual(await node.report("sources"), []);
    await assert.rejects(node.report("clients"), { code: "NO_CLIENT_LOG" });
  });

  it("uses Telegraf's names on request", async function () {
    const deadPort = await freeUdpPort();
    const daemon = await startChronyd(this, ({ refclockSocket }) => [
      refclockLine(refclockSocket),
      `server localhost port ${deadPort} offline`,
    ]);
    feedRefclock(daemon.refclockSocket, -0.25);
    await daemon.selected("GPS");
    const { ask, report } = await runChronyc({ socket: daemon.socket, names: "telegraf" });
    const { topic, payload, points } = await ask();
    assert.equal(topic, "chrony/tracking");
    assert.deepEqual(points[0].tags, { leap_status: "normal", reference_id: "47505300", stratum: "1" });
    assert.deepEqual(
      [points[0].measurement, Object.keys(points[0].fields).join(" ")],
      [
        "chrony",
        "system_time last_offset rms_offset frequency residual_freq skew root_delay root_dispersion update_interval",
      ],
    );
    assert.ok(Math.abs(payload.system_time - 0.25) < 0.005);
    const sources = await until(async () => {
      const list = await report("sources");
      return list.length === 2 && list[0].state === "sync" && list;
    });
    assert.deepEqual(
      sources.map(({ peer, ip, mode, state }) => [peer, ip, mode, state]),
      [
        ["GPS", undefined, "reference clock", "sync"],
        ["localhost", "127.0.0.1", "client", "unreach"],
      ],
    );
    assert.ok((await report("sourcestats"))[0].stddev > 0);
    assert.deepEqual(await report("activity"), {
      online: 0,
      offline: 1,
      burst_online: 0,
      burst_offline: 0,
      unresolved: 0,
    });
    assert.ok((await report("serverstats")).cmd_hits > 0);
    assert.equal((await report("selectdata"))[0].name, "GPS");
  });
});

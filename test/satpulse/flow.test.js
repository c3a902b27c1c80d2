const assert = require("node:assert/strict");
const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { existsSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { startNodeRed, printer } = require("../support/node-red");
const { ptyReceiver } = require("../support/pty-receiver");
const { shareClient } = require("../support/share");
const { freePort, tcpServer, until } = require("../support/wait");

/** The example of message 1005 in the RTCM standard. */
const RTCM_1005 = Buffer.from("D300133ED7D30202980EDEEF34B4BD62AC0941986F33360B98", "hex");

async function convert(nodeRed, body, token) {
  const response = await fetch(`${nodeRed.url}/node-red-gnss/satpulse-flow`, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
  });
  return { status: response.status, ...(await response.json().catch(() => ({}))) };
}

function linesOf(path) {
  return existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1).map(JSON.parse) : [];
}

describe("a flow made from satpulse.toml", function () {
  this.timeout(120_000);

  it("sets the receiver up, shares it, passes streams both ways and writes logs", async function () {
    const rig = ptyReceiver(this, "F9", { baud: 38400, epochMs: 250 });
    const folder = scratchDirectory();
    const corrections = await tcpServer();
    const datagrams = [];
    const udp = createSocket("udp4", (bytes) => datagrams.push(bytes.toString("latin1")));
    await once(udp.bind(0, "127.0.0.1"), "listening");
    afterTest(() => udp.close());
    const port = await freePort();
    writeFileSync(
      join(folder, "satpulse.toml"),
      `serial = { device = "${rig.pty.path}", speed = 38400 }
      gps = { config = true, gnss = "GAL", antennaCableDelay = 77, surveyTime = 90, resurvey = true }
      ntp.sock.path = "${folder}/chrony.sock"
      log = { clock = true, event = true, interval = 2, dir = "${folder}/log" }
      proxy.tcp = [{ listen = "127.0.0.1:${port}", protocol = "UBX" }]
      proxy.socket = [{ path = "${folder}/gps.sock", group = "${process.getgid()}" }]
      stream.pull.tcp.address = "127.0.0.1:${corrections.port}"
      stream.push = [{ udp.address = "127.0.0.1:${udp.address().port}", protocol = "NMEA" }]`,
    );

    const nodeRed = await startNodeRed({ flow: [] });
    const { flow, notes } = await convert(nodeRed, { path: join(folder, "satpulse.toml") });
    assert.deepEqual(
      notes.map(({ key }) => key),
      ["log.clock", "log.event"],
    );
    const config = flow.find(({ type }) => type === "ubx-config");
    config.wires = [["print"]];
    await nodeRed.deploy([...flow, { ...printer("print"), z: config.z, x: 0, y: 0 }]);

    await until(() => nodeRed.printed.length >= 2, 60_000);
    assert.deepEqual(
      nodeRed.printed.map(({ ok, warnings }) => [ok, warnings]),
      [
        [true, []],
        [true, []],
      ],
    );
    const applied = Object.fromEntries(
      nodeRed.printed.flatMap(({ settings }) => settings).map(({ name, value }) => [name, value]),
    );
    assert.deepEqual(
      [applied.cableDelay, applied.timePulse.grid, applied.surveyIn.duration],
      [77, "Galileo", 90],
    );

    const [tcp, socket] = [await shareClient(port), await shareClient(join(folder, "gps.sock"))];
    const [timTp, navTimeLs] = ["b5620d01", "b5620126"].map((start) => Buffer.from(start, "hex"));
    await Promise.all([tcp.untilHas(timTp), tcp.untilHas(navTimeLs), socket.untilHas("GGA")]);
    assert.ok(!tcp.received().includes("GGA"));

    await until(() => datagrams.length > 20);
    assert.deepEqual(
      datagrams.filter((text) => !/^\$[^$]+\r\n$/.test(text)),
      [],
    );

    const source = await until(() => corrections.sockets[0]);
    source.write(Buffer.concat([Buffer.from("$GPTXT,01*62\r\n"), RTCM_1005]));
    await until(() => rig.received.some(({ raw }) => RTCM_1005.equals(raw)));
    assert.ok(!rig.received.some(({ protocol }) => protocol === "nmea"));

    await until(() => linesOf(join(folder, "log/clock.jsonl")).length >= 2, 30_000);
    for (const name of ["clock", "events"]) {
      const [{ format, version, state, loggedAt }] = linesOf(join(folder, `log/${name}.jsonl`));
      assert.deepEqual([format, version], ["gnss-clock-log", 1]);
      assert.match(`${state} ${loggedAt}`, /^(waiting|converging|locked|lost) \d{4}-/);
    }
    assert.ok(nodeRed.log.some((line) => /log every 2 s.*"state"/.test(line)));
    assert.deepEqual(
      nodeRed.log.filter((line) => /\[error\]/.test(line)),
      [],
    );
  });

  it("is made only for those who may write", async () => {
    const users = { reader: "read", writer: "clock-discipline.write" };
    const tokens = Object.entries(users).map(([token, scope]) => ({ token, user: token, scope }));
    const adminAuth = {
      type: "credentials",
      users: Object.entries(users).map(([username, permissions]) => ({ username, permissions })),
      tokens,
    };
    const nodeRed = await startNodeRed({ flow: [], settings: { adminAuth } });
    assert.equal((await convert(nodeRed, { text: "[phc]" }, "reader")).status, 401);
    assert.equal((await convert(nodeRed, { text: "[phc]" }, "writer")).flow[0].type, "tab");
    const { status, code } = await convert(nodeRed, {}, "writer");
    assert.deepEqual([status, code], [400, "BAD_SETTING"]);
  });
});

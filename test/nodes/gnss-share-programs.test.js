const assert = require("node:assert/strict");
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder } = require("../../dist/src");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { gpsdClient, startGpsd } = require("../support/gpsd");
const { capture, capturePath, needProgram } = require("../support/needs");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { startProgram } = require("../support/programs");
const { shareClient } = require("../support/share");
const { freePort, until } = require("../support/wait");

const RECORDING = "tracks/walk-4hz.ubx";

describe("gnss-share with other programs", function () {
  this.timeout(90_000);

  it("gives a real gpsd a recording's positions, and frees its addresses at each deploy", async function () {
    const path = capturePath(this, RECORDING);
    const [port, socket] = [await freePort(), join(scratchDirectory(), "gnss.sock")];
    const shares = (name) =>
      onTab([
        { id: "rx", type: "gnss-receiver", source: "file", path, speed: 20, loop: true },
        { id: "tcp", type: "gnss-share", name, receiver: "rx", listen: port, wires: [["print"]] },
        { id: "unix", type: "gnss-share", name, receiver: "rx", listen: socket, wires: [[]] },
        printer("print", "msg.topic"),
      ]);
    const nodeRed = await startNodeRed({ flow: shares("first") });
    const reads = async (address) => {
      const client = await until(() => shareClient(address).catch(() => undefined));
      await until(() => client.bytesRead > 0);
      return client;
    };
    for (const type of ["full", "nodes", "flows"]) {
      const clients = [await reads(port), await reads(socket)];
      await nodeRed.deploy(shares(type), type);
      await until(() => clients.every((client) => client.destroyed));
    }
    await reads(port);

    const gpsd = await startGpsd(this, `tcp://127.0.0.1:${port}`, { flags: ["-n", "-b"] });
    const watcher = await gpsdClient(gpsd.port);
    const fixes = () => watcher.reports.filter((report) => report.class === "TPV" && report.mode === 3);
    await until(() => fixes().length >= 20, 30_000);
    const recorded = new Decoder().push(capture(this, RECORDING)).filter(({ name }) => name === "NAV-PVT");
    for (const { lat, lon } of fixes()) {
      const isIt = ({ fields }) => Math.hypot(fields.lat - lat, fields.lon - lon) < 2e-7;
      assert.ok(recorded.some(isIt), `${lat}, ${lon} is not in the recording`);
    }
    await gpsd.stop();
    await until(() => nodeRed.printed.includes("disconnect"));
    await nodeRed.stop();
    assert.deepEqual(
      nodeRed.log.filter((line) => line.includes("[error]")),
      [],
    );
    assert.equal(existsSync(socket), false);
  });

  it("lets ubxtool poll and configure the simulator while the flow's own commands run", async function () {
    const [ubxtool, listen] = [needProgram(this, "ubxtool"), await freePort()];
    const flow = await runFlow([
      { id: "rx", type: "gnss-receiver", source: "simulator", model: "F9" },
      { id: "share", type: "gnss-share", receiver: "rx", listen, readOnly: false, wires: [["events"]] },
      { id: "config", type: "ubx-config", receiver: "rx" },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["frames"]] },
    ]);
    await flow.untilStatus("share", /clients/);
    const run = async (reply, ...args) => {
      const env = { PATH: process.env.PATH, PYTHONUNBUFFERED: "1" };
      const program = startProgram(ubxtool, ["-P", "27.11", "-w", "60", ...args, `127.0.0.1:${listen}`], {
        env,
      });
      await until(() => reply.test(program.output), 30_000);
      await program.stop();
    };
    let isRunning = true;
    const ubxtoolRuns = (async () => {
      await run(/UBX-NAV-POSLLH:/, "-p", "NAV-POSLLH");
      await run(/UBX-NAV-PVT:/, "-z", "CFG-MSGOUT-UBX_NAV_PVT_UART1,1");
      // No receiver has this key, so a refusal of CFG-VALSET comes amid the flow's own.
      await run(/NAK to .*x06.*x8a/, "-c", "0x06,0x8a,0,1,0,0,0xfe,0x0f,0xfe,0x20,1");
    })().finally(() => (isRunning = false));
    const results = [];
    for (let rate = 1; isRunning; rate ^= 1)
      results.push(await flow.ask("config", { payload: { messages: { GLL: rate } } }));

    await ubxtoolRuns;
    await until(() => flow.got.frames.some(({ topic }) => topic === "NAV-PVT"));
    assert.ok(results.length > 0);
    assert.deepEqual(
      results.filter(({ error, payload }) => error || !payload.ok),
      [],
    );
    const left = (await flow.untilCount("events", 6)).filter(({ topic }) => topic === "disconnect");
    assert.deepEqual(
      left.map(({ payload }) => [payload.framesWritten, payload.bytesDiscarded]),
      Array(3).fill([1, 0]),
    );
  });
});

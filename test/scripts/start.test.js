const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { mkdirSync, readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder } = require("../../dist/src");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { observerAt } = require("../../dist/src/simulator/motion");
const { collisions } = require("../editor/sweep/layout");
const { scratchDirectory } = require("../support/clean-up");
const { openEditor } = require("../support/editor");
const { capturePath } = require("../support/needs");
const { startProgram } = require("../support/programs");
const { ptyReceiver } = require("../support/pty-receiver");
const { pause, until } = require("../support/wait");

const SCRIPT = join(__dirname, "../../dist/scripts/start.js");
const ORIGINS = ["receiver", "cloudlocate", "snapshot"];

/** Runs it until it has printed a position, and its dashboard shows one of each origin and a verdict. */
async function untilPosition(pattern, ...args) {
  const home = scratchDirectory();
  writeFileSync(join(home, "flows.json"), "[]");
  const env = { ...process.env, PORT: "0", HOME: home, TMPDIR: home };
  const program = startProgram(process.execPath, [SCRIPT, ...args], { cwd: home, env });
  let state;
  const isComplete = async () => {
    const address = /Dashboard: (\S+)\n.*Editor: http:\/\/127.0.0.1:\d+/s.exec(program.output)?.[1];
    if (!address || !pattern.test(program.output)) return false;
    state = await (await fetch(`${address}/state`)).json();
    const [shown] = state.receivers;
    return ORIGINS.every((origin) => shown?.[origin]?.value.valid) && shown.filter?.value.accepted > 0;
  };
  await until(async () => (await isComplete()) || pause(200), 50_000).catch((cause) => {
    const shown = state?.receivers.map(Object.keys).join("; ");
    throw new Error(`The dashboard has ${shown} after:\n${program.output}`, { cause });
  });
  assert.equal(state.receivers.length, 1);
  if (args.length === 0) await printSomethingElse(program);
  await program.stop();
  assert.deepEqual(readdirSync(home), ["flows.json"], "it leaves no file behind");
  return state.receivers[0];
}

/** The editor is open to the user, who may wire anything to the node that prints. */
async function printSomethingElse(program) {
  const print = { id: "print", z: "tab", type: "function", name: "print", initialize: "node.log('no JSON')" };
  await fetch(`${/Editor: (\S+)/.exec(program.output)[1]}/flows`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify([
      { id: "tab", type: "tab" },
      { ...print, func: "", x: 0, y: 0, wires: [] },
    ]),
  });
  await until(() => /^no JSON$/m.test(program.output));
}

describe("npm start", function () {
  this.timeout(60_000);

  it("follows the simulator's drive with the receiver, the service and the local solver", async () => {
    const shown = await untilPosition(/Position 51\.4[67]/);
    for (const origin of ORIGINS) {
      const position = shown[origin].value;
      const error = groundDistance(position, observerAt("drive", Date.parse(position.time)));
      assert.ok(error < 3, `${origin} is ${error} m off`);
    }
  });

  it("ends, and leaves nothing, when it cannot look at the source", () => {
    const home = scratchDirectory();
    const env = { ...process.env, PORT: "0", TMPDIR: home };
    const { status } = spawnSync(process.execPath, [SCRIPT, "x".repeat(5000)], { env, timeout: 20_000 });
    assert.deepEqual([status, readdirSync(home)], [1, []]);
  });

  for (const [args, expected] of [
    [["ride.ubx"], /The file \S+ride\.ubx does not exist/],
    [["/dev/ttyNoSuchPort"], /The port \S+ does not exist/],
    [["."], /is a folder/],
    [["--kep"], /Unknown option '--kep'.*--help/],
    [["tcp://127.0.0.1"], /tcp:\/\/HOST:PORT/],
    [["--keep", ".."], /already holds other files/],
  ]) {
    it(`refuses ${args.join(" ")}`, () => {
      const cwd = join(scratchDirectory(), "here");
      mkdirSync(cwd);
      const env = { ...process.env, PORT: "0", INIT_CWD: cwd };
      const { status, stderr } = spawnSync(process.execPath, [SCRIPT, ...args], {
        cwd,
        env,
        timeout: 20_000,
      });
      assert.match(String(stderr), expected);
      assert.equal(status, 1);
    });
  }

  it("has a help text", () => {
    const { status, stdout } = spawnSync(process.execPath, [SCRIPT, "--help"], { timeout: 20_000 });
    assert.deepEqual([status, /Usage: .*--keep FOLDER/s.test(stdout)], [0, true]);
  });

  it("plays a recording without measurements to its end, and keeps the flow and the track", async function () {
    const kept = join(scratchDirectory(), "kept");
    const start = (...args) =>
      startProgram(process.execPath, [SCRIPT, "--keep", kept, ...args], {
        env: { ...process.env, PORT: "0" },
      });
    const first = start(capturePath(this, "tracks/car-trip.ubx"), "--speed", "0");
    await until(() => first.output.includes("The recording has ended"), 50_000);
    await first.stop();
    const lines = first.output.trim().split("\n").slice(4);
    const others = lines.filter((line) => !/^Position .*, from the receiver$/.test(line));
    assert.ok(lines.length > others.length, first.output);
    assert.deepEqual(
      others.map((line) => line.slice(0, 24)),
      ["This source sends no raw", "The recording has ended."],
    );

    const file = join(kept, "flows.json");
    writeFileSync(file, readFileSync(file, "utf8").replace('"label": "Receiver"', '"label": "Mine"'));
    const second = start(capturePath(this, "measx/city-walk.ubx"));
    await until(() => second.output.includes("solved by the service"), 50_000);
    await second.stop();
    assert.match(readFileSync(file, "utf8"), /"label": "Mine"/);
    assert.equal(readdirSync(join(kept, "gnss", "tracks")).filter((name) => name.endsWith(".gpx")).length, 2);
  }).timeout(120_000);

  it("prints the only position of a short recording before it says that it has ended", async () => {
    const file = join(scratchDirectory(), "short.nmea");
    writeFileSync(file, "$GPGGA,092725.00,4717.11399,N,00833.91590,E,1,08,1.01,499.6,M,48.0,M,,*5B\r\n");
    const program = startProgram(process.execPath, [SCRIPT, file], { env: { ...process.env, PORT: "0" } });
    await until(() => program.output.includes("The recording has ended"), 50_000);
    await program.stop();
    assert.match(program.output, /Position 47.*The recording has ended\. The dashboard/s);
    assert.doesNotMatch(program.output, /measx-filter/);
  }).timeout(60_000);

  it("opens a tidy flow", async function () {
    const program = startProgram(process.execPath, [SCRIPT], { env: { ...process.env, PORT: "0" } });
    await until(() => /Editor: \S+\n/.test(program.output), 50_000);
    const editor = await openEditor(this, { url: /Editor: (\S+)/.exec(program.output)[1] });
    assert.deepEqual(await editor.invalidTypes(), []);
    for (const { id, label } of (await editor.flow()).filter(({ type }) => type === "tab")) {
      await editor.page.evaluate(`RED.workspaces.show("${id}"); RED.view.redraw(true, true)`);
      await editor.page.keepScreenshot(`start-${label}`);
      assert.deepEqual(await editor.page.evaluate(collisions, 765), [], label);
    }
  }).timeout(120_000);

  it("takes a serial port", function () {
    return untilPosition(/Position 51\.47[67]/, ptyReceiver(this, "F9", { epochMs: 200 }).pty.path);
  });

  for (const name of ["open-sky-cold-start", "city-walk"]) {
    it(`solves the recording ${name}`, function () {
      const path = capturePath(this, `measx/${name}.ubx`);
      const { lat } = new Decoder().push(readFileSync(path)).findLast((m) => m.name === "NAV-PVT").fields;
      return untilPosition(new RegExp(`Position ${lat.toFixed(6).slice(0, -5)}`), path);
    });
  }
});

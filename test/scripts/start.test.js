const assert = require("node:assert/strict");
const { readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder } = require("../../dist/src");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { observerAt } = require("../../dist/src/simulator/motion");
const { scratchDirectory } = require("../support/clean-up");
const { capturePath } = require("../support/needs");
const { startProgram } = require("../support/programs");
const { ptyReceiver } = require("../support/pty-receiver");
const { pause, until } = require("../support/wait");

const ORIGINS = ["receiver", "cloudlocate", "snapshot"];

/** Runs it until it has printed a position, and its dashboard shows one of each origin and a verdict. */
async function untilPosition(pattern, ...args) {
  const script = join(__dirname, "../../dist/scripts/start.js");
  const home = scratchDirectory();
  writeFileSync(join(home, "flows.json"), "[]");
  const env = { ...process.env, PORT: "0", HOME: home, TMPDIR: home };
  const program = startProgram(process.execPath, [script, ...args], { cwd: home, env });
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
  await program.stop();
  assert.deepEqual(readdirSync(home), ["flows.json"], "it leaves no file behind");
  return state.receivers[0];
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

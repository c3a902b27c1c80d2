const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { Decoder } = require("../../dist/src");
const { capturePath } = require("../support/needs");
const { startProgram } = require("../support/programs");
const { ptyReceiver } = require("../support/pty-receiver");
const { until } = require("../support/wait");

async function untilPosition(pattern, ...args) {
  const script = join(__dirname, "../../dist/scripts/start.js");
  const program = startProgram(process.execPath, [script, ...args], { env: { ...process.env, PORT: "0" } });
  await until(
    () => /Editor: http:\/\/127.0.0.1:\d+/.test(program.output) && pattern.test(program.output),
    50_000,
  ).catch(() => {
    throw new Error(`No position in:\n${program.output}`);
  });
}

describe("npm start", function () {
  this.timeout(60_000);

  it("prints a position from the simulator", () => untilPosition(/Position 51\.47[67]/));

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

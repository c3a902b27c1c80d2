const { join } = require("node:path");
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

  it("prints a position from the simulator", () => untilPosition(/Position 51\.4/));

  it("takes a serial port", function () {
    return untilPosition(/Position 51\.4/, ptyReceiver(this, "F9", { epochMs: 200 }).pty.path);
  });

  it("takes a recording", function () {
    return untilPosition(/Position /, capturePath(this, "measx/cloudlocate-request.ubx"));
  });
});

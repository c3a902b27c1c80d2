const assert = require("node:assert/strict");
const { needProgram } = require("../support/needs");
const { startProgram } = require("../support/programs");
const { ptyReceiver } = require("../support/pty-receiver");
const { until } = require("../support/wait");
const { behaviourOf } = require("../support/simulator-behaviour");

describe("a simulated receiver under gpsd's ubxtool", () => {
  /** Runs ubxtool on the rig's port until it has printed `pattern`. */
  async function ubxtool(test, rig, args, pattern) {
    const program = startProgram(
      needProgram(test, "ubxtool"),
      ["-f", rig.pty.path, "-w", "20", ...args.split(" ")],
      {
        env: { ...process.env, UBXOPTS: "", PYTHONUNBUFFERED: "1" },
      },
    );
    await until(() => (pattern instanceof RegExp ? pattern.test(program.output) : pattern()), 20_000).catch(
      () => assert.fail(`ubxtool ${args} printed: ${program.output.slice(0, 3000)}`),
    );
    await program.stop();
    return program.output;
  }

  it("takes the older messages, and a new baud rate", async function () {
    const rig = ptyReceiver(this, "M8", { epochMs: 500 });
    await ubxtool(
      this,
      rig,
      "-P 18 -s 9600 -p MODEL,4 -p CFG-RATE,200 -e GALILEO -d SBAS -p CFG-NAV5",
      /dynModel 4/,
    );
    await until(() => rig.received.length >= 5);
    const { rate, constellations } = behaviourOf(rig.device);
    assert.deepEqual([rate, constellations], [5, ["GPS", "Galileo", "QZSS", "GLONASS"]]);
    await ubxtool(this, rig, "-P 18 -s 9600 -S 115200", () => rig.device.baud === 115200);
    await ubxtool(this, rig, "-P 18 -s 115200 -p CFG-PRT", /baudRate 115200/);
  });

  it("takes keys and a survey, and shows them in the other form", async function () {
    const rig = ptyReceiver(this, "F9", { epochMs: 500 });
    await ubxtool(
      this,
      rig,
      "-P 27 -s 9600 -z CFG-RATE-MEAS,250 -e SURVEYIN3,60,20000",
      /(UBX-ACK-ACK[^]*){2}/,
    );
    assert.deepEqual(behaviourOf(rig.device).timeMode, { mode: "survey", minDuration: 60, accuracy: 2 });
    await ubxtool(this, rig, "-P 27 -s 9600 -p CFG-RATE", /measRate 250/);
    await ubxtool(this, rig, "-P 27 -s 9600 -g CFG-TMODE-SVIN_MIN_DUR,0", /SVIN_MIN_DUR\S* val 60/);
  });

  it("refuses the older messages as an M10 (fault 18)", async function () {
    const rig = ptyReceiver(this, "M10", { epochMs: 500 });
    await ubxtool(this, rig, "-P 18 -s 9600 -p CFG-RATE,200", /UBX-ACK-NAK/);
    assert.equal(rig.device.periodMs, 1000);
  });
});

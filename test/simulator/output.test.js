const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { findOutputMessage } = require("../../dist/src/protocol/ubx/output-messages");
const { MODELS } = require("../../dist/src/simulator/models");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { simulatorTransport } = require("../../dist/src/simulator/transport");
const { encodeUbx } = require("../../dist/src/protocol/ubx/encode");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { needProgram } = require("../support/needs");
const { until } = require("../support/wait");
const { benchTop, decoded, named, START } = require("./bench-top");
const { behaviourOf } = require("../support/simulator-behaviour");

function switchOn(rx, ...names) {
  for (const name of names) {
    const { classId: msgClass, id: msgID } = findOutputMessage(name);
    assert.equal(rx.send("CFG-MSG", { msgClass, msgID, rate: 1 }), "ACK", name);
  }
}
const bytesOf = (messages) => Buffer.concat(messages.map(({ raw }) => raw));

describe("a simulated receiver's output", () => {
  for (const model of ["M7", "M8", "M8T", "M8P", "F9"]) {
    it(`decodes with every message of an ${model} on`, () => {
      const rx = benchTop(model);
      switchOn(rx, ...MODELS[model].messages);
      const output = rx.run();
      assert.deepEqual(
        output.filter(({ fields }) => !fields),
        [],
      );
      for (const name of ["NAV-STATUS", "NAV-DOP", "NAV-TIMEGPS", "TIM-TP", "MON-HW", "ZDA"]) {
        assert.equal(named(output, name).length, 1, name);
      }
      assert.equal(named(output, "NAV-PVT")[0].raw.length - 8, model === "M7" ? 84 : 92);
      assert.equal(output.at(-1).name, model === "M7" ? "PUBX-00" : "NAV-EOE");
    });
  }

  it("follows the rates of its own port, at 25 Hz", () => {
    const rx = benchTop("M10");
    rx.set({
      "RATE-MEAS": 40,
      "MSGOUT-UBX_NAV_PVT_UART1": 5,
      "MSGOUT-UBX_NAV_DOP_I2C": 1,
      "MSGOUT-UBX_TIM_TP_UART1": 1,
    });
    const output = rx.run(25);
    assert.deepEqual(
      ["GGA", "NAV-PVT", "NAV-DOP", "TIM-TP"].map((name) => named(output, name).length),
      [25, 5, 0, 1],
    );
  });

  it("lists the systems that are on, and uses what is above the mask", () => {
    const rx = benchTop("F9");
    rx.set({ "SIGNAL-BDS_ENA": 0, "SIGNAL-SBAS_ENA": 0, "NAVSPG-INFIL_MINELEV": 30 });
    const { svs } = rx.poll("NAV-SAT");
    const used = svs.filter(({ flags }) => flags.svUsed);
    assert.deepEqual([...new Set(svs.map(({ gnssId }) => gnssId))], [0, 2, 6]);
    assert.ok(used.length < svs.length && used.every(({ elev }) => elev >= 30));
    assert.equal(rx.poll("NAV-PVT").numSV, used.length);
    assert.deepEqual(Object.values(rx.poll("MON-GNSS").enabled), [true, true, false, true]);
    rx.set({ "NAVSPG-INFIL_MINELEV": 89 });
    assert.deepEqual([rx.poll("NAV-PVT").fixType, named(rx.run(), "GGA")[0].fields.quality], [0, 0]);
  });

  for (const [model, command, fields, progress] of [
    ["M8T", "CFG-TMODE2", { timeMode: 1, svinMinDur: 5, svinAccLimit: 1000 }, "TIM-SVIN"],
    ["M8P", "CFG-TMODE3", { flags: 1, svinMinDur: 5, svinAccLimit: 1000 }, "NAV-SVIN"],
  ]) {
    it(`surveys as an ${model} until both limits are met`, () => {
      const rx = benchTop(model);
      const state = () => [rx.poll(progress).active, rx.poll(progress).valid, rx.poll("NAV-PVT").fixType];
      rx.send(command, fields);
      assert.deepEqual(behaviourOf(rx.device).timeMode, { mode: "survey", minDuration: 5, accuracy: 1 });
      rx.run(10);
      assert.deepEqual(state(), [1, 0, 3]);
      rx.run(10);
      assert.deepEqual([...state(), rx.poll(progress).dur], [0, 1, 5, 15]);
    });
  }

  const ECEF = {
    "TMODE-ECEF_X": 398060012,
    "TMODE-ECEF_X_HP": 34,
    "TMODE-ECEF_Y": -10250,
    "TMODE-ECEF_Z": 496686000,
  };
  function base() {
    const rx = benchTop("F9");
    switchOn(rx, ...[1005, 1074, 1077, 1087, 1097, 1127, 1230].map((number) => `RTCM3-${number}`));
    rx.set({ "UART1OUTPROT-NMEA": 0, "RTCM-DF003_OUT": 321 });
    assert.deepEqual(named(rx.run(), "RTCM3-1005"), []);
    rx.set({ "TMODE-MODE": 2, ...ECEF });
    return rx;
  }

  it("gives a base position that gpsd reads", function () {
    const text = execFileSync(needProgram(this, "gpsdecode"), { input: bytesOf(base().run()) });
    const reports = String(text)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    assert.deepEqual(reports.map(({ type }) => type).sort(), [1005, 1074, 1077, 1087, 1097, 1127, 1230]);
    const { station_id: station, x, y, z } = reports.find(({ type }) => type === 1005);
    assert.deepEqual([station, x, y, z], [321, 3980600.1234, -102.5, 4966860]);
  });

  it("gives observations that RTKLIB reads", function () {
    const [input, output] = ["base.rtcm3", "base.obs"].map((name) => join(scratchDirectory(), name));
    writeFileSync(input, bytesOf(base().run(2)));
    execFileSync(needProgram(this, "convbin"), ["-tr", "2026/03/04", "12:00:00", "-o", output, input], {
      stdio: "ignore",
    });
    const epochs = readFileSync(output, "utf8").split(/^> /m).slice(1);
    assert.equal(epochs.length, 2);
    for (const system of "GREC") assert.match(epochs[0], new RegExp(`^${system}\\d\\d +2\\d{7}\\.`, "m"));
    for (const { svId, pseudorange } of sceneAt(START + 2000).satellites) {
      const [, range] = new RegExp(`^G${String(svId).padStart(2, "0")} +(\\S+)`, "m").exec(epochs[0]);
      assert.ok(Math.abs(range - pseudorange) < 0.02, `${range} against ${pseudorange}`);
    }
  });

  it("follows a new rate and a reset in real time", async () => {
    const chunks = [];
    const link = await simulatorTransport("M8").open({ data: (bytes) => chunks.push(bytes), closed() {} });
    afterTest(() => link.close());
    const heard = (name) => named(decoded(Buffer.concat(chunks)), name);
    await link.write(encodeUbx("CFG-RATE", { measRate: 60_000, navRate: 100 }));
    await link.write(encodeUbx("CFG-RATE", { measRate: 50, navRate: 1 }));
    await until(() => heard("GGA").some(({ raw }) => !/^\$GNGGA,\d+\.00/.test(raw)));
    await link.write(encodeUbx("CFG-RATE", { measRate: 60_000, navRate: 100 }));
    await link.write(encodeUbx("CFG-RST", { resetMode: 1 }));
    await until(() => heard("TXT").length > 0);
  });
});

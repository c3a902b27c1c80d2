const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { promisify } = require("node:util");
const { encode } = require("../../dist/src");
const { applyRig, hexOf } = require("../support/apply-rig");
const { needProgram } = require("../support/needs");
const { tcpServer, until } = require("../support/wait");

/** The frames that ubxtool sends to what it takes for gpsd. */
async function ubxtool(test, protocol, line) {
  const program = needProgram(test, "ubxtool");
  const { port, sockets, received } = await tcpServer();
  const options = ["-P", String(protocol), "-w", "0", ...line.split(" ")];
  options.push("--host", "127.0.0.1", "--port", String(port));
  await promisify(execFile)(program, options, { env: { ...process.env, UBXOPTS: "" } });
  await until(() => sockets[0]?.destroyed);
  return [...String(received()).matchAll(/"hexdata":"([0-9a-f]+)"/g)].map(([, frame]) => frame);
}

async function bytesFor(rig, wishes) {
  return hexOf((await rig.apply(wishes, { dryRun: true })).commands);
}

/** Keys with their values, for the RAM layer. */
const keys = (...items) => items.map((item) => `-z CFG-${item},1`).join(" ");

/** ubxtool overwrites whole messages where we keep the other fields, so `start` gives those its values. */
const CASES = {
  M8T: {
    start: [
      encode("CFG-PRT", { portID: 1, mode: 0x8c0, baudRate: 9600, inProtoMask: 3, outProtoMask: 3 }),
      encode("CFG-TP5", {
        version: 1,
        antCableDelay: 2,
        freqPeriod: 1e6,
        freqPeriodLock: 1e6,
        pulseLenRatioLock: 1e5,
        flags: 0x77,
      }),
    ],
    lines: [
      [{ messages: { "RXM-MEASX": 1 } }, "-p CFG-MSG,2,20,1"],
      [{ messages: { GSV: 0 } }, "-p CFG-MSG,240,3,0"],
      [{ messages: { "TIM-TP": 1 } }, "-e TIM-TP"],
      [{ rate: 5 }, "-p CFG-RATE,200"],
      [{ baud: 115200 }, "-S 115200"],
      [{ dynamicModel: "airborne1g" }, "-p MODEL,6"],
      [{ timePulse: false }, "-d PPS"],
      [{ surveyIn: { duration: 600, accuracy: 2 } }, "-e SURVEYIN,600,2000"],
    ],
  },
  M8P: { lines: [[{ surveyIn: { duration: 600, accuracy: 2 } }, "-e SURVEYIN3,600,20000"]] },
  F9: {
    lines: [
      [{ messages: { "NAV-PVT": 1 } }, keys("MSGOUT-UBX_NAV_PVT_UART1,1")],
      [{ rate: 10 }, keys("RATE-MEAS,100")],
      [{ baud: 460800 }, keys("UART1-BAUDRATE,460800")],
      [{ dynamicModel: "sea" }, keys("NAVSPG-DYNMODEL,5")],
      [{ elevationMask: 15 }, keys("NAVSPG-INFIL_MINELEV,15")],
      [{ cableDelay: -30 }, keys("TP-ANT_CABLEDELAY,-30")],
      [{ sbas: false }, keys("SIGNAL-SBAS_ENA,0")],
      [{ constellations: "GPS Galileo QZSS" }, keys("SIGNAL-BDS_ENA,0", "SIGNAL-GLO_ENA,0")],
      [{ protocols: { out: "UBX RTCM3" } }, keys("UART1OUTPROT-NMEA,0")],
      [{ timePulse: { width: 0.2 } }, keys("TP-LEN_LOCK_TP1,200000")],
      [
        { surveyIn: { duration: 600, accuracy: 2 } },
        keys("TMODE-MODE,1", "TMODE-SVIN_MIN_DUR,600", "TMODE-SVIN_ACC_LIMIT,20000"),
      ],
    ],
  },
};

describe("apply's commands", () => {
  for (const [model, { start = [], lines }] of Object.entries(CASES)) {
    it(`are ubxtool's on an ${model}, byte for byte`, async function () {
      this.timeout(120_000);
      const rig = await applyRig(this, model);
      for (const frame of start) rig.device.receive(frame, Date.now());
      for (const [wishes, line] of lines) {
        const theirs = await ubxtool(this, rig.target.identity.protocolVersion, line);
        assert.equal(theirs.length, 1, line);
        assert.deepEqual(await bytesFor(rig, wishes), theirs, line);
      }
    });
  }

  it("are those of u-blox's CloudLocate guide for the M8", async function () {
    const rig = await applyRig(this, "M8");
    await rig.apply({ messages: { "RXM-MEASX": 1 } });
    await rig.apply({ messages: { "RXM-MEASX": 0 } });
    assert.deepEqual(hexOf(rig.writes()), ["b56206010300021401216e", "b56206010300021400206d"]);
  });

  it("are those of u-blox's CloudLocate guide for the M10", async function () {
    const rig = await applyRig(this, "M10");
    for (const [start, wishes, frame] of [
      [{}, { messages: { "RXM-MEAS50": 1 } }, "b562068a09000001000049069120019baa"],
      [{}, { messages: { "RXM-MEAS20": 1 } }, "b562068a09000001000044069120019691"],
      [{}, { constellations: "GPS BeiDou QZSS" }, "b562068a0900000100002100311000fc89"],
      [{}, { constellations: "GPS Galileo QZSS" }, "b562068a0900000100002200311000fd8e"],
      [{ constellations: "GPS GLONASS" }, { constellations: "GPS" }, "b562068a0900000100002500311000009d"],
      [
        { constellations: "Galileo" },
        { constellations: "GPS Galileo" },
        "b562068a0900000100001f00311001fb80",
      ],
    ]) {
      await rig.apply(start);
      assert.deepEqual(await bytesFor(rig, wishes), [frame]);
    }
  });
});

const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { toEcef } = require("../../dist/src/fix/geodesy");
const { describeVersion } = require("../../dist/src/configure/identify");
const { restoreUbxOutput } = require("../../dist/src/configure/settings/ubx-output");
const { applyRig, hexOf, reasonOf, resultsOf } = require("../support/apply-rig");
const { until } = require("../support/wait");

const DESIRED = {
  messages: { "NAV-PVT": 1, "NAV-DOP": 5, GSV: 0, GLL: 0, VTG: 0 },
  rate: 5,
  baud: 115200,
  protocols: { in: ["UBX"], out: ["UBX", "NMEA"] },
  constellations: ["GPS"],
  sbas: false,
  dynamicModel: "automotive",
  elevationMask: 15,
  timePulse: { frequency: 10, width: 0.02, polarity: "falling", onlyWhenLocked: false, grid: "GPS" },
  cableDelay: 120,
};
const FAST = { baud: 115200 };
const allResults = (report) => [...new Set(Object.values(resultsOf(report)))];

describe("apply", () => {
  for (const [model, protocol] of Object.entries({ M7: 14, M8: 18, F9: 27, M10: 34 })) {
    it(`gives protocol ${protocol} the same behaviour, over a real change of baud rate (fault 18)`, async function () {
      const rig = await applyRig(this, model);
      assert.equal(Math.floor(rig.target.identity.protocolVersion), protocol);
      const before = rig.behaviour();
      const dry = await rig.apply(DESIRED, { dryRun: true });
      assert.deepEqual([rig.writes(), rig.behaviour()], [[], before]);

      const report = await rig.apply(DESIRED);
      for (const { name, result } of report.settings)
        if (name !== "protocols.out") assert.equal(result, "changed", name);
      assert.equal(resultsOf(report)["protocols.out"], model === "F9" ? "changed" : "unchanged");
      assert.deepEqual(report.warnings, []);
      assert.deepEqual(rig.behaviour(), {
        periodMs: 200,
        rate: 5,
        baud: 115200,
        protocols: { in: ["ubx"], out: ["ubx", "nmea"] },
        messages: { "NAV-PVT": 1, "NAV-DOP": 5, GGA: 1, GSA: 1, RMC: 1 },
        constellations: ["GPS"],
        dynamicModel: 4,
        elevationMask: 15,
        powerMode: "full",
        timePulse: {
          enabled: true,
          periodUs: 1e5,
          lengthUs: 2e4,
          unlockedLengthUs: 2e4,
          rising: false,
          grid: "GPS",
        },
        cableDelayNs: 120,
        timeMode: { mode: "off" },
      });
      assert.equal(rig.pty.baud, 115200);
      const writes = rig.writes();
      assert.deepEqual([...new Set(hexOf(writes))], hexOf(dry.commands));
      assert.ok(writes.every(({ name }) => (name === "CFG-VALSET") === protocol >= 27));

      assert.deepEqual(allResults(await rig.apply(DESIRED)), ["unchanged"]);
      assert.deepEqual(rig.writes(), []);
      rig.powerCycle();
      assert.deepEqual(rig.behaviour(), before);
    });
  }

  it("says that an M8 needs a restart for Galileo, and only when switching it on", async function () {
    const rig = await applyRig(this, "M8", FAST);
    const wishes = { constellations: ["GPS", "Galileo"] };
    assert.match((await rig.apply(wishes)).warnings.join(), /Galileo only after a restart/);
    assert.deepEqual((await rig.apply(wishes)).warnings, []);
  });

  it("configures by keys whatever came after the M8, the D9 included", () => {
    const interfaceOf = (version) =>
      describeVersion({ swVersion: "", hwVersion: "", extension: [`PROTVER=${version}`] }).configuration;
    assert.deepEqual(["23.01", "24.00", "26.00"].map(interfaceOf), ["legacy", "keys", "keys"]);
  });

  it("names a refused setting, and applies the others (fault 18)", async function () {
    const rig = await applyRig(this, "M10", FAST);
    const report = await rig.apply({
      rate: 100,
      elevationMask: 20,
      surveyIn: true,
      rtcm: "MSM7",
      constellations: "NavIC",
    });
    assert.match(reasonOf(report, "rate"), /MAX-M10S .* cannot give 100 solutions a second/);
    assert.match(reasonOf(report, "surveyIn"), /no survey-in/);
    assert.match(reasonOf(report, "rtcm.output"), /no RTCM/);
    assert.match(reasonOf(report, "constellations"), /does not receive NavIC/);
    assert.equal(resultsOf(report).elevationMask, "changed");
    assert.deepEqual([rig.behaviour().rate, rig.behaviour().elevationMask], [1, 20]);
  });

  it("takes an ACK without effect for a refusal (fault 18)", async function () {
    const rig = await applyRig(this, "M8", FAST);
    const exchange = rig.device.exchange.bind(rig.device);
    const ack = [{ bytes: encode("ACK-ACK", { clsID: 6, msgID: 0x24 }) }];
    rig.device.exchange = (bytes, utc) =>
      bytes[3] === 0x24 && bytes.length > 8 ? ack : exchange(bytes, utc);
    assert.match(
      reasonOf(await rig.apply({ dynamicModel: "sea" }), "dynamicModel"),
      /reads back another value/,
    );
  });

  it("throws when the link goes down", async function () {
    const rig = await applyRig(this, "F9", FAST);
    rig.pty.unplug();
    await assert.rejects(rig.apply({ rate: 2 }), { code: "LINK_DOWN" });
  });

  for (const model of ["M7", "M8", "M10"]) {
    it(`takes an ${model} through the power modes`, async function () {
      const rig = await applyRig(this, model, FAST);
      for (const [powerMode, behaviour] of Object.entries({
        cyclic: "cyclic",
        "on-off": "onOff",
        full: "full",
      })) {
        const report = await rig.apply({ powerMode });
        assert.deepEqual(resultsOf(report), { powerMode: "changed" });
        assert.equal(rig.behaviour().powerMode, behaviour);
        assert.equal(/forgets unsaved/.test(report.warnings.join()), powerMode === "on-off");
      }
      if (model === "M10") return;
      const periods = hexOf(rig.writes())
        .filter((hex) => hex.startsWith("b562063b"))
        .map((hex) => Buffer.from(hex, "hex").readUInt32LE(14));
      assert.equal(periods.at(-1), 15_000);
    });
  }

  for (const model of ["M8", "F9"]) {
    it(`gives an ${model} pulses that microseconds cannot express, and keeps what is not wished`, async function () {
      const rig = await applyRig(this, model, FAST);
      for (const [timePulse, expected] of [
        [{ frequency: 3 }, { periodUs: 333333.33, lengthUs: 1e5, unlockedLengthUs: 0 }],
        [{ frequency: 1e7 }, { periodUs: 0.1, lengthUs: 0.05, unlockedLengthUs: 0 }],
        [{ onlyWhenLocked: false }, { periodUs: 0.1, lengthUs: 0.05, unlockedLengthUs: 0.05 }],
        [
          { frequency: 0.3, width: 0.5 },
          { periodUs: 3333333, lengthUs: 5e5, unlockedLengthUs: 5e5 },
        ],
        [false, { enabled: false, lengthUs: 5e5 }],
      ]) {
        const before = rig.behaviour().timePulse;
        assert.deepEqual(resultsOf(await rig.apply({ timePulse })), { timePulse: "changed" });
        assert.deepEqual(rig.behaviour().timePulse, { ...before, ...expected });
      }
      assert.match(reasonOf(await rig.apply({ timePulse: { width: 4 } }), "timePulse"), /does not fit/);
    });
  }

  for (const [model, tolerance] of Object.entries({ M8T: 0.02, M8P: 0.0003, F9: 0.0003 })) {
    it(`surveys an ${model} in once, and fixes its position`, async function () {
      const rig = await applyRig(this, model, FAST);
      const surveyIn = { duration: 120, accuracy: 2.5 };
      const writesFor = async (wishes) => {
        assert.notEqual((await rig.apply(wishes)).settings[0].result, "refused");
        return rig.writes().length;
      };
      assert.equal(await writesFor({ surveyIn }), 1);
      assert.deepEqual(rig.behaviour().timeMode, { mode: "survey", minDuration: 120, accuracy: 2.5 });
      assert.equal(await writesFor({ surveyIn, fixedPosition: false }), 0);
      assert.equal(await writesFor({ surveyIn: { ...surveyIn, restart: true } }), 2);
      assert.equal(await writesFor({ surveyIn: { ...surveyIn, duration: 60 } }), 2);

      const place = { lat: -33.856784123, lon: -70.215296789, height: 512.3456 };
      for (const given of [place, toEcef({ ...place, height: 513 })]) {
        const ecef = "lat" in given ? toEcef(given) : given;
        assert.equal(await writesFor({ fixedPosition: { ...given, accuracy: 0.05 } }), 1);
        const { position, accuracy } = rig.behaviour().timeMode;
        assert.equal(accuracy, 0.05);
        for (const axis of "xyz") assert.ok(Math.abs(position[axis] - ecef[axis]) < tolerance, axis);
      }
      await rig.apply({ fixedPosition: false });
      assert.deepEqual(rig.behaviour().timeMode, { mode: "off" });
    });
  }

  for (const model of ["M8P", "F9"]) {
    it(`makes an ${model} send RTCM for the systems in use`, async function () {
      const rig = await applyRig(this, model, FAST);
      const types = () =>
        Object.keys(rig.behaviour().messages)
          .flatMap((name) => name.split("RTCM3-").slice(1))
          .sort();
      const report = await rig.apply({
        constellations: "GPS GLONASS QZSS",
        rtcm: { output: "MSM7", stationId: 7 },
      });
      assert.equal(resultsOf(report)["rtcm.stationId"], model === "F9" ? "changed" : "refused");
      assert.deepEqual(types(), ["1005", "1077", "1087", "1230"]);
      assert.ok(rig.behaviour().protocols.out.includes("rtcm3"));
      await rig.apply({ constellations: "GPS BeiDou QZSS", rtcm: "MSM4", messages: { "RTCM3-1005": 10 } });
      assert.deepEqual(types(), ["1005", "1074", "1124"]);
      assert.equal(rig.behaviour().messages["RTCM3-1005"], 10);
      await rig.apply({ rtcm: false });
      assert.deepEqual(types(), []);
    });
  }

  describe("and the link", () => {
    for (const model of ["M8", "M10"]) {
      it(`warns before it overloads an ${model}, counting what is on already (fault 19)`, async function () {
        const rig = await applyRig(this, model);
        const wishes = { messages: { "RXM-MEASX": 1 }, rate: 5 };
        const heard = [];
        const { warnings } = await rig.apply(wishes, { warn: (text) => heard.push([text, rig.writes()]) });
        assert.match(warnings[0], /9600 baud carries 960.*Set baud to (115200|230400).*RXM-MEASX/);
        assert.deepEqual(heard, [[warnings[0], []]]);
        const dry = async (more) => (await rig.apply(more, { dryRun: true })).warnings;
        assert.match((await dry({ messages: { ZDA: 1 } }))[0], /RXM-MEASX/);
        assert.deepEqual(await dry({ messages: { ZDA: 1 }, baud: 115200 }), []);
      });
    }

    it("raises the baud rate before the load and lowers it after, whenever the ACK comes (fault 19)", async function () {
      const rig = await applyRig(this, "M8", { baudChange: "late" });
      const order = () => [...new Set(rig.writes().map(({ name }) => name))];
      await rig.apply({ rate: 10, baud: 230400 });
      assert.deepEqual(order(), ["CFG-PRT", "CFG-RATE"]);
      await rig.apply({ baud: 19200, rate: 1 });
      assert.deepEqual(order(), ["CFG-RATE", "CFG-PRT"]);
      assert.deepEqual([rig.pty.baud, rig.behaviour().baud], [19200, 19200]);
    });

    it("goes back when the receiver cannot be heard at the new rate, and warns anew (fault 19)", async function () {
      const rig = await applyRig(this, "F9");
      const write = rig.pty.write.bind(rig.pty);
      rig.pty.write = (bytes) => rig.device.baud === 9600 && write(bytes);
      const report = await rig.apply({ baud: 460800, rate: 5 });
      assert.match(reasonOf(report, "baud"), /back at 9600/);
      assert.match(report.warnings[0], /9600 baud carries/);
      assert.deepEqual([rig.pty.baud, rig.behaviour().baud, rig.behaviour().rate], [9600, 9600, 5]);
    });

    it("stays put when the receiver, the host's port or a bridge cannot take the rate", async function () {
      const rig = await applyRig(this, "M8");
      const reason = async (baud) => reasonOf(await rig.apply({ baud }), "baud");
      assert.match(await reason(921600), /does not take 921600 baud/);
      rig.writes();
      const { commands, options } = rig.receiver;
      rig.target.receiver = {
        commands,
        options,
        baud: 9600,
        setBaud: () => Promise.reject(new Error("EINVAL")),
      };
      assert.match(await reason(230400), /cannot run at 230400 baud: EINVAL/);
      rig.target.receiver = { commands, options };
      assert.match(await reason(230400), /would stay at the old rate/);
      assert.deepEqual([rig.writes(), rig.pty.baud], [[], 9600]);
    });

    it("sets UART1 from USB without following, and has no worry about load there", async function () {
      const rig = await applyRig(this, "F9", { port: "USB" });
      const report = await rig.apply({
        baud: 19200,
        rate: 10,
        protocols: { UART1: { in: "RTCM3", out: "none" } },
      });
      assert.deepEqual([allResults(report), report.warnings, rig.pty.baud], [["changed"], [], 9600]);
    });

    it("keeps UBX input on its own port, and warns of a message that no protocol carries", async function () {
      const rig = await applyRig(this, "M8", FAST);
      const report = await rig.apply({
        protocols: { UART1: { in: "NMEA", out: "UBX" } },
        messages: { ZDA: 1 },
      });
      assert.match(reasonOf(report, "protocols.UART1.in"), /no further command/);
      assert.match(report.warnings[0], /ZDA will not arrive/);
      assert.ok(rig.behaviour().protocols.in.includes("ubx"));
    });

    for (const model of ["M7", "M10"]) {
      it(`takes an ${model} to NMEA only, configures it there, and brings it back`, async function () {
        const rig = await applyRig(this, model, FAST);
        await rig.apply({ messages: { GGA: 0, RMC: 0, GLL: 0 }, protocols: { in: "UBX" } });
        const nmea = { protocols: "nmea", rate: 2 };
        assert.deepEqual(allResults(await rig.apply(nmea)), ["changed"]);
        assert.deepEqual([rig.behaviour().protocols.out, rig.behaviour().messages.RMC], [["nmea"], 1]);
        assert.deepEqual(resultsOf(await rig.apply({ elevationMask: 25 })), { elevationMask: "changed" });
        assert.deepEqual(rig.behaviour().protocols, { in: ["ubx"], out: ["nmea"] });

        const names = new Set();
        rig.receiver.attach({ frame: ({ name }) => names.add(name) });
        assert.deepEqual(allResults(await rig.apply({ protocols: "binary" })), ["changed"]);
        assert.deepEqual(rig.behaviour().protocols, { in: ["ubx"], out: ["ubx"] });
        await until(() => names.has("NAV-PVT"));
      });
    }

    it("finds the way back to a receiver that another program left with NMEA only", async function () {
      const rig = await applyRig(this, "M8", FAST);
      const port = { portID: 1, mode: 0x8c0, baudRate: 115200, inProtoMask: 7, outProtoMask: 2 };
      rig.device.receive(encode("CFG-PRT", port), Date.now());
      assert.deepEqual(allResults(await rig.apply({ protocols: "nmea" })), ["unchanged"]);
      assert.deepEqual(rig.behaviour().protocols.out, ["nmea"]);
      // A fresh process knows neither the generation nor the port.
      const commands = { send: (command) => rig.receiver.commands.send(command) };
      assert.equal(
        await restoreUbxOutput({ commands, baud: 115200, options: { ...rig.receiver.options } }),
        true,
      );
      assert.deepEqual(rig.behaviour().protocols.out, ["ubx", "nmea"]);
    });
  });
});

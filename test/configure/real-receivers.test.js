// What real receivers were seen to do, as the simulator repeats it. docs/configuration.md names the sources.
const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { join } = require("node:path");
const { mock } = require("node:test");
const timing = require("../../dist/src/common/timing");
const { readExample } = require("../../dist/scripts/project");
const { encode } = require("../../dist/src");
const { ACTIONS } = require("../../dist/src/configure/actions");
const { apply } = require("../../dist/src/configure/apply");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { identify } = require("../../dist/src/configure/identify");
const { restoreUbxOutput } = require("../../dist/src/configure/settings/ubx-output");
const { toEcef } = require("../../dist/src/fix/geodesy");
const { i2cTransport } = require("../../dist/src/receiver/transports/i2c");
const { MODEL_NAMES, MODELS } = require("../../dist/src/simulator/models");
const { decoded, START } = require("../simulator/bench-top");
const { reasonOf, resultsOf } = require("../support/apply-rig");
const { directReceiver } = require("../support/direct-receiver");
const { behaviourOf } = require("../support/simulator-behaviour");
const { useVirtualTime } = require("../support/virtual-time");

const isUbx = (bytes, number) => bytes.length >= 8 && bytes.readUInt16BE(2) === number;
const [CFG_PRT, CFG_MSG, CFG_NAV5, CFG_GNSS, MON_COMMS] = [0x0600, 0x0601, 0x0624, 0x063e, 0x0a36];
const refusedIn = ({ settings }) =>
  settings.filter(({ result }) => result === "refused").map(({ name }) => name);

describe("apply, on receivers that behave as real ones do", () => {
  let time;
  beforeEach(() => {
    time = useVirtualTime();
    // The pause after a change of systems takes virtual time too.
    mock.method(timing, "sleep", (ms) => new Promise((resolve) => setTimeout(resolve, ms)));
  });
  afterEach(() => mock.restoreAll());

  /** `prepare` may change the rig before the receiver is identified. */
  async function connect(model, { port, hears, prepare } = {}) {
    const rig = directReceiver(model, hears, port);
    const { receiver, device } = rig;
    await time.runUntil(receiver.whenReady(5000));
    rig.preset = (values) => (device.memory.ram = device.memory.ram.with(Object.entries(values)));
    prepare?.(rig);
    const identity = await time.runUntil(identify(receiver));
    return Object.assign(rig, {
      identity,
      apply: (wishes, options) =>
        time.runUntil(apply({ receiver, identity }, readDesiredSettings(wishes), options)),
      behaviour: () => behaviourOf(device),
      signals: (gnss) => device.memory.ram.signalsOf(gnss),
    });
  }

  /** Gives the direct link what the I2C transport says of itself. */
  function asI2c({ receiver }, address = 0x42) {
    const { transport } = receiver.options;
    Object.assign(transport, i2cTransport("/dev/i2c-test", address), { open: transport.open });
  }

  describe("the port", () => {
    for (const model of MODEL_NAMES) {
      it(`is found on every port of an ${model}, and gets the messages`, async () => {
        for (const port of MODELS[model].ports) {
          const preset = { [`${port}INPROT-UBX`]: 1, [`${port}OUTPROT-UBX`]: 1 };
          const rig = await connect(model, { port, prepare: (it) => it.preset(preset) });
          await rig.apply({ messages: { "NAV-DOP": 3 } });
          assert.deepEqual([rig.identity.port, rig.behaviour().messages["NAV-DOP"]], [port, 3]);
        }
      });
    }

    it("is I2C on the I2C transport, even if the receiver does not say so", async () => {
      const hears = (bytes) => !isUbx(bytes, CFG_PRT);
      const rig = await connect("M10", { port: "I2C", hears, prepare: asI2c });
      await rig.apply({ messages: { "NAV-PVT": 1 } });
      assert.equal(rig.behaviour().messages["NAV-PVT"], 1);
    });

    it("is asked for again when an answer is lost", async () => {
      let polls = 0;
      const rig = await connect("M8", {
        port: "USB",
        hears: (bytes) => !isUbx(bytes, CFG_PRT) || polls++ > 0,
      });
      assert.equal(rig.identity.port, "USB");
    });

    it("is found on a slow X20, which answers MON-COMMS only at its next epoch", async () => {
      let slow;
      const hears = (bytes) => {
        if (!isUbx(bytes, MON_COMMS)) return true;
        setTimeout(() => slow.say(slow.device.receive(bytes, START)), 20_000 - (performance.now() % 20_000));
        return false;
      };
      const prepare = (rig) => (slow = rig).preset({ "RATE-MEAS": 20_000 });
      assert.equal((await connect("X20", { port: "USB", hears, prepare })).identity.port, "USB");
    });

    it("is not taken for UART1 without a warning", async () => {
      const rig = await connect("M10", { port: "SPI", hears: (bytes) => !isUbx(bytes, CFG_PRT) });
      assert.match((await rig.apply({ messages: { ZDA: 1 } })).warnings.join(), /did not say which.*UART1/);
      assert.deepEqual((await rig.apply({ elevationMask: 20 })).warnings, []);
    });

    it("may be any if the receiver does not say, so `set` cuts none", async () => {
      const rig = await connect("M10", { port: "SPI", hears: (bytes) => !isUbx(bytes, CFG_PRT) });
      const cut = ACTIONS.set({ payload: { "CFG-SPIINPROT-UBX": false } })(rig);
      await assert.rejects(time.runUntil(cut), { code: "WOULD_CUT_LINK" });
    });

    for (const [model, port] of [
      ["M8", "I2C"],
      ["M10", "I2C"],
      ["F9", "UART2"],
    ]) {
      it(`gets its UBX output back on ${port} of an ${model}, at the address that it has`, async () => {
        const rig = directReceiver(model, undefined, port);
        const { memory } = rig.device;
        if (port === "I2C") asI2c(rig, 0x43);
        memory.change(new Map(Object.entries({ [`${port}OUTPROT-UBX`]: 0, "I2C-ADDRESS": 0x86 })));
        await time.runUntil(rig.receiver.whenReady(5000));
        assert.equal(await time.runUntil(restoreUbxOutput(rig.receiver)), true);
        assert.equal(memory.ram.get("I2C-ADDRESS"), 0x86);
      });
    }
  });

  describe("the systems", () => {
    it("of an M10 may be GPS, GLONASS and BeiDou, with B1C in place of B1I", async () => {
      const rig = await connect("M10");
      const wishes = { constellations: ["GPS", "GLONASS", "BeiDou"] };
      const report = await rig.apply(wishes);
      assert.deepEqual([resultsOf(report), rig.signals("BDS")], [{ constellations: "changed" }, ["B1C"]]);
      assert.match(report.warnings.join(), /B1C/);
      const again = await rig.apply(wishes);
      assert.deepEqual([resultsOf(again), again.warnings], [{ constellations: "unchanged" }, []]);
    });

    for (const [model, signals] of Object.entries({
      F9: { GPS: ["L1CA", "L2C"], GAL: ["E1", "E5B"], BDS: ["B1", "B2"] },
      M10: { GPS: ["L1CA"], GAL: ["E1"], BDS: ["B1"] },
      F10: { GPS: ["L1CA", "L5"], GAL: ["E1", "E5A"], BDS: ["B1C", "B2A"] },
      X20: { GPS: ["L1CA", "L2C", "L5"], GAL: ["E1", "E5A", "E6"], BDS: ["B1C", "B2A", "B3"] },
    })) {
      it(`of an ${model} go on in any choice, whichever signals another program left off`, async () => {
        const rig = await connect(model);
        const majors = rig.identity.systems.filter((system) => !/SBAS|QZSS|NavIC/.test(system));
        for (let choice = 1; choice < 2 ** majors.length; choice++) {
          const constellations = majors.filter((_, bit) => (choice >> bit) & 1);
          assert.deepEqual(refusedIn(await rig.apply({ constellations })), [], constellations.join());
        }
        for (const [gnss, names] of Object.entries(signals)) {
          for (const off of [
            rig.signals(gnss),
            names.slice(0, 1),
            ...(model === "X20" ? [] : [names.slice(1)]),
          ]) {
            const keys = [gnss, ...off.map((name) => `${gnss}_${name}`)];
            rig.preset(Object.fromEntries(keys.map((key) => [`SIGNAL-${key}_ENA`, 0])));
            assert.deepEqual(refusedIn(await rig.apply({ constellations: "GPS Galileo BeiDou" })), []);
            assert.deepEqual(rig.signals(gnss), names);
          }
        }
      });
    }

    it("may have SBAS with Galileo alone, and only SBAS is refused with GLONASS alone", async () => {
      const rig = await connect("F9");
      assert.deepEqual(refusedIn(await rig.apply({ constellations: "Galileo", sbas: true })), []);
      assert.deepEqual(refusedIn(await rig.apply({ constellations: "GLONASS", sbas: true })), ["sbas"]);
      assert.deepEqual(rig.behaviour().constellations, ["GLONASS"]);
    });

    for (const [model, constellations, cause] of [
      ["X20", "Galileo QZSS", /QZSS needs GPS/],
      ["M8", "GPS GLONASS BeiDou", /leave out GLONASS or BeiDou/],
      ["M7", "GPS GLONASS", /GPS or GLONASS/],
    ]) {
      it(`that an ${model} refuses come with the cause, and with no word of a change`, async () => {
        const report = await (await connect(model)).apply({ constellations });
        assert.match(reasonOf(report, "constellations"), cause);
        assert.doesNotMatch(report.warnings.join(), /NMEA|Galileo/);
      });
    }

    for (const [model, system, talker] of [
      ["M8", "Galileo", "GA"],
      ["M8T", "BeiDou", "GB"],
    ]) {
      it(`of an ${model} show ${system} in NMEA, whose version is raised to 4.1`, async () => {
        const rig = await connect(model);
        const wishes = { constellations: ["GPS", system] };
        assert.match((await rig.apply(wishes, { dryRun: true })).warnings.join(), /NMEA 4\.1/);
        assert.match((await rig.apply(wishes)).warnings.join(), /NMEA 4\.1/);
        assert.ok(rig.device.epoch(START).includes(`$${talker}GSV`));
        const again = await rig.apply(wishes);
        assert.deepEqual([resultsOf(again), again.warnings], [{ constellations: "unchanged" }, []]);
      });
    }

    it("leave an M8's NMEA version alone without Galileo and BeiDou", async () => {
      const rig = await connect("M8");
      await rig.apply({ constellations: "GPS" });
      assert.equal(rig.device.memory.ram.get("NMEA-PROTVER"), 40);
    });
  });

  it("sets the time pulse of an X20, which has only the second one", async () => {
    const rig = await connect("X20");
    const timePulse = { frequency: 10, width: 0.02, polarity: "falling", onlyWhenLocked: false, grid: "GPS" };
    assert.deepEqual(resultsOf(await rig.apply({ timePulse })), { timePulse: "changed" });
    assert.deepEqual(rig.behaviour().timePulse, {
      enabled: true,
      periodUs: 1e5,
      lengthUs: 2e4,
      unlockedLengthUs: 2e4,
      rising: false,
      grid: "GPS",
    });
    await rig.apply({ timePulse: false });
    assert.equal(rig.behaviour().timePulse.enabled, false);
  });

  describe("a fixed position in degrees", () => {
    const fixedPosition = { lat: 48.123456789, lon: -11.987654321, height: 512.3456 };

    it("is accepted from an M8T, which reads it back as ECEF", async () => {
      const rig = await connect("M8T");
      rig.device.receive(encode("CFG-TMODE2", { timeMode: 2, flags: { lla: true } }), START);
      const { flags, ecefXOrLat } = decoded(rig.device.receive(encode("CFG-TMODE2"), START))[0].fields;
      assert.deepEqual([flags.lla, ecefXOrLat], [false, 637_813_700]);
      for (const result of ["changed", "unchanged"])
        assert.deepEqual(resultsOf(await rig.apply({ fixedPosition })), { fixedPosition: result });
      const { position } = rig.behaviour().timeMode;
      for (const axis of "xyz") assert.ok(Math.abs(position[axis] - toEcef(fixedPosition)[axis]) < 0.01);
    });

    it("is unchanged on an M8P that holds the same place as ECEF, and changed by a millimetre", async () => {
      const rig = await connect("M8P");
      await rig.apply({ fixedPosition: toEcef(fixedPosition) });
      assert.deepEqual(resultsOf(await rig.apply({ fixedPosition })), { fixedPosition: "unchanged" });
      const higher = { fixedPosition: { ...fixedPosition, height: 512.3466 } };
      assert.deepEqual(resultsOf(await rig.apply(higher)), { fixedPosition: "changed" });
    });
  });

  describe("a read that serves only a warning", () => {
    for (const [what, number, wishes] of [
      ["message rates", CFG_MSG, { rate: 2 }],
      ["systems", CFG_GNSS, { rate: 2 }],
      ["protocols", CFG_PRT, { messages: { ZDA: 1 } }],
    ]) {
      it(`may fail for the ${what}`, async () => {
        let isLossy = false;
        const rig = await connect("M8", { hears: (bytes) => !(isLossy && isUbx(bytes, number)) });
        isLossy = true;
        const report = await rig.apply(wishes);
        assert.deepEqual(Object.values(resultsOf(report)), ["changed"]);
        assert.match(report.warnings.join(), /could not be checked/);
      });
    }

    it("may fail on a link that answers again once its load is off", async () => {
      const hears = (bytes) => !isUbx(bytes, CFG_NAV5) || !rig.behaviour().messages.GSV;
      const rig = await connect("M8", { hears });
      const report = await rig.apply({ messages: { GSV: 0 }, dynamicModel: "sea" });
      assert.deepEqual(resultsOf(report), { "messages.GSV": "changed", dynamicModel: "changed" });
    });

    it("does not hide the silence of a read that a setting needs", async () => {
      const rig = await connect("M8", { hears: (bytes) => !isUbx(bytes, CFG_NAV5) });
      for (const dryRun of [true, false])
        await assert.rejects(rig.apply({ dynamicModel: "sea" }, { dryRun }), { code: "TIMEOUT" });
    });
  });

  describe("the examples", () => {
    const noBase = { "RTK base": ["messages.NAV-SVIN", "surveyIn", "rtcm.output"] };
    const noMeasurements = {
      ...noBase,
      "Positions without the cloud": ["messages.RXM-SFRBX", "messages.RXM-MEASX"],
      "LoRaWAN trackers": ["messages.RXM-SFRBX"],
      "Your own CloudLocate with core MQTT nodes": ["messages.RXM-SFRBX"],
    };
    /** What each model has no means to do. */
    const impossible = {
      M6: { ...noMeasurements, "10 Hz logging": ["rate"] },
      M7: noMeasurements,
      M8: noBase,
      M8T: { "RTK base": ["messages.NAV-SVIN", "rtcm.output"] },
      M10: noBase,
      F10: noBase,
    };
    const examples = readdirSync(join(__dirname, "../../examples")).map((file) =>
      file.replace(/\.json$/, ""),
    );

    for (const model of MODEL_NAMES) {
      it(`are taken by an ${model}, but for what it cannot do`, async () => {
        const refused = {};
        for (const example of examples) {
          for (const { type, wishes, messages } of readExample(example)) {
            if (type !== "ubx-config" || !(wishes ?? messages)) continue;
            const names = refusedIn(await (await connect(model)).apply({ ...wishes, messages }));
            if (names.length > 0) refused[example] = names;
          }
        }
        assert.deepEqual(refused, impossible[model] ?? {});
      });
    }
  });
});

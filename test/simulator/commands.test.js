const assert = require("node:assert/strict");
const fc = require("fast-check");
const { encode } = require("../../dist/src/protocol/encode");
const { encodeUbx } = require("../../dist/src/protocol/ubx/encode");
const { buildUbx } = require("../../dist/src/protocol/ubx/frame");
const { MODEL_NAMES } = require("../../dist/src/simulator/models");
const { capture } = require("../support/needs");
const { benchTop, decoded, named, START } = require("./bench-top");
const { behaviourOf } = require("../support/simulator-behaviour");

const systems = (enabled) => ({
  numTrkChUse: 255,
  blocks: Object.entries(enabled).map(([gnssId, enable]) => ({
    gnssId: Number(gnssId),
    maxTrkCh: 8,
    flags: { enable, sigCfgMask: 1 },
  })),
});
const uart = (fields) => ({
  portID: 1,
  mode: 0x8c0,
  baudRate: 9600,
  inProtoMask: 3,
  outProtoMask: 3,
  ...fields,
});
const SAVE = { saveMask: 0xffff };

function allKeysOf(rx, wildcard = 0x0fffffff) {
  const entries = [];
  for (;;) {
    const page = rx.poll("CFG-VALGET", { version: 0, position: entries.length, keys: [wildcard] });
    if (!page) return entries;
    assert.ok(page.cfgData.length <= 64);
    entries.push(...page.cfgData);
  }
}

describe("a simulated receiver refuses", () => {
  const REFUSED = [
    ["M7", "keys", "CFG-VALGET", { version: 0, keys: ["CFG-RATE-MEAS"] }],
    ["M7", "MEASX", "CFG-MSG", "02 14 01"],
    ["M7", "Galileo", "CFG-GNSS", systems({ 2: true })],
    ["M7", "GLONASS beside GPS", "CFG-GNSS", systems({ 6: true })],
    ["M7", "power presets", "CFG-PMS"],
    ["M7", "the wrist model", "CFG-NAV5", { mask: 1, dynModel: 9 }],
    ["M7", "20 Hz", "CFG-RATE", { measRate: 50, navRate: 1 }],
    ["M8", "25 Hz", "CFG-RATE", { measRate: 40, navRate: 1 }],
    ["M8", "no solutions", "CFG-RATE", { measRate: 1000, navRate: 0 }],
    ["M8", "a short payload", "CFG-RATE", "c8 00 01 00"],
    ["M8", "three carriers", "CFG-GNSS", systems({ 3: true })],
    ["M8", "no system", "CFG-GNSS", systems({ 0: false, 1: false, 5: false, 6: false })],
    ["M8", "an odd baud rate", "CFG-PRT", uart({ baudRate: 12345 })],
    ["M8", "five data bits", "CFG-PRT", uart({ mode: 0 })],
    ["M8", "a second UART", "CFG-PRT", "02"],
    ["M8", "time mode", "CFG-TMODE2"],
    ["M8", "RTCM output", "CFG-MSG", "f5 05 01"],
    ["M8T", "a base station's time mode", "CFG-TMODE3"],
    ["M8P", "Galileo corrections", "CFG-MSG", "f5 61 01"],
    ["F9", "power saving", "CFG-RXM", { lpMode: 1 }],
    ["F9", "NAV-SOL", "CFG-MSG", "01 06 01"],
    ["F9", "a value cut short", "CFG-VALSET", "00 01 00 00 01 00 21 30 c8"],
    ["F9", "65 keys", "CFG-VALSET", `00 01 00 00 ${"01 00 21 30 c8 00".repeat(65)}`],
    ["F9", "a poll of 65 keys", "CFG-VALGET", `00 00 00 00 ${"01 00 21 30".repeat(65)}`],
    ["F9", "deleting from RAM", "CFG-VALDEL", "00 01 00 00 01 00 21 30"],
    ["M10", "older messages", "CFG-RATE", { measRate: 200, navRate: 1 }],
    ["M10", "an unknown reset", "CFG-RST", { resetMode: 7 }],
  ];
  for (const [model, what, name, fields] of REFUSED) {
    it(`${what} as an ${model}`, () => {
      const rx = benchTop(model);
      const before = behaviourOf(rx.device);
      assert.equal(rx.send(name, fields), "NAK");
      assert.deepEqual(behaviourOf(rx.device), before);
    });
  }

  for (const [model, values] of [
    ["F9", { "PM-OPERATEMODE": 1 }],
    ["F9", { "SIGNAL-GPS_L2C_ENA": 0 }],
    ["F9", { "NAVSPG-DYNMODEL": 1 }],
    ["F9", { "TMODE-LAT_HP": 100 }],
    ["F9", { "RATE-MEAS": 20 }],
    ["M10", { "TMODE-MODE": 1 }],
    ["M10", { "UART1OUTPROT-RTCM3X": 1 }],
    ["M10", { "SIGNAL-GLO_ENA": 1 }],
  ]) {
    it(`${JSON.stringify(values)} as an ${model}, and all that comes with it`, () => {
      const rx = benchTop(model);
      assert.equal(rx.set({ "TP-ANT_CABLEDELAY": 7, ...values }, 3), "NAK");
      assert.deepEqual([rx.get("TP-ANT_CABLEDELAY"), rx.get("TP-ANT_CABLEDELAY", 1)], [50, undefined]);
    });
  }
});

describe("a simulated receiver's settings", () => {
  it("amount to the same through older messages and through keys", () => {
    const old = ["M7", "M8", "F9"].map((model) => benchTop(model));
    for (const rx of old) {
      const blocks = rx
        .poll("CFG-GNSS")
        .blocks.map((block) => ({ ...block, flags: { ...block.flags, enable: block.gnssId === 0 } }));
      const verdicts = [
        rx.send("CFG-GNSS", { blocks }),
        rx.send("CFG-RATE", { measRate: 100, navRate: 2 }),
        rx.send("CFG-NAV5", { mask: 3, dynModel: 4, minElev: 15 }),
        rx.send("CFG-MSG", "01 07 01"),
        rx.send("CFG-MSG", "f0 03 01 00 01 01 01 00"),
        rx.send("CFG-TP5", {
          antCableDelay: -20,
          freqPeriod: 1,
          freqPeriodLock: 10,
          pulseLenRatioLock: 2 ** 30,
          flags: 0x6f,
        }),
        rx.send("CFG-PRT", uart({ baudRate: 115200, inProtoMask: 1 })),
      ];
      assert.deepEqual(verdicts, Array(7).fill("ACK"));
    }
    const m10 = benchTop("M10");
    // prettier-ignore
    m10.set({
      "SIGNAL-SBAS_ENA": 0, "SIGNAL-GAL_ENA": 0, "SIGNAL-BDS_ENA": 0, "SIGNAL-QZSS_ENA": 0, "RATE-MEAS": 200,
      "NAVSPG-DYNMODEL": 4, "NAVSPG-INFIL_MINELEV": 15, "MSGOUT-UBX_NAV_PVT_UART1": 1, "MSGOUT-NMEA_ID_GSV_UART1": 0,
      "TP-ANT_CABLEDELAY": -20, "TP-PERIOD_LOCK_TP1": 100_000, "TP-LEN_LOCK_TP1": 25_000,
      "UART1-BAUDRATE": 115200, "UART1INPROT-NMEA": 0,
    });
    for (const rx of [...old, m10]) {
      assert.deepEqual(behaviourOf(rx.device), {
        periodMs: 200,
        rate: 5,
        baud: 115200,
        protocols: { in: ["ubx"], out: ["ubx", "nmea"] },
        messages: { "NAV-PVT": 1, RMC: 1, VTG: 1, GGA: 1, GSA: 1, GLL: 1 },
        constellations: ["GPS"],
        dynamicModel: 4,
        elevationMask: 15,
        powerMode: "full",
        timePulse: {
          enabled: true,
          periodUs: 100_000,
          lengthUs: 25_000,
          unlockedLengthUs: 0,
          rising: true,
          grid: "UTC",
        },
        cableDelayNs: -20,
        timeMode: { mode: "off" },
      });
    }
  });

  it("are one state on an F9, of which CFG-NAV5 changes only what its mask names", () => {
    const rx = benchTop("F9");
    rx.set({ "NAVSPG-INFIL_MINELEV": 25, "SBAS-PRNSCANMASK": "0x4100000003" });
    rx.send("CFG-NAV5", { mask: 1, dynModel: 2, minElev: 3 });
    assert.deepEqual([rx.get("NAVSPG-DYNMODEL"), rx.poll("CFG-NAV5").minElev], [2, 25]);
    assert.equal(rx.ask("CFG-SBAS")[0].raw.toString("hex", 9, 14), "4103000000");
    rx.send("CFG-SBAS", "01 03 03 02 00 00 00 80");
    assert.equal(rx.get("SBAS-PRNSCANMASK"), "0x0000000280000000");
  });

  it("start as those of a real ZED-F9P", function () {
    const real = named(decoded(capture(this, "mixed/ucenter-zedf9p-configdebug.log")), "CFG-VALGET");
    const values = new Map(
      real.flatMap(({ fields }) => fields?.cfgData ?? []).map(({ id, value }) => [id, value]),
    );
    const ours = allKeysOf(benchTop("F9"));
    assert.ok(ours.length > 800);
    assert.deepEqual(
      ours.filter(({ id }) => !values.has(id)),
      [],
    );
    // The owner of that receiver had changed its messages and the input of UART 2.
    const differing = ours.filter(
      ({ id, key, value }) => values.get(id) !== value && !/MSGOUT|UART2INPROT/.test(key),
    );
    assert.deepEqual(differing, []);
  });

  it("are shown in the bytes of a real receiver", function () {
    const real = decoded(capture(this, "mixed/cfg.log"));
    for (const name of ["CFG-RATE", "CFG-NAV5", "CFG-TP5", "CFG-ITFM"]) {
      assert.deepEqual(benchTop("M8").ask(name)[0].raw, named(real, name)[0].raw, name);
    }
  });

  it("can be read by group", () => {
    assert.deepEqual(
      allKeysOf(benchTop("M10"), 0x0021ffff).map(({ key }) => key),
      ["CFG-RATE-TIMEREF", "CFG-RATE-MEAS", "CFG-RATE-NAV"],
    );
  });

  it("change only when a transaction ends, and not if it is broken", () => {
    const rx = benchTop("M10");
    assert.equal(rx.set({ "RATE-MEAS": 200 }, 1, 2), "NAK");
    assert.equal(rx.set({ "SIGNAL-GLO_ENA": 1 }, 1, 1), "ACK");
    assert.equal(rx.set({ "SIGNAL-BDS_ENA": 0 }, 1, 2), "ACK");
    assert.equal(rx.get("SIGNAL-GLO_ENA"), false);
    assert.equal(rx.set({}, 1, 3), "ACK");
    assert.equal(rx.get("SIGNAL-GLO_ENA"), true);
    rx.set({ "RATE-MEAS": 200 }, 1, 1);
    assert.deepEqual(
      [rx.set({ "RATE-NAV": 2 }, 3, 2), rx.set({}, 1, 3), rx.device.periodMs],
      ["NAK", "NAK", 1000],
    );
  });

  it("give the power mode", () => {
    const modeAfter = (model, ...commands) => {
      const rx = benchTop(model);
      for (const command of commands) assert.equal(rx.send(...command), "ACK");
      return behaviourOf(rx.device).powerMode;
    };
    assert.equal(modeAfter("M7", ["CFG-RXM", { lpMode: 1 }]), "cyclic");
    assert.equal(
      modeAfter("M7", ["CFG-PM2", { version: 1, flags: { mode: 0 } }], ["CFG-RXM", { lpMode: 1 }]),
      "onOff",
    );
    assert.equal(modeAfter("M8", ["CFG-PMS", { powerSetupValue: 3 }]), "cyclic");
    assert.equal(modeAfter("M8", ["CFG-RXM", { lpMode: 1 }], ["CFG-PMS", { powerSetupValue: 0 }]), "full");
    assert.equal(
      modeAfter("M10", ["CFG-VALSET", { layers: 1, cfgData: { "CFG-PM-OPERATEMODE": 1 } }]),
      "onOff",
    );
  });

  it("silence ACKs without UBX output, and come back through PUBX,41 without UBX input", () => {
    const rx = benchTop("M8");
    assert.equal(rx.send("CFG-PRT", uart({ inProtoMask: 2, outProtoMask: 2 })), undefined);
    rx.send("CFG-RATE", { measRate: 200, navRate: 1 });
    rx.device.receive(
      encode("PUBX-41", { portId: 1, inProto: 3, outProto: 1, baudrate: 19200, autobauding: 0 }),
      START,
    );
    assert.deepEqual([rx.poll("CFG-RATE").measRate, rx.device.baud, rx.run()], [1000, 19200, []]);
  });

  it("change the baud rate before the ACK, unless told otherwise (fault 19)", () => {
    const outcome = (baudChange) => {
      const { device } = benchTop("M8", { baudChange });
      const [reply] = device.exchange(encodeUbx("CFG-PRT", uart({ baudRate: 57600 })), START);
      return [decoded(reply.bytes)[0].name, reply.baud, device.baud];
    };
    assert.deepEqual([undefined, "late", "refuse", "ignore"].map(outcome), [
      ["ACK-ACK", 57600, 57600],
      ["ACK-ACK", 9600, 57600],
      ["ACK-NAK", 9600, 9600],
      ["ACK-ACK", 9600, 9600],
    ]);
  });

  it("survive any damaged command", () => {
    const POLLS = [
      "PRT",
      "RATE",
      "NAV5",
      "NAVX5",
      "GNSS",
      "SBAS",
      "PM2",
      "PMS",
      "TP5",
      "TMODE2",
      "TMODE3",
      "NMEA",
    ];
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const commands = fc.array(fc.tuple(fc.constantFrom(...POLLS), damage), { minLength: 8, maxLength: 12 });
    const survives = fc.property(fc.constantFrom(...MODEL_NAMES), commands, (model, list) => {
      const rx = benchTop(model);
      for (const [name, changes] of list) {
        const raw = rx.ask(`CFG-${name}`)[0]?.raw ?? buildUbx(6, 0x8a);
        const payload = Buffer.from(raw.subarray(6, -2));
        for (const [at, byte] of changes) payload[at % payload.length] = byte;
        rx.device.receive(buildUbx(6, raw[3], payload), START);
      }
      assert.deepEqual(
        [...rx.run(), ...rx.ask("NAV-PVT")].filter(({ error }) => error),
        [],
      );
    });
    fc.assert(survives, { seed: 5, numRuns: 60 });
  });
});

describe("a simulated receiver's stored settings", () => {
  const faster = (rx) =>
    rx.send("CFG-RATE", { measRate: 200, navRate: 1 }) === "ACK" || rx.set({ "RATE-MEAS": 200 });

  for (const [model, hardware, periodMs] of [
    ["M8", { flash: true, battery: false }, 200],
    ["M8", { flash: false, battery: true }, 200],
    ["M8", { flash: false, battery: false }, 1000],
    ["F9", { battery: false }, 200],
    ["M10", {}, 200],
    ["M10", { battery: false }, 1000],
  ]) {
    it(`are ${periodMs === 200 ? "kept" : "acknowledged and lost (fault 20)"} by an ${model} with ${JSON.stringify(hardware)}`, () => {
      const rx = benchTop(model, hardware);
      faster(rx);
      assert.equal(rx.send("CFG-CFG", SAVE), "ACK");
      rx.device.powerCycle();
      assert.equal(rx.device.periodMs, periodMs);
    });
  }

  it("are layered, and can be deleted", () => {
    const rx = benchTop("F9");
    const periodAfterReset = () => (rx.send("CFG-RST", { resetMode: 1 }), rx.device.periodMs);
    rx.set({ "RATE-MEAS": 500 }, 4);
    rx.set({ "RATE-MEAS": 250 }, 2);
    assert.deepEqual(
      [0, 1, 2, 7].map((layer) => rx.get("RATE-MEAS", layer)),
      [1000, 250, 500, 1000],
    );
    assert.equal(periodAfterReset(), 250);
    assert.equal(rx.send("CFG-VALDEL", { layers: 2, keys: [0x0021ffff] }), "ACK");
    assert.equal(periodAfterReset(), 500);
    rx.send("CFG-CFG", { clearMask: 1, loadMask: 1 });
    assert.deepEqual([rx.device.periodMs, rx.get("RATE-MEAS", 2)], [1000, undefined]);
  });

  it("are saved by section on an M8", () => {
    const rx = benchTop("M8");
    faster(rx);
    rx.send("CFG-MSG", "01 07 01");
    rx.send("CFG-CFG", { saveMask: { msgConf: true } });
    rx.send("CFG-CFG", { loadMask: 0xffff });
    assert.deepEqual([rx.device.periodMs, behaviourOf(rx.device).messages["NAV-PVT"]], [1000, 1]);
  });

  it("come back with a banner and no ACK after a reset, but not after a restart of GNSS alone", () => {
    const rx = benchTop("M8");
    faster(rx);
    assert.equal(rx.send("CFG-RST", { resetMode: 2 }), undefined);
    assert.deepEqual([rx.device.periodMs, named(rx.run(), "TXT")], [200, []]);
    rx.send("CFG-INF", "00 000000 00 04 00 00 00 00");
    rx.send("CFG-CFG", { saveMask: { infMsg: true } });
    assert.equal(rx.send("CFG-RST", { resetMode: 0 }), undefined);
    const output = rx.run(2);
    assert.equal(rx.device.periodMs, 1000);
    assert.equal(named(output, "INF-NOTICE")[0].fields.str, "u-blox AG - www.u-blox.com");
    assert.equal(String(named(output, "TXT")[1].raw), "$GNTXT,01,01,02,HW UBX-M8030 00080000*60\r\n");
  });
});

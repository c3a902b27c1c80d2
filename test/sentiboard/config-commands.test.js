const assert = require("node:assert/strict");
const fc = require("fast-check");
const { readSettings } = require("../../dist/src/common/settings");
const { BoardConfigurator, CONFIG_SETTINGS } = require("../../dist/src/sentiboard/config/configurator");

const configurator = (settings = {}) =>
  new BoardConfigurator(undefined, readSettings(CONFIG_SETTINGS, settings));
const dry = (payload, settings, more) => configurator(settings).apply({ payload, dryRun: true, ...more });
const typed = async (...request) => (await dry(...request)).commands.join("; ");
const uart1 = (port) => ({ ports: { uart1: port } });

describe("SentiBoard settings", () => {
  it("writes every command of both submenus, ports first and each switched on last", async () => {
    const port = {
      enabled: true,
      power: "on",
      baud: "921600",
      sync: "0x93",
      end: [13, 10],
      length: 38,
      capture: "falling",
    };
    const polled = { minRate: 90, maxRate: 110, poll: "ic", pollMessage: Buffer.from([0x68, 0]) };
    const result = await dry({
      triggers: { OC4: { enabled: true, rate: 0.5, duty: 10, syncTo: "RS422" } },
      ports: { RS422: { ...port, ...polled } },
    });
    assert.equal(
      result.commands.join("; "),
      "config rs422; p true; b 921600; s 0x93; es 0x0D 0x0A; l 38; i falling; w 90 110; d 6800; r IC; e true; ?; x; " +
        "config oc4; r 0.5; p 10; s rs422; e true; ?; x",
    );
    assert.deepEqual(result.needsRestart, ["rs422.pollMessage"]);
    assert.match(result.warnings.join(), /save, then reset/);
  });

  for (const [preset, commands] of Object.entries({
    ubx: "s 0xB5 0x62; es; l <H @ 4 + 8",
    nmea: "s 0x24; es 0x0A; l 256",
    rtcm3: "s 0xD3; es; l >H @ 1 + 6",
    pulse: "s; es; l 0; i rising only",
  }))
    it(`fills in the framing for ${preset}`, async () =>
      assert.equal(await typed(uart1(preset)), `config uart1; ${commands}; ?; x`));

  it("follows each guess", async () => {
    const guesses = {
      byteNotation: "plain",
      pollNotation: "joined",
      byteOrder: "big",
      lengthWithEnd: 0,
      rateFactor: 1000,
      freeRunWord: "off",
      portNames: "RS232 1 = rs2321",
    };
    const payload = {
      ports: {
        uart1: "nmea",
        rs232_1: { sync: "B5 62", length: "h@2", maxRate: 2, poll: 0.5, pollMessage: "0x1 0x2" },
      },
      triggers: { oc1: { syncTo: "none" }, oc2: { syncTo: "rs232_1" } },
    };
    assert.equal(
      await typed(payload, guesses),
      "config uart1; s 24; es 0a; l 0; ?; x; config rs2321; s b562; l >h @ 2; w 0 2000; d 0x0102; r 500; ?; x; " +
        "config oc1; s off; ?; x; config oc2; s rs2321; ?; x",
    );
  });

  it("lays a message over the form, where a preset replaces the old framing", async () =>
    assert.equal(
      await typed(uart1("nmea"), uart1({ preset: "ubx", baud: 9600, capture: "falling only" })),
      "config uart1; b 9600; s 0x24; es 0x0A; l 256; i falling; ?; x",
    ));

  it("saves only when asked", async () => {
    assert.doesNotMatch(await typed(uart1("ubx")), /save/);
    assert.match(await typed(uart1("ubx"), {}, { save: true, reload: true }), /x; reload; save$/);
    assert.doesNotMatch(await typed(uart1("ubx"), { save: true }, { save: false }), /save/);
  });

  it("joins connectors that agree about their output, and warns of doubtful triggers", async () => {
    const result = await dry({
      triggers: { uart1: { rate: 10 }, rs422: { rate: 10, duty: 100, syncTo: "uart2" } },
    });
    assert.equal(result.commands.join("; "), "config oc4; r 10; p 100; s uart2; ?; x");
    assert.match(result.warnings.join(), /always active.*must be enabled/);
  });

  for (const [payload, message] of [
    [uart1({ sync: "01 02 03 04 05" }), /uart1.sync.*1 to 4 bytes/],
    [uart1({ end: "B56" }), /uart1.end/],
    [uart1({ sync: 24 }), /hexadecimal/],
    [uart1({ length: "<Q @ 4" }), /uart1.length/],
    [uart1({ sync: "none", length: "<H @ 4" }), /needs sync bytes/],
    [uart1({ sync: "B5 62", length: 1 }), /cannot hold/],
    [uart1({ minRate: 5, maxRate: 4 }), /Swap/],
    [uart1({ poll: "IC", capture: "off" }), /capture is off/],
    [uart1({ bauds: 1 }), /Did you mean "baud"/],
    [{ ports: { ic: "ubx" } }, /no data lines/],
    [{ ports: { uart4: "ubx" } }, /no sensor port/],
    [{ ports: { uart1: "ubx", "UART 1": "nmea" } }, /twice/],
    [{ uart1: "ubx" }, /Use ports, triggers/],
    [{ triggers: { oc1: { rate: 0 } } }, /oc1.rate/],
    [{ triggers: { oc1: { duty: 101 } } }, /oc1.duty/],
    [{ triggers: { uart1: { rate: 10 }, rs422: { rate: 20 } } }, /oc4.*UART 1, UART 3/],
    [{ ...uart1({ enabled: false }), triggers: { ext: { syncTo: "uart1" } } }, /oc3.*disabled/],
    [{}, /nothing to apply/],
  ])
    it(`refuses ${JSON.stringify(payload)}`, () =>
      assert.rejects(dry(payload), { code: "BAD_SETTING", message }));

  it("lets no setting smuggle in a second command", async () => {
    const sound = {
      baud: "9600",
      sync: "B5",
      end: "0A",
      length: "<H @ 4",
      capture: "rising",
      poll: "1",
      pollMessage: "00",
      minRate: "1",
      enabled: "true",
      preset: "ubx",
    };
    const tail = fc.array(fc.constantFrom("\r", "\n", " ", ";", "\x1b", "\b", "reset", "+ 8", "0A"), {
      maxLength: 4,
    });
    const property = fc.asyncProperty(fc.constantFrom(...Object.keys(sound)), tail, async (key, parts) => {
      const outcome = await dry(uart1({ [key]: sound[key] + parts.join("") })).catch((error) => error);
      if (outcome instanceof Error) return assert.equal(outcome.code, "BAD_SETTING");
      for (const command of outcome.commands) assert.match(command, /^(?!.*reset)[\w <>@+?]+$/);
    });
    await fc.assert(property, { seed: 7, numRuns: 1000 });
    for (const guess of [
      { portNames: { uart1: "uart1\rreset" } },
      { portNames: "uart1=a b" },
      { freeRunWord: "a\nsave" },
    ])
      assert.throws(() => configurator(guess), { code: "BAD_SETTING" });
    await assert.rejects(configurator().command("enable", { port: "uart1\rreset" }), { code: "BAD_SETTING" });
  });

  it("writes the main menu's commands", async () => {
    const commands = async (action, request) =>
      (await configurator().command(action, { dryRun: true, ...request })).commands;
    assert.deepEqual(await commands("load"), ["flash load"]);
    assert.deepEqual(await commands("power", { port: "UART 1, spi2", payload: "off" }), [
      "power off uart1",
      "power off spi2",
    ]);
    assert.deepEqual(await commands("show", { port: ["oc7"] }), ["config oc7", "?", "x"]);
    assert.equal((await commands("debug", { payload: false })).length, 9);
    await assert.rejects(commands("power", { port: "uart1", payload: Date.now() }), /true or false/);
    await assert.rejects(commands("debug", { payload: true }), /needs a port/);
  });
});

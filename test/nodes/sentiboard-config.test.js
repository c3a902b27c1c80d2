const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");
const { ptyConsole } = require("../support/pty-console");
const { until } = require("../support/wait");

const SETUP = {
  ports: { uart1: { preset: "ubx", enabled: true, power: false, capture: "rising" } },
  triggers: { oc4: { enabled: true, rate: 100, duty: 10, syncTo: "uart1" } },
};

const start = (board, settings) =>
  runFlow([
    { id: "board", type: "sentiboard-device", ...board },
    {
      id: "config",
      type: "sentiboard-config",
      board: "board",
      quietMs: 25,
      replyTimeout: 5,
      wires: [["out"], ["console"]],
      ...settings,
    },
  ]);

/** The wanted state, and nothing else touched. */
function assertSetUp({ working, saved, menu }) {
  assert.deepEqual(working, {
    ...saved,
    uart1: {
      enabled: "true",
      power: "false",
      sync: "0xB5 0x62",
      end: "",
      length: "<H @ 4 + 8",
      capture: "rising",
    },
    oc4: { enabled: "true", rate: "100", duty: "10", sync: "uart1" },
  });
  assert.deepEqual([menu, saved.uart1], ["main", { enabled: "false" }]);
}

describe("sentiboard-config", function () {
  this.timeout(60_000);

  for (const menu of ["main", "uart2", "oc7"])
    for (const echoes of [true, false])
      it(`sets up a board on a pseudo-terminal from the ${menu} menu, echo ${echoes ? "on" : "off"}`, async function () {
        const rig = ptyConsole(this, { echoes });
        rig.menus.menu = menu;
        rig.board.type(Buffer.from(menu === "main" ? "reset" : "e true"));
        const flow = await start({ consolePath: rig.pty.path }, SETUP);
        const [{ payload, cause }] = await flow.untilCount("out", 1, 30_000);
        assertSetUp(rig.menus);
        assert.deepEqual([cause, payload.outcome, rig.menus.restarts], ["connect", "answered", 0]);
        await flow.untilStatus("config", /settings sent/);
      });

  it("waits for replies that come long after the echo and the quiet period", async function () {
    const rig = ptyConsole(this, { replyDelayMs: 70 });
    const flow = await start({ consolePath: rig.pty.path }, SETUP);
    const [{ payload }] = await flow.untilCount("out", 1, 30_000);
    assertSetUp(rig.menus);
    assert.equal(
      payload.transcript.find(({ command }) => command === "config uart1").reply,
      "Configuring uart1\nuart1>",
    );
  });

  for (const losesPower of [true, false])
    it(`starts again after an unplug in mid-apply, ${losesPower ? "with" : "without"} a loss of power`, async function () {
      const rig = ptyConsole(this);
      rig.onLine = (line) => {
        if (line !== "r 100") return;
        rig.onLine = () => {};
        setImmediate(() => {
          rig.pty.unplug();
          if (losesPower) rig.board.powerCycle();
        });
      };
      const flow = await start({ consolePath: rig.pty.path }, { applyOnConnect: false });
      const asked = flow.ask("config", { payload: SETUP }, 30_000);
      await flow.untilStatus("config", /disconnected|port missing|link down/, 20_000);
      rig.pty.plug();
      const { error } = await asked;
      assert.equal(error, undefined);
      assertSetUp(rig.menus);
      assert.equal((await flow.untilCount("out", 1))[0].payload.attempts, 2);
    });

  it("fails with the transcript if the board stays unplugged", async function () {
    const rig = ptyConsole(this);
    const flow = await start({ consolePath: rig.pty.path }, { applyOnConnect: false, connectTimeout: 0.3 });
    await flow.untilStatus("config", /^connected/);
    rig.onLine = (line) => line === "p false" && setImmediate(() => rig.pty.unplug());
    const { error, result } = await flow.ask("config", { payload: SETUP, save: true });
    assert.deepEqual([error.code, result.outcome, result.saveSent], ["LINK_DOWN", "failed", false]);
    assert.ok(result.transcript.some(({ command }) => command === "config uart1"));
  });

  it("carries out each action, and applies its settings again after a reset", async function () {
    const { pty, menus } = ptyConsole(this);
    const flow = await start({ consolePath: pty.path }, { ports: { spi1: { baud: 100 } }, save: true });
    await flow.untilCount("out", 1);
    assert.equal(menus.saved.spi1.baud, undefined);
    const act = async (action, more) => {
      const { error, payload } = await flow.ask("config", { action, port: "uart3", ...more });
      assert.equal(error, undefined);
      assert.deepEqual(JSON.parse(JSON.stringify(payload)), payload);
      return payload;
    };
    await act("enable");
    await act("power", { payload: true });
    assert.equal((await act("save")).saveSent, true);
    assert.deepEqual(menus.saved.uart3, { enabled: "true", power: "true" });
    await act("disable");
    assert.match((await act("show")).shown.uart3, /enabled: false/);
    await act("load");
    assert.equal(menus.working.uart3.enabled, "true");
    assert.match((await act("reload")).reply, /Reloaded/);
    await act("apply", { payload: { ports: { spi1: { baud: 200, pollMessage: "68 00" } } }, save: false });
    await flow.untilStatus("config", /needs restart/);
    await act("reset");
    await until(() => flow.got.out.some(({ cause }) => cause === "restart"));
    assert.deepEqual([menus.restarts, menus.working.spi1.baud, menus.saved.spi1.baud], [1, "200", "100"]);
  });

  it("sends not a byte for a bad request, a dry run or a preview", async function () {
    const { pty } = ptyConsole(this);
    const flow = await start({ consolePath: pty.path });
    await flow.untilStatus("config", /^connected/);
    const bad = await flow.ask("config", { payload: { ...SETUP, triggers: { oc4: { duty: "10\rsave" } } } });
    const dry = await flow.ask("config", { payload: SETUP, dryRun: true });
    const preview = await flow.ask("config", { action: "preview", framing: "nmea", payload: "$A\r\n$B\r\n" });
    assert.deepEqual(
      [bad.error.code, dry.payload.commands[0], preview.payload.messages],
      ["BAD_SETTING", "config uart1", 2],
    );
    await flow.ask("config", { action: "version" });
    assert.doesNotMatch(pty.received.toString(), /uart1|save/);
  });

  it("sends debug output to its second output", async () => {
    const flow = await start({ source: "simulator" });
    await flow.ask("config", { action: "debug", port: "uart1", payload: "on" });
    assert.match((await flow.untilCount("console", 1))[0].payload, /^uart1: B5 62/);
  });

  it("says so when the board has no console", async () => {
    const flow = await start({ dataPath: "recording.bin" }, SETUP);
    await flow.untilStatus("config", /no console port/);
    assert.equal((await flow.ask("config", { action: "version" })).error.code, "NO_CONSOLE");
  });
});

const assert = require("node:assert/strict");
const { readSettings } = require("../../dist/src/common/settings");
const { BoardConfigurator, CONFIG_SETTINGS } = require("../../dist/src/sentiboard/config/configurator");
const { ConsoleLink } = require("../../dist/src/sentiboard/console/link");
const { plainText } = require("../../dist/src/sentiboard/console/terminal");
const { UnsolicitedOutput } = require("../../dist/src/sentiboard/console/unsolicited-output");
const { SimulatedConsole } = require("../../dist/src/sentiboard/simulator/console");
const { afterTest } = require("../support/clean-up");
const { useVirtualTime } = require("../support/virtual-time");

const SETUP = { ports: { uart1: { baud: 9600, enabled: true } }, triggers: { oc4: { rate: 5 } } };

/** A board in virtual time. `answer(line, usual)` makes it behave in other ways; `noise()` prints by itself. */
function rig({ settings, answer = (_, usual) => usual(), noise, delayMs = 1, hear = (bytes) => bytes } = {}) {
  const time = useVirtualTime();
  const board = new SimulatedConsole();
  const { menus } = board;
  const lines = [];
  const execute = menus.execute.bind(menus);
  menus.execute = (line) => {
    lines.push(`${menus.menu}: ${line}`);
    return answer(line, (other = line) => execute(other), menus);
  };
  const open = async (sink) => {
    const print = (text) => text && sink.data(Buffer.from(text), 0);
    if (noise) setInterval(() => print(noise.text(menus)), noise.everyMs);
    const write = async (bytes) => {
      const { echo, reply } = board.type(hear(bytes));
      setTimeout(() => print(echo), 1);
      setTimeout(() => print(reply), delayMs);
    };
    return { write, close: async () => {} };
  };
  const link = new ConsoleLink({ kind: "live", label: "board", open });
  afterTest(link.attach({}));
  const configurator = new BoardConfigurator(link, readSettings(CONFIG_SETTINGS, { ...SETUP, ...settings }));
  const apply = (request = {}) => time.runUntil(configurator.apply(request));
  const command = (action, request = {}) => time.runUntil(configurator.command(action, request));
  const assertApplied = () =>
    assert.deepEqual(
      [menus.menu, menus.working.uart1, menus.working.oc4],
      ["main", { baud: "9600", enabled: "true" }, { enabled: "false", rate: "5" }],
    );
  return { time, board, menus, lines, configurator, apply, command, assertApplied };
}

const without = (keys) => (bytes) => Buffer.from(bytes.toString().replace(keys, ""));

describe("SentiBoard console", () => {
  it("strips what a terminal would not show", () =>
    assert.equal(
      plainText("\x1b[2J\x1b[1;32ma\x1b[0mx\b \b\r\n\x1b]0;title\x07b\n\r\x1b(B\x1b7c\0\r\n\r\nd\x1b[3"),
      "a\nb\nc\n\nd",
    ));

  it("reports what the board showed, and what changed", async () => {
    const { apply } = rig();
    const first = await apply();
    assert.deepEqual(
      [first.outcome, first.menusChecked, first.saveSent, first.changed],
      ["answered", true, false, ["uart1", "oc4"]],
    );
    assert.match(first.shown.uart1, /baud: 9600/);
    assert.deepEqual(
      first.transcript.find(({ command }) => command === "r 5"),
      { menu: "oc4", command: "r 5", reply: "OK\noc4>" },
    );
    assert.deepEqual((await apply()).changed, []);
  });

  for (const menu of ["main", "spi1", "oc1"])
    it(`never types x in the main menu, starting in ${menu}`, async () => {
      const { menus, lines, apply, assertApplied } = rig();
      menus.menu = menu;
      await apply();
      assertApplied();
      assert.ok(!lines.includes("main: x"));
    });

  for (const [kind, hear] of [
    ["erases", undefined],
    ["cannot erase", without(/[\b]/g)],
  ])
    it(`does not run a half-typed line on a board that ${kind}`, async () => {
      const { board, menus, apply, assertApplied } = rig({ hear });
      board.type(Buffer.from("reset"));
      await apply();
      assertApplied();
      assert.equal(menus.restarts, 0);
    });

  it("depends on none of the simulator's texts", async () => {
    let uptime = 0;
    const answer = (line, usual) =>
      usual().map((text) => `${[...text].reverse().join("")} [${(uptime += 77)}]`);
    const { apply, assertApplied } = rig({ answer });
    assert.equal((await apply()).menusChecked, true);
    assertApplied();
  });

  it("types nothing into a menu that did not open, does the others and does not save", async () => {
    const { apply, lines, menus } = rig({ settings: { portNames: "uart1=u1" } });
    const error = await apply({ save: true }).catch((failure) => failure);
    assert.deepEqual(
      [error.code, error.result.outcome, error.result.saveSent],
      ["NO_SUCH_MENU", "failed", false],
    );
    assert.deepEqual(
      lines.filter((line) => /^main: (?!~|version|config)/.test(line)),
      [],
    );
    assert.deepEqual([menus.menu, menus.working.oc4.rate], ["main", "5"]);
  });

  it("shows every menu, with a warning for one that is named otherwise", async () => {
    const result = await rig({ settings: { portNames: "ic=ic1" } }).command("show");
    assert.equal(Object.keys(result.shown).length, 13);
    assert.match(result.warnings.join(), /config ic1/);
  });

  it("stops at a word of refusal, back in the main menu and without saving", async () => {
    const answer = (line, usual) => (line === "b 9600" ? ["Out of RANGE"] : usual());
    const { apply, menus } = rig({ answer, settings: { refusalWords: "bad, range" } });
    await assert.rejects(apply({ save: true }), { code: "REFUSED", message: /"b 9600" in the uart1 menu/ });
    assert.deepEqual(
      [menus.menu, menus.working.uart1.enabled, menus.saved.oc4.rate],
      ["main", "false", undefined],
    );
  });

  it("notices a board that restarts in a submenu, and does not save", async () => {
    const answer = (line, usual) => (line === "b 9600" ? (usual("x"), usual("reset")) : usual());
    const { apply, lines } = rig({ answer });
    await assert.rejects(apply({ save: true }), { code: "MENU_LOST" });
    assert.ok(!lines.includes("main: save"));
  });

  it("changes nothing when replies come long after the timeout", async () => {
    const { apply, lines } = rig({ delayMs: 25_000 });
    await assert.rejects(apply(), { code: /NO_ANSWER|MENU_LOST|NO_SUCH_MENU/ });
    assert.ok(!lines.some((line) => /: [ber] /.test(line)));
  });

  for (const lineEnding of ["cr", "lf"])
    it(`${lineEnding === "lf" ? "works" : "names the line ending"} with ${lineEnding} on a board that wants LF`, async () => {
      const hear = (bytes) => Buffer.from(bytes.toString().replace("\r", "").replace("\n", "\r"));
      const { apply, assertApplied } = rig({ hear, settings: { lineEnding } });
      if (lineEnding === "cr") return assert.rejects(apply(), { code: "NO_ANSWER", message: /line ending/ });
      await apply();
      assertApplied();
    });

  it("claims no answer from a console that says nothing", async () => {
    const result = await rig({ hear: () => Buffer.alloc(0), settings: { checkMenus: false } }).apply();
    assert.deepEqual([result.outcome, result.menusChecked], ["sent", false]);
  });

  it("works through output that never goes quiet, and claims less", async () => {
    let count = 0;
    const { apply, assertApplied } = rig({
      noise: { everyMs: 100, text: () => `${(count += 7919).toString(16)}\r\n` },
    });
    const result = await apply();
    assertApplied();
    assert.deepEqual([result.outcome, result.changed], ["sent", []]);
    assert.match(result.warnings.join(), /did not go quiet/);
  });

  for (const everyMs of [170, 310, 1000])
    for (const delayMs of [1, 400, 900])
      it(`keeps settings out of the main menu with a warning every ${everyMs} ms and replies after ${delayMs} ms`, async () => {
        const noise = { everyMs, text: () => "Rate too low\r\n" };
        const { apply, lines, menus } = rig({ noise, delayMs, settings: { portNames: "uart1=u1" } });
        await assert.rejects(apply(), { code: "NO_SUCH_MENU" });
        assert.deepEqual(
          lines.filter((line) => /^main: [berx]\b/.test(line)),
          [],
        );
        assert.equal(menus.working.oc4.rate, "5");
      });

  it("refuses to work in a flood, which debug off then ends", async () => {
    const noise = { everyMs: 100, text: ({ debugged }) => "00 11 22\r\n".repeat(500 * debugged.size) };
    const { apply, command, menus, assertApplied } = rig({ noise });
    menus.debugged.add("spi1");
    await assert.rejects(apply(), { code: "NEVER_QUIET" });
    await command("debug", { payload: false });
    await apply();
    assertApplied();
  });

  it("keeps requests apart, and ends them on close", async () => {
    const { time, configurator, assertApplied } = rig();
    const [, { reply }] = await time.runUntil(
      Promise.all([configurator.apply({}), configurator.command("version", {})]),
    );
    assertApplied();
    assert.match(reply, /^Simulated/);
    const requests = [configurator.apply({}), configurator.apply({})];
    setTimeout(() => configurator.close(), 400);
    await time.runUntil(Promise.all(requests.map((request) => assert.rejects(request, { code: "CLOSED" }))));
  });

  it("passes on unasked output in whole lines, and within a bound", async () => {
    const time = useVirtualTime();
    const got = [];
    const output = new UnsolicitedOutput((text, dropped) => got.push([text.slice(0, 9), dropped]));
    output.add(Buffer.from("one\r\ntw"));
    await time.pass(300);
    output.add(Buffer.from("o\r\n"));
    await time.pass(300);
    output.add(Buffer.alloc(20_000, "a"));
    await time.pass(300);
    assert.deepEqual(got, [
      ["one", 0],
      ["two", 0],
      ["aaaaaaaaa", 20_000 - 16_384],
    ]);
  });
});

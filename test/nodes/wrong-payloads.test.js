const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { inspect } = require("node:util");
const { hooks } = require("@node-red/util");
const { PACKAGE } = require("../../dist/scripts/project");
const { GnssError } = require("../../dist/src/common/errors");
const { expectJsonSafe } = require("../fuzz/checks");
const { replyTo, udpServer } = require("../support/chronyc");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { measx, nmea } = require("../support/frames");
const { serviceNode, startService } = require("../support/mqtt");
const { freePort } = require("../support/wait");
const { circle } = require("../support/zones");

const GGA = nmea("GPGGA,092725.00,4717.11399,N,00833.91590,E,1,08,1.01,499.6,M,48.0,M,,");
const PLACE = { lat: 47, lon: 8, valid: true, mode: "3d", time: "2026-01-01T00:00:00Z", origin: "receiver" };

function circular() {
  const value = { name: "loop" };
  return Object.assign(value, { self: value });
}

/** Made afresh for each message, since a node may change what it is given. */
const wrongValues = () => [
  ...[undefined, null, true, false, 0, -1, 1.5, NaN, Infinity, 1e300, 10n, Symbol("odd"), () => 1],
  ...[
    "",
    " ",
    "nonsense",
    "__proto__",
    "constructor",
    "{",
    "null",
    "[1]",
    "${UNSET}",
    "\0\ud800é",
    "x".repeat(300),
  ],
  ...[[], [null], ["a", {}], [256, -1], [[1]], [10n], new Array(3)],
  ...[{}, Object.create(null), { toString: 1, valueOf: 1 }, JSON.parse('{"__proto__":{"a":1}}'), circular()],
  ...[{ type: "Buffer", data: "x" }, { lat: "north", lon: {} }, { lat: NaN, lon: 10n }, { length: 1e9 }],
  ...[new Date(NaN), new Map([[1, 2]]), new Error("an error"), /x/],
  ...[Buffer.alloc(0), Buffer.from([0xb5, 0x62, 1]), new Float64Array([NaN]), new ArrayBuffer(4)],
];

/** `sound` with each wrong value at a path such as "gnss.source". */
function spoilt(sound, ...paths) {
  const put = (target, [key, ...rest], value) => ({
    ...target,
    [key]: rest.length > 0 ? put(target?.[key], rest, value) : value,
  });
  return paths.flatMap((path) => wrongValues().map((value) => put(sound, path.split("."), value)));
}

const within = (name, keys) => keys.split(" ").map((key) => `${name}.${key}`);
const ENVELOPE = [
  "topic",
  "action",
  "gnss",
  "raw",
  "parts",
  "filename",
  ...within("gnss", "source receivedAt live end protocol"),
];
const MEASUREMENT = ["measurement", "measurement.time"];
const POSITION = within(
  "payload",
  "name origin valid mode time lat lon alt speed heading accuracy satellitesUsed satellites",
);
const SIMULATOR = { id: "receiver", type: "gnss-receiver", source: "simulator" };
const forActions = (actions, sound, ...paths) =>
  actions.split(" ").flatMap((action) => spoilt({ ...sound, action }, ...paths));

/**
 * `sound` is a message that the node takes, and `more` are wrong ones of its own. With `ignores` it takes a
 * stream and passes over what is not its concern; otherwise it must refuse a payload of the wrong kind.
 */
const NODES = {
  "gnss-out": { settings: { receiver: "receiver" }, others: () => [SIMULATOR], sound: { payload: GGA } },
  "ubx-decode": { sound: { payload: GGA } },
  "ubx-encode": {
    sound: { topic: "CFG-RATE", payload: { measRate: 200 } },
    more: () => [
      ...spoilt({ topic: "CFG-RATE" }, "payload.measRate"),
      ...spoilt({ topic: "CFG-VALSET" }, "payload.layers", "payload.cfgData", "payload.keys"),
      ...spoilt({ topic: "RXM-MEASX" }, "payload.svs", "payload.flags"),
      ...spoilt({ topic: "GGA" }, "payload", ...within("payload", "time lat numSV talker")),
      ...spoilt({ topic: "GSV" }, "payload.satellites", "payload.svs"),
    ],
  },
  "gnss-fix": { ignores: true, sound: { payload: GGA } },
  "measx-filter": { ignores: true, settings: { interval: 0 }, sound: { payload: measx() } },
  "clock-discipline": {
    ignores: true,
    sound: { payload: GGA },
    more: () => forActions("import", {}, "payload"),
  },
  "gnss-dashboard": {
    ignores: true,
    sound: { payload: GGA },
    more: () => [
      ...spoilt({ payload: PLACE }, ...POSITION),
      ...["clock", "trip", "no-measurement", "chrony/tracking", "chrony/sources", "chrony/health"].flatMap(
        (topic) => spoilt({ topic }, "payload"),
      ),
    ],
  },
  "track-log": {
    sound: { payload: PLACE },
    more: () => [
      ...spoilt({ payload: PLACE }, ...POSITION),
      ...forActions("report rotate", {}, "source"),
      { action: "flush" },
    ],
  },
  "gnss-geofence": {
    settings: { zones: circle("Home", 47, 8, 100) },
    sound: { payload: PLACE },
    more: () => [
      ...spoilt({ payload: PLACE }, ...POSITION),
      ...forActions("add remove replace forget", {}, "payload"),
      ...forActions(
        "add",
        { payload: circle("Yard", 48, 8, 100) },
        ...within(
          "payload",
          "properties properties.name properties.radius properties.own geometry geometry.type geometry.coordinates",
        ),
      ),
    ],
  },
  "snapshot-solve": {
    settings: { wait: 0 },
    sound: { payload: measx() },
    more: () => [
      ...spoilt({ payload: measx() }, ...MEASUREMENT),
      ...spoilt(
        { payload: { body: "AAAA" } },
        ...within("payload", "body headers headers.UTCDateTime sharedEphemerides"),
      ),
    ],
  },
  "cloudlocate-server": {
    settings: async () => ({ port: await freePort() }),
    // Each login that it takes is written to the disk.
    isSlow: true,
    sound: { action: "add", payload: "bike,long enough" },
    more: () => [
      ...forActions("revoke", {}, "payload"),
      ...spoilt(
        { action: "add", payload: { clientId: "bike", password: "long enough" } },
        ...within("payload", "clientId username password"),
      ),
    ],
  },
  cloudlocate: {
    settings: { service: "service" },
    others: async () => [serviceNode((await startService()).port)],
    // Each message that it takes is written to the disk and sent to the broker.
    isSlow: true,
    sound: { payload: measx() },
    more: () => spoilt({ payload: measx() }, ...MEASUREMENT),
  },
  "ubx-config": {
    settings: { receiver: "receiver", action: "get" },
    others: () => [SIMULATOR],
    sound: { payload: "CFG-RATE-MEAS", dryRun: true },
    more: () => [
      ...forActions("apply poll set delete restore save reset send", { dryRun: true }, "payload"),
      ...forActions(
        "set",
        { payload: { "CFG-RATE-MEAS": 500 }, dryRun: true },
        "layers",
        "force",
        "payload.CFG-RATE-MEAS",
      ),
      ...forActions(
        "apply",
        { dryRun: true },
        ...within("payload", "messages messages.GGA rate baud timePulse timeMode"),
      ),
      ...forActions("poll", {}, "topic"),
    ],
  },
  chronyc: {
    async settings() {
      const { port } = await udpServer((request) => replyTo(request, 5, Buffer.alloc(76)));
      return { host: "127.0.0.1", port, report: "tracking", interval: 0 };
    },
    isTrigger: true,
    sound: {},
    more: () => [
      ...spoilt({}, "report", "options"),
      ...forActions("burst makestep online", {}, "options", ...within("options", "address good threshold")),
    ],
  },
  "sentiboard-config": {
    settings: { board: "board", action: "apply" },
    others: () => [{ id: "board", type: "sentiboard-device", source: "simulator" }],
    sound: { payload: { ports: { uart1: { enabled: true } } }, dryRun: true },
    more: () => [
      ...spoilt(
        { dryRun: true },
        ...within("payload", "ports triggers ports.uart1 ports.uart1.sync ports.uart1.length"),
      ),
      ...forActions(
        "preview",
        { payload: GGA, framing: { preset: "nmea" } },
        "payload",
        "port",
        "framing",
        "format",
      ),
    ],
  },
  openlog: {
    settings: { source: "simulator", baud: 115_200, stall: 0 },
    sound: { payload: "a" },
    more: () => [
      ...forActions("write", { filename: "A.TXT" }, "raw").filter(
        ({ raw }) => !Array.isArray(raw) && !Buffer.isBuffer(raw),
      ),
      ...forActions("size", {}, "filename"),
      ...forActions("configure", {}, "payload"),
    ],
  },
};

/** Sends the messages, a few at a time, and gives each with all the calls of `done` that it got. */
async function outcomesOf(flow, messages) {
  const outcomes = new Map(
    messages.map((msg) => [msg, { sent: inspect(msg, { breakLength: Infinity }), calls: [] }]),
  );
  let wake;
  hooks.add("onComplete.wrong-payloads", ({ msg, error, node }) => {
    if (node.id === "node") outcomes.get(msg).calls.push(error);
    wake();
  });
  afterTest(() => hooks.remove("*.wrong-payloads"));
  for (let from = 0; from < messages.length; from += 25) {
    const batch = messages.slice(from, from + 25);
    const unanswered = () => batch.map((msg) => outcomes.get(msg)).find(({ calls }) => calls.length === 0);
    await new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`No done for ${unanswered().sent}`)), 20_000);
      wake = () => unanswered() || resolve(clearTimeout(timer));
      for (const msg of batch) flow.send("node", msg);
    });
  }
  return outcomes;
}

function faultIn({ calls }) {
  const [error] = calls;
  if (calls.length !== 1) return `done came ${calls.length} times`;
  if (error === undefined) return undefined;
  const isClear =
    error instanceof GnssError && error.code !== "INTERNAL" && /\w+ \w+.*[.?]$/s.test(error.message);
  return isClear && !error.message.includes("[object ") ? undefined : `${error.code}: ${error.message}`;
}

describe("wrong payloads", () => {
  it("are tried on every node that has an input", () => {
    const form = (type) => readFileSync(join(__dirname, `../../nodes/${type}/${type}.html`), "utf8");
    const types = Object.keys(PACKAGE["node-red"].nodes).filter((type) => /inputs: 1/.test(form(type)));
    assert.deepEqual(Object.keys(NODES).sort(), types.sort());
  });

  for (const [type, { settings, others, sound, more, ignores, isTrigger, isSlow }] of Object.entries(NODES)) {
    it(`end in one done, with a clear error or none: ${type}`, async function () {
      this.timeout(90_000);
      const given = typeof settings === "function" ? await settings() : settings;
      const node = { id: "node", type, directory: scratchDirectory(), ...given, wires: [["out"]] };
      const flow = await runFlow([...((await others?.()) ?? []), node]);
      const [wrongKind, last] = [{ ...sound, payload: [null] }, { ...sound }];
      const envelopes = spoilt(sound, ...ENVELOPE).filter((_, index) => !isSlow || index % 7 === 0);
      const messages = [...spoilt(sound, "payload"), ...envelopes, ...(more?.() ?? []), wrongKind, last];
      const outcomes = await outcomesOf(flow, messages);
      await flow.stop();

      const faults = [...outcomes.values()].filter(faultIn).map((each) => `${each.sent} → ${faultIn(each)}`);
      assert.deepEqual(faults, []);
      assert.deepEqual(
        flow.errors.filter(({ error }) => error.code === "INTERNAL").map(({ error }) => error.message),
        [],
      );
      assert.equal(outcomes.get(wrongKind).calls[0] === undefined, Boolean(ignores || isTrigger));
      // Five satellites without a time are a sound measurement, but too few to solve.
      assert.match(
        outcomes.get(last).calls[0]?.code ?? "none",
        type === "snapshot-solve" ? /^TOO_FEW/ : /^none$/,
      );
      for (const { payload } of flow.got.out) expectJsonSafe(payload);
    });
  }
});

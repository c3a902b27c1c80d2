const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const fileNodes = require("@node-red/nodes/core/storage/10-file.js");
const { encode } = require("../../dist/src");
const { replyTo, udpServer } = require("../support/chronyc");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { ACK, measx, nmea, splitFrames } = require("../support/frames");
const { serviceNode, startService } = require("../support/mqtt");
const { capture } = require("../support/needs");
const { pause, until } = require("../support/wait");

const BODY = "GPGGA,092725.00,4717.11399,N,00833.91590,E,1,08,1.01,499.6,M,48.0,M,,";
const GGA = nmea(BODY);
const PVT = encode("NAV-PVT", { fixType: 3, flags: { gnssFixOK: true }, lat: 47.5, lon: 8.5 });
const MIXED = Buffer.concat([GGA, PVT, GGA, PVT, PVT, nmea("GPTXT,01,01,02,a"), GGA]);
const SIMULATOR = { id: "rx", type: "gnss-receiver", source: "simulator" };
const gnss = { protocol: "ubx", source: "other", live: true };
const frame = (topic, raw) => ({ topic, payload: raw, raw, gnss });

/** What each wrong wire brings, and the words that must name it. */
const WIRES = {
  frames: [frame("NAV-PVT", PVT), /frames, as gnss-in/],
  decoded: [{ ...frame("NAV-PVT", PVT), payload: { iTOW: 1, lat: 47.5 } }, /frames, as gnss-in/],
  positions: [
    { topic: "position", payload: { origin: "receiver", valid: true, lat: 1, lon: 2 }, gnss },
    /positions, as gnss-fix/,
  ],
  measurements: [
    { topic: "RXM-MEASX", payload: measx(), measurement: { type: "RXM-MEASX" }, gnss },
    /first output of measx-filter/,
  ],
  second: [
    { topic: "no-measurement", payload: { code: "NO_MEASUREMENTS", reason: "none" }, gnss },
    /second output of measx-filter/,
  ],
  third: [{ action: "apply", payload: { messages: { "RXM-MEASX": 1 } } }, /third output of measx-filter/],
  trips: [{ topic: "trip", payload: { name: "a", origin: "receiver", distance: 5 } }, /output of track-log/],
  timestamps: [{ payload: 1_800_000_000_000 }, /inject node/],
  json: [{ payload: '{"lat":1,"lon":2}' }, /JSON as text/],
  text: [{ payload: MIXED.toString() }, /to a Buffer/],
};

const STREAM = "positions second third trips timestamps text";
/** For each node: its wrong wires, a message that it can use, and its settings. */
const NODES = {
  "ubx-decode": [STREAM, { payload: GGA }],
  "gnss-fix": [`${STREAM} measurements json`, { payload: PVT }],
  "measx-filter": ["positions second third trips json text", { payload: measx() }],
  "clock-discipline": [`${STREAM} measurements json`, { payload: GGA }],
  "gnss-dashboard": ["third trips timestamps json text", { payload: PVT }],
  "track-log": ["measurements second third trips timestamps json text", WIRES.positions[0]],
  "gnss-out": [STREAM, { payload: ACK }, { receiver: "rx" }],
  openlog: [STREAM, { payload: GGA }, { source: "simulator", baud: 115_200, stall: 0 }],
  "ubx-encode": ["frames positions measurements second third trips", { topic: "MON-VER" }],
  "ubx-config": [
    "frames decoded positions measurements second trips",
    { action: "identify" },
    { receiver: "rx" },
  ],
  "sentiboard-config": [
    "frames decoded positions third",
    { payload: { ports: { uart1: { enabled: true } } }, dryRun: true },
    { board: "board", action: "apply" },
  ],
  "snapshot-solve": [
    "positions second third trips timestamps",
    frame("RXM-SFRBX", encode("RXM-SFRBX", { version: 2 })),
  ],
  cloudlocate: [STREAM, WIRES.measurements[0], { service: "service" }],
};

async function flowOf(type, settings = NODES[type]?.[2], options = { catches: false }) {
  const others = [];
  if (settings?.receiver) others.push(SIMULATOR);
  if (settings?.board) others.push({ id: "board", type: "sentiboard-device", source: "simulator" });
  if (settings?.service) others.push(serviceNode((await startService()).port));
  return runFlow([...others, { id: "node", type, ...settings, wires: [["out"], ["why"]] }], options);
}

const FAULT = /wrong input|needs a Buffer|bad measurement/;
const said = (flow, id = "node") => until(() => flow.logged(id)[0]);

describe("a wrong wire", () => {
  for (const [type, [wires, sound]] of Object.entries(NODES)) {
    for (const wire of wires.split(" ")) {
      it(`is named once, and forgotten with good input: ${wire} into ${type}`, async () => {
        const flow = await flowOf(type);
        const [msg, words] = WIRES[wire];
        for (let count = 0; count < 3; count++) flow.send("node", { ...msg });
        assert.match(await said(flow), words);
        await flow.untilStatus("node", FAULT);
        assert.notEqual(flow.fills.node, "green");
        flow.send("node", { ...sound });
        await until(() => !FAULT.test(flow.status("node") ?? ""));
        assert.equal(flow.logged("node").length, 1, flow.logged("node").join("\n"));
      });
    }
  }

  it("gives one error for gnss-in into ubx-config", async () => {
    const flow = await runFlow([
      SIMULATOR,
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["node", "frames"]] },
      { id: "node", type: "ubx-config", receiver: "rx" },
    ]);
    await flow.untilCount("frames", 8);
    await flow.untilStatus("node", /wrong input/);
    assert.deepEqual(
      flow.errors.map(({ error }) => error.code),
      ["BAD_SETTING"],
    );
    assert.match(flow.errors[0].error.message, /gnss-in.*Remove that wire/);
  });

  it("is named for gnss-in into the gnss-out of the same receiver, and into chronyc", async () => {
    const { port } = await udpServer((request) => replyTo(request, 5, Buffer.alloc(76)));
    const flow = await runFlow([
      SIMULATOR,
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["echo", "chronyc"]] },
      { id: "echo", type: "gnss-out", receiver: "rx" },
      { id: "chronyc", type: "chronyc", host: "127.0.0.1", port, report: "tracking", interval: 0 },
    ]);
    assert.match(await said(flow, "echo"), /own output/);
    assert.match(await said(flow, "chronyc"), /clock-discipline/);
  });

  it("is named for a binary backup that was read as text", async () => {
    const flow = await flowOf("ubx-config", undefined, {});
    const payload = encode("CFG-RATE", { measRate: 200 }).toString();
    assert.match((await flow.ask("node", { action: "restore", payload })).error.message, /to a Buffer/);
  });

  it("is not seen in a frame that a flow has made a request of", async () => {
    const flow = await flowOf("ubx-config", undefined, {});
    const { error, payload } = await flow.ask("node", { ...frame("NAV-PVT", PVT), payload: { rate: 2 } });
    assert.deepEqual([error, payload.ok], [undefined, true]);
  });

  it("is not seen in other messages among a stream that goes on", async () => {
    const flow = await flowOf("gnss-fix");
    for (const msg of [{ payload: PVT }, WIRES.trips[0], { payload: ACK }]) flow.send("node", { ...msg });
    await flow.untilStatus("node", /3D fix/);
    assert.deepEqual(flow.logged("node"), []);
  });

  it("gives Catch nodes every bad request, and the log only the first", async () => {
    const caught = await flowOf("ubx-decode", {}, {});
    for (const payload of [{}, {}, 1])
      assert.equal((await caught.ask("node", { payload })).error.code, "BAD_INPUT");
    await caught.stop();
    const logged = await flowOf("ubx-decode");
    for (const payload of [{}, {}, 1]) logged.send("node", { payload });
    await logged.untilStatus("node", /bad input/);
    assert.equal(logged.logged("node").length, 1);
  });

  it("warns of cloudlocate without a filter, and still asks", async () => {
    const flow = await flowOf("cloudlocate");
    for (const raw of [measx(), measx()]) flow.send("node", frame("RXM-MEASX", raw));
    await flow.untilCount("out", 2);
    assert.deepEqual([flow.logged("node").length, flow.status("node")], [1, "needs measx-filter"]);
    assert.match(await said(flow), /money.*measx-filter/);
  });
});

describe("a file that a node cannot use", () => {
  async function read(type, content, format, settings) {
    const filename = join(scratchDirectory(), "log");
    writeFileSync(filename, content);
    const flow = await runFlow(
      [
        {
          id: "file",
          type: "file in",
          filename,
          filenameType: "str",
          format,
          allProps: true,
          wires: [["node"]],
        },
        { id: "node", type, ...settings },
      ],
      { otherNodes: [fileNodes], catches: false },
    );
    flow.send("file", {});
    return flow;
  }

  for (const type of ["track-log", "ubx-decode", "gnss-fix", "snapshot-solve"]) {
    for (const format of ["utf8", "lines"]) {
      it(`is a UBX log read as ${format}: ${type}`, async () => {
        const flow = await read(type, MIXED, format);
        assert.match(await said(flow), /Read File.*Buffer/);
        await pause(50);
        assert.deepEqual([flow.status("node"), flow.logged("node").length], ["needs a Buffer", 1]);
      });
    }
  }

  it("is one of another format", async () => {
    assert.match(await said(await read("track-log", "<gpx></gpx>", "")), /"<gpx>.*holds no UBX/);
  });

  it("is one without positions", async () => {
    assert.match(await said(await read("gnss-fix", ACK, "")), /none that holds a position/);
  });

  it("is not NMEA read as text, even with a stray byte, a bad line or in UTF-16", async () => {
    const stray = Buffer.concat([Buffer.of(0xf8), GGA, Buffer.from(`$${BODY}*00\r\n`), GGA]);
    for (const [content, format] of [
      [stray, "utf8"],
      [stray, "lines"],
      [Buffer.from(`\ufeff${GGA}`, "utf16le"), "utf8"],
    ]) {
      const flow = await read("gnss-fix", content, format);
      await flow.untilStatus("node", /end of file/);
      assert.deepEqual(flow.logged("node"), []);
      await flow.stop();
    }
  });
});

describe("typed text", () => {
  const right = GGA.toString().slice(-5, -2);
  for (const [ending, status] of [
    ["*00", "wrong checksum"],
    ["", "no checksum"],
    ["\r\n", "no checksum"],
  ]) {
    it(`gets its right checksum from ubx-decode if it ends in ${JSON.stringify(ending)}`, async () => {
      const flow = await flowOf("ubx-decode");
      flow.send("node", { payload: `$${BODY}${ending}` });
      assert.ok((await said(flow)).includes(right));
      await flow.untilStatus("node", new RegExp(status));
      flow.send("node", { payload: GGA.toString() });
      await flow.untilStatus("node", /1 sent/);
    });
  }

  for (const payload of [
    "B5 62 0A 04 00 00 0E 34",
    "0xb5,0x62,0x0a",
    "$PUBX,40,GLL,0,0,0,0",
    "$PUBX,00*00",
  ]) {
    it(`is pointed to ubx-config by gnss-out: ${payload}`, async () => {
      const flow = await flowOf("gnss-out", undefined, {});
      assert.equal((await flow.ask("node", { payload })).error, undefined);
      assert.match(await said(flow), /ubx-config with the action "send"/);
      await flow.untilStatus("node", /sent as plain text/);
      await flow.ask("node", { payload: "$PUBX,00*33" });
      await until(() => flow.fills.node === "green");
      assert.equal(flow.logged("node").length, 1);
    });
  }
});

describe("measx-filter without measurements", () => {
  const version = encode("MON-VER", { swVersion: "7.03 (45969)", hwVersion: "00040007" });
  for (const [name, messages, advice] of [
    ["a missing port", [], /status under gnss-in/],
    ["an NMEA-only receiver", [{ payload: GGA }], /only NMEA.*other makes cannot/],
    ["another make", [{ payload: nmea("PMTK010,001") }], /not a u-blox/],
    ["a NEO-6M by its version", [{ payload: version }], /u-blox 6 cannot/],
    [
      "a NEO-6M by its banner",
      [{ payload: nmea("GPTXT,01,01,02,HW  UBX-G60xx  00040007") }],
      /u-blox 6 cannot/,
    ],
    ["gnss-fix in front", [WIRES.positions[0]], /positions, as gnss-fix/],
    ["a recording", [{ payload: PVT, filename: "log.ubx" }], /recording has none/],
    ["a newer u-blox", [{ payload: PVT }], /switch it on with ubx-config/],
  ]) {
    it(`gives true advice for ${name}`, async () => {
      const flow = await flowOf("measx-filter", { trigger: "message", timeout: 0.05 });
      for (const msg of [{ action: "acquire" }, ...messages]) flow.send("node", { ...msg });
      const [{ payload }] = await flow.untilCount("why", 1);
      assert.equal(payload.code, "NO_MEASUREMENTS");
      assert.match(payload.reason, advice);
      assert.equal(flow.logged("node").length, 1);
    });
  }
});

describe("measx-filter with a simulated NEO-6M", () => {
  it("learns the model from the answers to ubx-config", async () => {
    const flow = await runFlow([
      { ...SIMULATOR, model: "M6" },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [["filter"]] },
      { id: "filter", type: "measx-filter", timeout: 0.3, interval: 0, wires: [[], ["why"], ["config"]] },
      { id: "config", type: "ubx-config", receiver: "rx" },
    ]);
    await until(() => flow.got.why.some(({ payload }) => /u-blox 6 cannot/.test(payload.reason)));
  });
});

describe("gnss-in, measx-filter and snapshot-solve in a row", function () {
  this.timeout(60_000);
  function chain(test, names) {
    // The first 100 s, and only what matters here: the whole recording takes long to play.
    const frames = splitFrames(capture(test, "measx/open-sky-cold-start.ubx")).filter(({ name }) =>
      /MEASX|SFRBX|NAV-PVT/.test(name),
    );
    const end = frames.indexOf(frames.filter(({ name }) => name === "RXM-MEASX")[100]);
    const path = join(scratchDirectory(), "start.ubx");
    writeFileSync(path, Buffer.concat(frames.slice(0, end).map(({ raw }) => raw)));
    return runFlow([
      { id: "rx", type: "gnss-receiver", source: "file", path, speed: 0 },
      { id: "in", type: "gnss-in", receiver: "rx", wires: [[names ? "decode" : "filter"]] },
      { id: "decode", type: "ubx-decode", names, wires: [["filter"]] },
      { id: "filter", type: "measx-filter", interval: 30, wires: [["solve", "sent"]] },
      { id: "solve", type: "snapshot-solve", wait: names ? 0 : 45, wires: [["out"]] },
    ]);
  }

  it("solve, though the filter sends no RXM-SFRBX", async function () {
    const flow = await chain(this);
    await flow.untilStatus("in", /end of file/, 50_000);
    await flow.untilCount("out", 2);
    assert.ok(flow.got.out.every(({ payload }) => payload.valid));
    assert.ok(flow.got.sent.every(({ topic }) => topic === "RXM-MEASX"));
    // The first of the three is from a cold start, before the receiver knew the time.
    assert.deepEqual([flow.errors.map(({ error }) => error.code), flow.logged("solve")], [["NO_TIME"], []]);
  });

  it("say so if ubx-decode drops RXM-SFRBX", async function () {
    const flow = await chain(this, ["RXM-MEASX", "NAV-PVT"]);
    assert.match((await flow.untilError("NO_EPHEMERIS", 50_000)).error.message, /ubx-decode.* drops it/);
  });
});

const assert = require("node:assert/strict");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { framesNamed, measx, ubx } = require("../support/frames");
const {
  answerAt,
  mqttClient,
  REQUESTS,
  RESPONSES,
  serviceNode,
  startMosquitto,
  startService,
} = require("../support/mqtt");
const { capture } = require("../support/needs");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { Pty } = require("../support/pty");
const { freePort, pause, tcpServer, until } = require("../support/wait");

const statusPrinter = (id) => [
  { id: "status", type: "status", scope: [id], wires: [["say"]] },
  printer("say", "msg.status.text"),
];

describe("in a Node-RED process", function () {
  this.timeout(90_000);

  it("a recording goes from a serial port to Mosquitto with TLS, and a position comes back", async function () {
    const recording = capture(this, "measx/open-sky-cold-start.ubx");
    const { port, ca } = await startMosquitto(this, {
      tls: true,
      users: { thing: "s3cret", responder: "other" },
    });
    const responder = await mqttClient({
      protocol: "mqtts",
      port,
      ca: readFileSync(ca),
      username: "responder",
      password: "other",
    });
    const requests = [];
    responder.on(
      "message",
      (_, request) => requests.push(request) && responder.publish(RESPONSES, JSON.stringify(answerAt(47.5))),
    );
    await responder.subscribeAsync(REQUESTS);
    const pty = new Pty(this);
    const credentials = { username: "thing", password: "s3cret" };
    const nodeRed = await startNodeRed({
      flow: onTab([
        { id: "rx", type: "gnss-receiver", name: "roof", path: pty.path, baud: 115200 },
        { id: "ca", type: "tls-config", ca, cert: "", key: "", verifyservercert: true },
        serviceNode(port, { tls: true, tlsConfig: "ca", credentials }),
        serviceNode(port, { id: "wary", tls: true, clientId: "device:2", credentials }),
        { id: "untrusting", type: "cloudlocate", service: "wary", wires: [] },
        { id: "in", type: "gnss-in", receiver: "rx", wires: [["decode"]] },
        { id: "decode", type: "ubx-decode", wires: [["filter"]] },
        { id: "filter", type: "measx-filter", wires: [["locate"]] },
        { id: "locate", type: "cloudlocate", service: "service", wires: [["print"]] },
        printer("print"),
        ...statusPrinter("in"),
      ]),
    });
    await until(() => nodeRed.printed.includes("waiting for data"));
    await pty.write(recording);
    const position = await until(() => nodeRed.printed.find(({ lat }) => lat));
    assert.deepEqual(requests, [framesNamed(recording, "RXM-MEASX")[20]]);
    assert.deepEqual(
      [position.name, position.origin, position.lat, position.accuracy],
      ["roof", "cloudlocate", 47.5, 2.18],
    );
    assert.match(nodeRed.log.join("\n"), /certificate of .* is not trusted/);
    assert.doesNotMatch(nodeRed.log.join("\n"), /s3cret/);
  });

  it("100 queued measurements survive kill -9, in order", async () => {
    const port = await freePort();
    const frames = Array.from({ length: 100 }, (_, index) => measx(undefined, index));
    const path = join(scratchDirectory(), "log.ubx");
    writeFileSync(path, Buffer.concat(frames));
    const sender = [
      serviceNode(port),
      { id: "locate", type: "cloudlocate", service: "service", wires: [["print"]] },
      printer("print"),
    ];
    const before = await startNodeRed({
      flow: onTab([
        { id: "rx", type: "gnss-receiver", source: "file", path, speed: 0 },
        { id: "in", type: "gnss-in", receiver: "rx", wires: [["filter"]] },
        { id: "filter", type: "measx-filter", interval: 0, wires: [["locate"]] },
        ...sender,
        ...statusPrinter("locate"),
      ]),
    });
    await until(() => before.printed.some((text) => text.includes("100 queued")), 30_000);
    await before.stop("SIGKILL");
    const service = await startService(undefined, { port });
    const after = await startNodeRed({ userDir: before.userDir, flow: onTab(sender) });
    await until(() => after.printed.length === 100, 30_000);
    assert.deepEqual(service.requests, frames);
  });

  it("every frame arrives once through 20 deploys of each kind (faults 2 and 3)", async function () {
    const pty = new Pty(this);
    const flowOf = (round) => [
      ...onTab([
        { id: "rx", type: "gnss-receiver", path: pty.path, baud: 9600 },
        { id: "in", type: "gnss-in", name: `in ${round >> 1}`, receiver: "rx", wires: [["print"]] },
        printer("print", "msg.payload[6]"),
      ]),
      ...onTab(
        [
          {
            id: "hello",
            type: "inject",
            name: `${round}`,
            once: true,
            onceDelay: 0.02,
            payloadType: "bin",
            payload: `[${round}]`,
            props: [{ p: "payload" }],
            wires: [["write"]],
          },
          { id: "write", type: "gnss-out", name: `out ${round}`, receiver: "rx", wires: [] },
        ],
        "other",
      ),
    ];
    pty.onData = (bytes) => bytes.forEach((round) => pty.write(ubx(0x7e, 1, [round])));
    const preload = require.resolve("../support/listener-count");
    const nodeRed = await startNodeRed({ flow: onTab([]), nodeArguments: ["--require", preload] });
    const counts = () => nodeRed.log.filter((line) => line.startsWith("listeners: "));
    for (let round = 0; round < 60; round++) {
      await nodeRed.deploy(flowOf(round), ["full", "flows", "nodes"][round % 3]);
      await until(() => nodeRed.printed.includes(round));
      if (round !== 5 && round !== 59) continue;
      const before = counts().length;
      nodeRed.child.kill("SIGWINCH");
      await until(() => counts().length > before);
    }
    assert.match(counts()[0], /receivers 2,/);
    assert.equal(counts()[1], counts()[0]);
    await pause(100);
    assert.deepEqual(
      nodeRed.printed,
      Array.from({ length: 60 }, (_, round) => round),
    );
    assert.doesNotMatch(nodeRed.log.join("\n"), /\[error\]|MaxListeners/);
  });

  it("without the serial binding, everything else works and the serial node says why (fault 4)", async () => {
    const preload = join(scratchDirectory(), "no-binaries.js");
    writeFileSync(preload, 'require.extensions[".node"] = () => { throw new Error("invalid ELF header"); };');
    const server = await tcpServer(0, (socket) => socket.write(measx()));
    const nodeRed = await startNodeRed({
      nodeArguments: ["--require", preload],
      flow: onTab([
        { id: "serial", type: "gnss-receiver", path: join(scratchDirectory(), "port") },
        { id: "net", type: "gnss-receiver", source: "tcp", host: "127.0.0.1", port: server.port },
        ...["serial", "net"].map((receiver) => ({
          id: `${receiver}-in`,
          type: "gnss-in",
          receiver,
          wires: [["decode"]],
        })),
        { id: "decode", type: "ubx-decode", wires: [["print"]] },
        printer("print", "msg.payload.numSV"),
      ]),
    });
    await until(
      () =>
        nodeRed.printed.includes(5) &&
        /Serial ports are off.*invalid ELF header.*npm rebuild/.test(nodeRed.log.join("\n")),
    );
  });
});

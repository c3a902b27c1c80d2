const assert = require("node:assert/strict");
const fc = require("fast-check");
const { encode } = require("../../dist/src");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { gpsdTransport } = require("../../dist/src/receiver/transports/gpsd");
const { GpsdStream } = require("../../dist/src/receiver/transports/gpsd-stream");
const { afterTest } = require("../support/clean-up");
const { ACK, nmea, splitFrames, ubx } = require("../support/frames");
const { startGpsd } = require("../support/gpsd");
const { scriptedGpsd } = require("../support/gpsd-script");
const { capture } = require("../support/needs");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { Pty } = require("../support/pty");
const { ptyReceiver } = require("../support/pty-receiver");
const { tcpServer, until } = require("../support/wait");

const urlOf = ({ port }) => `tcp://127.0.0.1:${port}`;
const opening = ({ port }, path) =>
  gpsdTransport("127.0.0.1", port, path).open({}, { signal: new AbortController().signal });

async function through({ port }, path) {
  const receiver = new Receiver({
    name: "test",
    transport: gpsdTransport("127.0.0.1", port, path),
    silenceMs: 0,
  });
  const frames = [];
  receiver.attach({ frame: ({ raw }) => frames.push(raw) });
  afterTest(() => receiver.close());
  await receiver.whenReady(15_000);
  return { receiver, frames };
}

function talker(sentence) {
  return tcpServer(0, (socket) => {
    const timer = setInterval(() => socket.write(sentence), 50);
    socket.on("close", () => clearInterval(timer));
  });
}

describe("gpsd's stream", () => {
  it("parts records from frames in any chunking, even frames that hold a record", () => {
    const record = '{"class":"DEVICE","path":"/dev/µ"}\r\n';
    const rtcm = Buffer.concat([Buffer.of(0xd3, 0, 12), Buffer.from('{"class":"A"sum')]);
    const frames = [ubx(4, 2, Buffer.from(record)), nmea('GPTXT,{{"cl'), rtcm, ACK];
    const broken = '{"class":"ERROR","message":"Invalid DEVICE: "too long"}\r\n';
    const all = Buffer.concat([
      ...frames.flatMap((frame) => [Buffer.from(record), frame]),
      Buffer.from(broken),
    ]);
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 }), (lengths) => {
        const [stream, results] = [new GpsdStream(), []];
        for (let from = 0, turn = 0; from < all.length; turn++) {
          results.push(stream.push(all.subarray(from, (from += lengths[turn % lengths.length]))));
        }
        assert.deepEqual(Buffer.concat(results.map(({ bytes }) => bytes)), Buffer.concat(frames));
        assert.deepEqual(
          results.flatMap(({ records }) => records),
          [...frames.map(() => JSON.parse(record)), { class: "ERROR", message: 'Invalid DEVICE: "too long' }],
        );
      }),
    );
  });
});

describe("through a real gpsd", function () {
  this.timeout(90_000);

  it("Node-RED reads a real recording, frame for frame", async function () {
    const recording = capture(this, "receivers/ublox-zed-f9t-ubx_nmea_l5.log");
    const pty = new Pty(this);
    const gpsd = await startGpsd(this, pty.path, { flags: ["-b", "-s", "115200"] });
    const nodeRed = await startNodeRed({
      flow: onTab([
        { id: "rx", type: "gnss-receiver", source: "gpsd", host: "127.0.0.1", port: gpsd.port },
        { id: "in", type: "gnss-in", receiver: "rx", wires: [["print"]] },
        printer("print", 'msg.payload.toString("hex")'),
      ]),
    });
    await until(() => /"activated":/.test(gpsd.output));
    await pty.write(recording);
    const frames = splitFrames(recording);
    assert.deepEqual(new Set(frames.map(({ protocol }) => protocol)), new Set(["ubx", "nmea"]));
    await until(() => nodeRed.printed.length >= frames.length, 30_000);
    assert.deepEqual(
      nodeRed.printed,
      frames.map(({ raw }) => raw.toString("hex")),
    );
    assert.doesNotMatch(nodeRed.log.join("\n"), /\[(error|warn)\] \[gnss/);
  });

  it("commands are answered from the first moment, and long frames arrive whole", async function () {
    const { pty } = ptyReceiver(this, "M8", { baud: 38400 });
    const { receiver } = await through(await startGpsd(this, pty.path, { flags: ["-p"] }));
    const send = (frame, expect) => receiver.commands.send({ frame, expect, timeoutMs: 10_000 });
    assert.equal((await send(ubx(6, 8, [244, 1, 1, 0, 1, 0]), "ack")).result, "acknowledged");
    assert.equal((await send(encode("CFG-RATE"), "answer")).answer.raw.readUInt16LE(6), 500);
    for (const length of [255, 256, 1000]) {
      const frame = ubx(0x7e, 1, Buffer.alloc(length - 8, length));
      await receiver.write(frame);
      await until(() => pty.received.includes(frame));
    }
  });

  it("with -b, nothing reaches the receiver", async function () {
    const device = await talker(nmea("GPTXT,01,01,02,a"));
    const { receiver } = await through(await startGpsd(this, urlOf(device), { flags: ["-b"] }));
    const outcome = await receiver.commands
      .send({ frame: encode("MON-VER"), expect: "answer", timeoutMs: 300 })
      .catch((error) => ({ result: error.code }));
    // gpsd 3.22 drops the command without a word; later releases refuse it.
    assert.match(outcome.result, /^(timeout|READ_ONLY)$/);
    assert.equal(device.received().length, 0);
  });

  it("names several receivers, and reads only the chosen one", async function () {
    const sentences = ["a", "b"].map((text) => nmea(`GPTXT,01,01,02,${text}`));
    const urls = (await Promise.all(sentences.map(talker))).map(urlOf);
    const gpsd = await startGpsd(this, urls, { flags: ["-n", "-b"] });
    const naming = (code) => (error) => error.code === code && error.message.includes(urls.join(", "));
    await assert.rejects(opening(gpsd), naming("SEVERAL_DEVICES"));
    await assert.rejects(opening(gpsd, "/dev/other"), naming("GPSD_NO_DEVICE"));
    const { frames } = await through(gpsd, urls[1]);
    await until(() => frames.length >= 5);
    assert.deepEqual(frames.slice(0, 5), Array(5).fill(sentences[1]));
  });

  it("tells a device that gpsd cannot open from none at all", async function () {
    const pty = new Pty(this);
    const gpsd = await startGpsd(this, pty.path);
    pty.unplug();
    await assert.rejects(opening(gpsd), { code: "GPSD_NO_DEVICE", message: /cannot open \// });
    await assert.rejects(opening(await startGpsd(this, [])), {
      code: "GPSD_NO_DEVICE",
      message: /has no receiver/,
    });
  });
});

describe("through a scripted gpsd", () => {
  it("passes over pulse inputs and correction services", async () => {
    const gpsd = await scriptedGpsd({ paths: ["/dev/pps0", "ntrip://me:secret@caster/base", "/dev/ttyS0"] });
    await through(gpsd);
    assert.match(gpsd.received().toString(), /WATCH=.*"device":"\/dev\/ttyS0"/);
  });

  it("explains a refused write, and keeps the link", async () => {
    for (const [refusal, code, message] of [
      ["Attempted to write to a read-only device", "READ_ONLY", /-p instead of -b/],
      ["Type of /dev/gps is unknown.", "GPSD_REFUSED", /once the receiver has sent/],
    ]) {
      const { receiver } = await through(await scriptedGpsd({ refusal }));
      await assert.rejects(receiver.write(ACK), { code, message });
      await assert.rejects(receiver.write(ACK), { code });
      assert.equal(receiver.session, 1);
    }
  });

  it("says when the server is something else", async () => {
    await assert.rejects(opening(await talker(ACK)), { code: "NOT_GPSD" });
  });
});

const assert = require("node:assert/strict");
const { mkdirSync, symlinkSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gzipSync } = require("node:zlib");
const { encode } = require("../../dist/src");
const { fileTransport } = require("../../dist/src/link/file");
const { gpsdTransport } = require("../../dist/src/receiver/transports/gpsd");
const { i2cTransport } = require("../../dist/src/receiver/transports/i2c");
const { serialTransport } = require("../../dist/src/link/serial");
const { listSerialPorts } = require("../../dist/src/receiver/serial-ports");
const { tcpTransport } = require("../../dist/src/link/tcp");
const { simulatorTransport } = require("../../dist/src/simulator/transport");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { framesNamed, nmea } = require("../support/frames");
const { gpsdClient, startGpsd } = require("../support/gpsd");
const { I2cModel } = require("../support/i2c-model");
const { Pty } = require("../support/pty");
const { freePort, pause, tcpServer, until } = require("../support/wait");

const SENTENCE = nmea("GNGLL,4730.0000,N,00815.0000,E,120000.00,A,A");
const POLL = encode("MON-VER");

function recording(encodeFile) {
  const path = join(scratchDirectory(), "log");
  writeFileSync(path, encodeFile(SENTENCE));
  return { transport: fileTransport(path), absent: () => fileTransport(`${path}.absent`) };
}

/** For each transport: how its far end speaks, hears and goes away. */
const RIGS = {
  serial(test) {
    const pty = new Pty(test);
    return {
      transport: serialTransport(pty.path),
      speak: () => pty.write(SENTENCE),
      hasHeard: () => pty.received.equals(POLL),
      cut: () => pty.unplug(),
      absent: () => serialTransport(`${pty.path}.absent`),
    };
  },
  async tcp() {
    const server = await tcpServer();
    const connection = () => until(() => server.sockets.at(-1));
    return {
      transport: tcpTransport("127.0.0.1", server.port),
      speak: async () => (await connection()).write(SENTENCE),
      hasHeard: () => server.received().equals(POLL),
      cut: async () => (await connection()).resetAndDestroy(),
      absent: async () => tcpTransport("127.0.0.1", await freePort()),
    };
  },
  async gpsd(test) {
    const device = await tcpServer(0, (socket) => socket.write(SENTENCE));
    const gpsd = await startGpsd(test, `tcp://127.0.0.1:${device.port}`, { flags: ["-p"] });
    await (await gpsdClient(gpsd.port)).until("DEVICE", ({ driver }) => driver);
    return {
      transport: gpsdTransport("127.0.0.1", gpsd.port),
      speak: () => device.sockets[0].write(SENTENCE),
      hasHeard: () => device.received().includes(POLL),
      cut: () => gpsd.stop(),
      absent: async () => gpsdTransport("127.0.0.1", await freePort()),
    };
  },
  i2c() {
    const model = new I2cModel();
    return {
      transport: i2cTransport("bus", 0x42, model.open),
      speak: () => model.speak(SENTENCE),
      hasHeard: () => model.received.equals(POLL),
      cut: () => (model.isPresent = false),
      absent: () => i2cTransport(join(scratchDirectory(), "absent"), 0x42),
    };
  },
  file: () => recording((bytes) => bytes),
  "gzipped file": () => recording(gzipSync),
  simulator: () => ({
    transport: simulatorTransport("F9"),
    hasHeard: (data) => framesNamed(data, "MON-VER").length === 1,
  }),
};

async function open(transport) {
  const seen = { data: Buffer.alloc(0), times: [], endings: [] };
  const sink = {
    data(bytes, receivedAt) {
      assert.ok(seen.link, "data came before the link");
      seen.data = Buffer.concat([seen.data, bytes]);
      seen.times.push(receivedAt);
    },
    closed: (error) => seen.endings.push(error?.code),
  };
  seen.link = await transport.open(sink, { signal: new AbortController().signal, baud: 9600 });
  afterTest(() => seen.link.close());
  return seen;
}

for (const [name, makeRig] of Object.entries(RIGS)) {
  describe(`transport contract: ${name}`, () => {
    const isRecording = name.endsWith("file");

    it("delivers bytes with their time of arrival", async function () {
      const rig = await makeRig(this);
      const before = Date.now();
      const seen = await open(rig.transport);
      await rig.speak?.();
      await until(() => framesNamed(seen.data, "GLL").length > 0);
      assert.ok(seen.times[0] >= before - 1 && seen.times[0] <= Date.now() + 1);
    });

    it(isRecording ? "refuses writes" : "carries writes", async function () {
      const rig = await makeRig(this);
      const seen = await open(rig.transport);
      if (isRecording) return assert.rejects(seen.link.write(POLL), { code: "READ_ONLY" });
      assert.ok(!rig.hasHeard(seen.data));
      await seen.link.write(POLL);
      await until(() => rig.hasHeard(seen.data));
    });

    it("is silent once closed, refuses writes, closes twice and opens again", async function () {
      const rig = await makeRig(this);
      const seen = await open(rig.transport);
      await Promise.all([seen.link.close(), seen.link.close()]);
      await assert.rejects(seen.link.write(POLL));
      await pause(50);
      assert.deepEqual([seen.data.length, seen.endings], [0, []]);
      await open(rig.transport);
    });

    if (name === "simulator") return;

    it("reports its end once", async function () {
      const rig = await makeRig(this);
      const seen = await open(rig.transport);
      await rig.cut?.();
      await until(() => seen.endings.length > 0);
      await pause(50);
      assert.deepEqual(seen.endings, [isRecording ? undefined : "LINK_LOST"]);
    });

    it("explains what is not there", async function () {
      const absent = await (await makeRig(this)).absent();
      await assert.rejects(
        open(absent),
        ({ code, message }) => /MISSING|REFUSED|NOT_RUNNING/.test(code) && message.includes(absent.label),
      );
    });
  });
}

describe("serial ports", () => {
  it("tells a port that is held from one that is forbidden or is no port", async function () {
    const { path } = new Pty(this);
    await open(serialTransport(path));
    await assert.rejects(open(serialTransport(path)), { code: "PORT_BUSY" });
    await assert.rejects(open(serialTransport(scratchDirectory())), { code: "NOT_A_PORT" });
    // Root may open anything, so this one is the binding's wording rather than the real thing.
    const forbidden = () => ({
      open: () => Promise.reject(new Error("Error: Permission denied, cannot open /dev/ttyACM0")),
    });
    await assert.rejects(open(serialTransport("/dev/ttyACM0", forbidden)), {
      code: "PORT_FORBIDDEN",
      message: /dialout/,
    });
  });

  it("goes on reading while a long write waits, and then finishes the write", async function () {
    const pty = new Pty(this);
    pty.isDeaf = true;
    const seen = await open(serialTransport(pty.path));
    await pause(20);
    const long = Buffer.alloc(200_000, 1);
    const writing = seen.link.write(long);
    for (const count of [1, 2]) {
      await pause(50);
      await pty.write(SENTENCE);
      await until(() => seen.data.length === count * SENTENCE.length);
    }
    await pause(20);
    pty.isDeaf = false;
    await until(() => pty.received.length === long.length);
    await writing;
  });

  it("refuses a rate for which the driver quietly picks another, and stays at the old one", async () => {
    let rate = 9600;
    const port = {
      read: () => new Promise(() => {}),
      update: async ({ baudRate }) => void (rate = Math.min(baudRate, 115_384)),
      getBaudRate: async () => ({ baudRate: rate }),
      close: async () => {},
    };
    const { link } = await open(serialTransport("COM1", () => ({ open: async () => port })));
    await assert.rejects(link.setBaud(921_600), /115384/);
    assert.equal(rate, 9600);
    await link.setBaud(116_000);
    assert.equal(rate, 115_384);
  });

  it("lists u-blox ports first, by their stable names, even without udev", async () => {
    const dev = scratchDirectory();
    mkdirSync(join(dev, "serial/by-id"), { recursive: true });
    for (const [device, id] of [
      ["ttyUSB0", "usb-FTDI_FT232R"],
      ["ttyACM0", "usb-u-blox_AG_GNSS_receiver-if00"],
      ["serial0"],
    ]) {
      writeFileSync(join(dev, device), "");
      if (id) symlinkSync(`../../${device}`, join(dev, "serial/by-id", id));
    }
    const ports = await listSerialPorts(
      () => ({ list: () => Promise.reject(new Error("spawn udevadm ENOENT")) }),
      dev,
    );
    assert.deepEqual(
      ports.map(({ path }) => path.slice(dev.length)),
      ["/serial/by-id/usb-u-blox_AG_GNSS_receiver-if00", "/serial/by-id/usb-FTDI_FT232R", "/serial0"],
    );
  });
});

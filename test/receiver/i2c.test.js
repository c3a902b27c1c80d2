const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const fc = require("fast-check");
const { encode } = require("../../dist/src");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { i2cTransport } = require("../../dist/src/receiver/transports/i2c");
const { RegisterReader, WritePieces } = require("../../dist/src/receiver/transports/i2c-registers");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { ACK, nmea, splitFrames, ubx } = require("../support/frames");
const { I2cModel, systemError } = require("../support/i2c-model");
const { capture, missing, needProgram } = require("../support/needs");
const { until } = require("../support/wait");

async function onBus() {
  const model = new I2cModel();
  const receiver = new Receiver({
    name: "test",
    transport: i2cTransport("bus", 0x42, model.open),
    silenceMs: 0,
  });
  const frames = [];
  receiver.attach({ frame: ({ raw }) => frames.push(raw) });
  afterTest(() => receiver.close());
  await receiver.whenReady(5000);
  return { model, receiver, frames };
}

/** Each call of `poll` gives what one poll reads. */
async function registers() {
  const model = new I2cModel();
  const reader = new RegisterReader((await model.open("bus", 0x42)).transfer);
  const poll = async () => {
    const pieces = [];
    for await (const piece of reader.drain()) pieces.push(piece);
    return Buffer.concat(pieces);
  };
  return { model, poll };
}

describe("I2C registers", () => {
  it("drains all that waits in one poll, whatever the count's low byte", async () => {
    const { model, poll } = await registers();
    for (const length of [0x7f, 0xff, 0x100, 0x101, 4096]) {
      const frame = ubx(0x7e, 1, Buffer.alloc(length - 8, 0xff));
      model.speak(frame);
      assert.deepEqual(await poll(), frame);
    }
  });

  it("keeps a poll of nothing but 0xFF inside a frame", async () => {
    const { model, poll } = await registers();
    const frame = ubx(0x7e, 1, [0xff, 0xff]);
    for (const piece of [frame.subarray(0, 6), frame.subarray(6, 8), frame.subarray(8)]) {
      model.speak(piece);
      assert.deepEqual(await poll(), piece);
    }
  });

  it("is not misled by a stray top bit, a count without data or an undriven bus", async () => {
    const { model, poll } = await registers();
    model.countGlitches.push(
      () => 0x7f,
      () => 0xffff,
      (count) => count | 0x8000,
    );
    assert.equal((await poll()).length, 0);
    model.speak(ACK);
    assert.equal((await poll()).length, 0);
    assert.deepEqual(await poll(), ACK);
  });

  it("never writes a lone byte, however messages are cut", () => {
    const messages = [
      ubx(0x7e, 1, Buffer.alloc(249, 10)),
      nmea("PUBX,00"),
      ubx(0x7e, 2, Buffer.alloc(505)),
      ACK,
    ];
    const all = Buffer.concat(messages);
    const sizes = fc.array(fc.constantFrom(1, 1, 1, 2, 3, 256, 257, 513), { minLength: 1 });
    fc.assert(
      fc.property(sizes, (lengths) => {
        const [pieces, written] = [new WritePieces(), []];
        for (let from = 0, turn = 0; from < all.length; turn++) {
          written.push(...pieces.of(all.subarray(from, (from += lengths[turn % lengths.length]))));
        }
        assert.ok(written.every(({ length }) => length >= 2 && length <= 256));
        assert.deepEqual(
          splitFrames(Buffer.concat(written)).map(({ raw }) => raw),
          messages,
        );
      }),
    );
  });
});

describe("I2C source", () => {
  it("gives every frame of a real recording through refusals and stretched clocks, pausing between polls", async function () {
    const wanted = splitFrames(capture(this, "receivers/ublox-neo-m8t.log"))
      .slice(0, 150)
      .map(({ raw }) => raw);
    const data = Buffer.concat(wanted);
    const { model, receiver, frames } = await onBus();
    for (let from = 0; from < data.length; from += 3001) {
      model.speak(data.subarray(from, from + 3001));
      model.failures.push("EREMOTEIO", "ETIMEDOUT");
      model.countGlitches.push((count) => count | 0x8000);
      await until(() => model.output.length === 0);
    }
    await until(() => frames.length >= wanted.length);
    assert.deepEqual([frames, receiver.session], [wanted, 1]);
    // A timer may ring a millisecond or two early.
    assert.ok(model.polledAt.slice(1).every((time, index) => time - model.polledAt[index] > 22));
  });

  it("finds a command's answer behind other output, and repeats a write that was not acknowledged", async () => {
    const { model, receiver } = await onBus();
    const device = new SimulatedReceiver("F9");
    model.onInput = (bytes) =>
      model.speak([...nmea("GPTXT,01,01,02,first"), ...device.receive(bytes, Date.now())]);
    model.failures.push("ENXIO", "EREMOTEIO");
    const frame = encode("MON-VER");
    const { answer } = await receiver.commands.send({ frame, expect: "answer", timeoutMs: 10_000 });
    assert.match(answer.raw.toString("latin1"), /ZED-F9P/);
    await receiver.close();
    const wakeUp = Buffer.alloc(8, 0xff);
    assert.deepEqual([model.inputs, model.misuses, model.openFiles], [[wakeUp, frame], 0, 0]);
  });

  it("lets a transfer end before it closes the bus", async () => {
    const { model, receiver } = await onBus();
    const writing = assert.rejects(receiver.write(Buffer.alloc(100_000)), { code: "LINK_DOWN" });
    await new Promise((resolve) => (model.onInput = () => setImmediate(resolve)));
    await Promise.all([receiver.close(), writing]);
    assert.deepEqual([model.misuses, model.openFiles], [0, 0]);
  });

  it("has its own words for each failure to open", async () => {
    const failing = (code) => i2cTransport("bus", 0x42, () => Promise.reject(systemError(code))).open();
    await assert.rejects(failing("EACCES"), { code: "PORT_FORBIDDEN", message: /i2c group/ });
    await assert.rejects(failing("EBUSY"), { code: "PORT_BUSY", message: /kernel driver/ });
    await assert.rejects(failing("ETIMEDOUT"), { code: "I2C_FAILED", message: /clock/ });
    const model = new I2cModel();
    await assert.rejects(i2cTransport("bus", 42, model.open).open(), {
      code: "I2C_NO_DEVICE",
      message: /0x2A on bus/,
    });
    assert.equal(model.openFiles, 0);
  });
});

describe("I2C system calls", () => {
  function emptyFile(test) {
    if (process.platform !== "linux") missing(test, "Linux");
    const path = join(scratchDirectory(), "bus");
    writeFileSync(path, "");
    return path;
  }

  it("hears from the kernel that a file is no bus", async function () {
    await assert.rejects(i2cTransport(emptyFile(this), 0x42).open(), { code: "NOT_AN_I2C_BUS" });
  });

  it("fit the kernel's headers, and run off the event loop", function () {
    const path = emptyFile(this);
    const library = `${path}.so`;
    execFileSync(needProgram(this, "gcc"), [
      "-shared",
      "-fPIC",
      "-o",
      library,
      join(__dirname, "../support/i2c-ioctl.c"),
    ]);
    async function inChild(module, bus) {
      const { openI2c } = require(module);
      const device = await openI2c(bus, 0x42);
      console.log((await device.transfer(Buffer.of(0xfd), 2)).toString("hex"));
      await device.transfer(Buffer.of(0xb5, 0x62, 0), 0);
      await openI2c(bus, 0x50).catch(({ code }) => console.log(code));
      const absent = await openI2c(bus, 0x43);
      await absent.transfer(Buffer.of(0xfd), 2).catch(({ code }) => console.log(code));
      await Promise.all([device.close(), absent.close()]);
    }
    const printed = execFileSync(
      process.execPath,
      [
        "-e",
        `(${inChild})(...process.argv.slice(1))`,
        require.resolve("../../dist/src/receiver/transports/i2c-bus"),
        path,
      ],
      { env: { LD_PRELOAD: library }, encoding: "utf8" },
    );
    assert.equal(printed, "0102\nEBUSY\nEREMOTEIO\n");
    assert.equal(readFileSync(path, "utf8"), "write fd; read 01 02; stop\nwrite b5 62 00; stop\n");
  });
});

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const layouts = require("../../../dist/src/clock/phc/layouts");
const { declareAdjust, openPhc } = require("../../../dist/src/clock/phc/linux-phc");
const { scratchDirectory } = require("../../support/clean-up");
const { missing, needProgram } = require("../../support/needs");

describe("hardware clock layouts", () => {
  for (const [bits, size, frequency, seconds, fraction] of [
    [64, 208, 16, 72, 80],
    [32, 128, 8, 36, 40],
  ]) {
    it(`writes and reads a timex with ${bits}-bit fields`, () => {
      const expected = (modes, ...fields) => {
        const bytes = Buffer.alloc(size);
        bytes.writeUInt32LE(modes);
        for (const [at, value] of fields) {
          if (bits === 64) bytes.writeBigInt64LE(BigInt(value), at);
          else bytes.writeInt32LE(value, at);
        }
        return bytes;
      };
      const timex = new layouts.Timex(bits);
      assert.deepEqual(timex.query(), expected(0));
      assert.deepEqual(timex.setFrequency(-1000), expected(2, [frequency, -65536]));
      assert.deepEqual(timex.step(-250_000_000n), expected(0x2100, [seconds, -1], [fraction, 750_000_000]));
      assert.deepEqual(timex.step(-2_000_000_000n), expected(0x2100, [seconds, -2]));
      assert.equal(timex.readFrequency(expected(0, [frequency, -131072])), -2000);
    });
  }

  it("gives each C library the timex that its function takes", () => {
    for (const [library, long, symbols, name, size] of [
      ["any of 64 bits", 8, [], "clock_adjtime", 208],
      ["glibc 2.34", 4, ["gnu_get_libc_version", "__clock_adjtime64"], "__clock_adjtime64", 208],
      ["glibc 2.31", 4, ["gnu_get_libc_version"], "clock_adjtime", 128],
      ["musl 1.2", 4, ["__clock_adjtime64"], "clock_adjtime", 128],
    ]) {
      const func = (wanted) => (["clock_adjtime", ...symbols].includes(wanted) ? wanted : assert.fail());
      const { adjust, timex } = declareAdjust({ koffi: { sizeof: () => long }, libc: { func } });
      assert.deepEqual([adjust, timex.query().length], [name, size], library);
    }
  });

  it("makes each request as long as its ioctl number says", () => {
    const { IOCTL } = layouts;
    for (const [ioctl, length] of [
      [IOCTL.PTP_CLOCK_GETCAPS, layouts.CAPABILITIES_SIZE],
      [IOCTL.PTP_PIN_SETFUNC, layouts.pinRequest(0, 0).length],
      [IOCTL.PTP_EXTTS_REQUEST2, layouts.edgeRequest(0, 0).length],
      ...layouts.COMPARISON_METHODS.map((method) => [method.ioctl, method.request().length]),
    ]) {
      assert.equal(length, (ioctl >>> 16) & 0x3fff);
    }
  });

  it("never gives the system clock's id", () => {
    assert.deepEqual([0, 3].map(layouts.clockIdOf), [-5, -29]);
    for (const fd of [-1, NaN, undefined, 2 ** 28]) assert.throws(() => layouts.clockIdOf(fd));
  });
});

describe("hardware clock system calls", () => {
  beforeEach(function () {
    if (process.platform !== "linux") missing(this, "Linux");
  });

  it("refuses a file that is no clock, and names one that is absent", async () => {
    const path = join(scratchDirectory(), "ptp");
    await assert.rejects(openPhc(path, 0, 0), { code: "ENOENT" });
    writeFileSync(path, "");
    await assert.rejects(openPhc(path, 0, 0), /is not a PTP clock/);
    await assert.rejects(openPhc("a-very-long-interface-name", 0, 0), /too long/);
  });

  it("agrees with the kernel's headers, for four kinds of driver", function () {
    // Elsewhere, glibc has another name for clock_adjtime, which the stand-in would not intercept.
    if (!process.arch.endsWith("64")) missing(this, "a 64-bit system");
    const directory = scratchDirectory();
    const library = join(directory, "kernel.so");
    const source = join(__dirname, "../../support/phc-kernel.c");
    execFileSync(needProgram(this, "gcc"), ["-shared", "-fPIC", "-o", library, source]);

    async function inChild(module, path) {
      const { openPhc } = require(module);
      const say = (...words) => require("node:fs").writeSync(1, `${words.join(" ")}\n`);
      await openPhc("timing0", 0, 0).catch((error) => say(error.path));
      await openPhc("absent0", 0, 0).catch((error) => say(error.code));
      await openPhc(path, 0, 2).catch((error) => say(error.code));
      // Only the stand-in makes a FIFO pass for a clock, so without it nothing is adjusted.
      const device = await openPhc(path, 3, 1);
      say(device.maxFrequency, await device.frequency(), (await device.readEdges()).length);
      await device.listen();
      say(await device.readEdges());
      say(...Object.values(await device.compare()));
      await device.setFrequency(1000);
      await device.step(-250_000_000n);
      await device.close();
      await device.step(1n).catch(({ message }) => say(message));
    }
    const pin = "pin 3 channel 1 input\n";
    for (const [driver, listening, comparison] of [
      ["modern", `${pin}extts2 channel 1 on rising strict`, "137000000002 100000000001 0"],
      ["both-edges", `${pin}extts2 channel 1 on rising falling strict`, "137000000003 100000003050 50"],
      ["no-crossing", `${pin}extts2 channel 1 on rising strict`, "137000000003 100000003050 50"],
      ["old", "extts1 channel 1 on rising", "137000000002 100000002200 200"],
    ]) {
      const path = join(directory, driver);
      execFileSync("mkfifo", [path]);
      const module = require.resolve("../../../dist/src/clock/phc/linux-phc");
      const printed = execFileSync(
        process.execPath,
        ["-e", `(${inChild})(...process.argv.slice(1))`, module, path],
        { env: { LD_PRELOAD: library, DRIVER: driver }, encoding: "utf8" },
      );
      assert.deepEqual(printed.trim().split("\n"), [
        "/dev/ptp987654",
        "ENODEV",
        "PHC_UNSUITABLE",
        "62499999 -20000 0",
        ...listening.split("\n"),
        "5000000000999999999",
        comparison,
        "frequency 65536",
        "step -1 s 750000000 ns",
        "extts1 channel 1 off",
        "-1 is not an open file",
      ]);
    }
  });
});

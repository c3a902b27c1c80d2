const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { chmodSync, chownSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { ShmOutput } = require("../../dist/src/clock/chrony/shm");
const { attachSegment, createSegment } = require("../../dist/src/clock/chrony/shm-segment");
const { SockOutput } = require("../../dist/src/clock/chrony/sock");
const { UnixDatagram } = require("../../dist/src/clock/unix-datagram");
const { privateShmUnit, startChronyd } = require("../support/chronyd");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { missing } = require("../support/needs");
const { until } = require("../support/wait");

const NOBODY = 65534;
const FIXED = {
  systemNs: 0x6b28fda9n * 1_000_000_000n + 999_999_999n,
  offset: 0.25,
  leap: "insert",
  precision: 1e-6,
};
const keyOf = (unit) => 0x4e545030 + unit;
const now = (offset) => ({
  systemNs: BigInt(Date.now()) * 1_000_000n,
  offset,
  leap: "none",
  precision: 1e-6,
});
const sockLine = ({ refclockSocket }) => [`refclock SOCK ${refclockSocket} refid GPS poll -3 filter 1`];
const shmLine = (unit) => [`refclock SHM ${unit} refid GPS poll -3 dpoll -3 filter 1`];

function closing(thing) {
  afterTest(() => thing.close());
  return thing;
}

function feed(output, offset) {
  const timer = setInterval(() => output.send(now(offset)), 30);
  afterTest(() => clearInterval(timer));
  return output;
}

function assertNear(actual, expected) {
  assert.ok(Math.abs(actual - expected) < 1e-6, `${actual} is not ${expected}`);
}

/** The problem that an output has in a process without privileges. */
function problemOfNobody(test, file, name, ...values) {
  if (process.getuid() !== 0) missing(test, "the right to become another user");
  const script = `
    const { ${name} } = require(${JSON.stringify(require.resolve(`../../dist/src/clock/chrony/${file}`))});
    require(${JSON.stringify(require.resolve("koffi"))});
    process.setgroups([]), process.setgid(${NOBODY}), process.setuid(${NOBODY});
    const output = new ${name}(...${JSON.stringify(values)});
    output.send({ systemNs: 1n, offset: 0, leap: "none", precision: 1 });
    console.log(JSON.stringify(output.problem() ?? {}));`;
  return JSON.parse(execFileSync(process.execPath, ["-e", script], { encoding: "utf8" }));
}

describe("chrony SOCK output", () => {
  for (const offset of [0.25, -0.25]) {
    it(`is selected by chronyd with an offset of ${offset} s`, async function () {
      const chronyd = await startChronyd(this, sockLine);
      const output = feed(closing(new SockOutput(chronyd.refclockSocket, "auto")), offset);
      assertNear(await chronyd.selected("GPS"), offset);
      assert.equal(output.problem(), undefined);
    });
  }

  it("tells a missing socket from a stale one, and recovers from both", async function () {
    const chronyd = await startChronyd(this, sockLine);
    const output = feed(closing(new SockOutput(chronyd.refclockSocket, "64")), 0.1);
    for (const [signal, code] of [
      ["SIGTERM", "CHRONY_NO_SOCKET"],
      ["SIGKILL", "CHRONY_STALE_SOCKET"],
    ]) {
      await chronyd.stop(signal);
      assert.equal(output.problem().code, code);
      await chronyd.start();
      assertNear(await chronyd.selected("GPS"), 0.1);
      assert.equal(output.problem(), undefined);
    }
  });

  it("is forbidden to other users until the socket has their group", async function () {
    const { directory, refclockSocket } = await startChronyd(this, sockLine);
    const problem = () => problemOfNobody(this, "sock", "SockOutput", refclockSocket, "auto").code;
    assert.equal(problem(), "CHRONY_FORBIDDEN");
    chmodSync(directory, 0o755);
    assert.equal(problem(), "CHRONY_FORBIDDEN");
    chownSync(refclockSocket, 0, NOBODY);
    chmodSync(refclockSocket, 0o660);
    assert.equal(problem(), undefined);
  });

  it("says so, and does not block, when the socket is not read", () => {
    const path = join(scratchDirectory(), "deaf");
    const reader = closing(new UnixDatagram("The test", { path, mode: 0o600 }));
    const output = closing(new SockOutput(path, "auto"));
    for (let count = 0; count < 2000; count++) output.send(FIXED);
    assert.equal(output.problem().code, "CHRONY_NOT_READING");
    while (reader.receiveNow());
    output.send(FIXED);
    assert.equal(output.problem(), undefined);
  });

  it("names a path that cannot be its socket", () => {
    const path = join(scratchDirectory(), "file");
    writeFileSync(path, "");
    assert.equal(closing(new SockOutput(path, "auto")).problem().code, "CHRONY_NOT_A_SOCKET");
    assert.equal(closing(new SockOutput(path.repeat(9), "auto")).problem().code, "BAD_SOCKET_PATH");
  });

  it("lays out both sizes of sample, and sends none that is not a number or after close", () => {
    const path = join(scratchDirectory(), "reader");
    const reader = closing(new UnixDatagram("The test", { path, mode: 0o600 }));
    const rest = "000000000000d03f" + "00000000" + "01000000" + "00000000" + "4b434f53";
    for (const [bits, time] of [
      ["64", "a9fd286b000000003f420f0000000000"],
      ["32", "a9fd286b3f420f00"],
    ]) {
      const output = new SockOutput(path, bits);
      output.send({ ...FIXED, offset: NaN });
      output.send(FIXED);
      output.close();
      output.send(FIXED);
      assert.equal(reader.receiveNow().toString("hex"), time + rest);
      assert.equal(reader.receiveNow(), undefined);
    }
  });
});

describe("chrony SHM output", () => {
  let unit;
  beforeEach(() => (unit = privateShmUnit()));

  for (const offset of [0.25, -0.25]) {
    it(`is selected by chronyd with an offset of ${offset} s`, async function () {
      const chronyd = await startChronyd(this, shmLine(unit));
      feed(closing(new ShmOutput(unit, "auto", undefined)), offset);
      assertNear(await chronyd.selected("GPS"), offset);
    });
  }

  it("says that nobody reads until chronyd starts, and follows a segment that is made anew", async function () {
    const output = feed(closing(new ShmOutput(unit, "auto", undefined)), 0.1);
    await until(() => output.problem()?.code === "SHM_NOT_READ");
    const chronyd = await startChronyd(this, shmLine(unit));
    assertNear(await chronyd.selected("GPS"), 0.1);
    await until(() => !output.problem());
    await chronyd.stop();
    execFileSync("ipcrm", ["-M", String(keyOf(unit))]);
    await chronyd.start();
    assertNear(await chronyd.selected("GPS"), 0.1);
  });

  it("is forbidden to other users until the remedy that it names is followed", async function () {
    const chronyd = await startChronyd(this, shmLine(unit));
    const problem = () => problemOfNobody(this, "shm", "ShmOutput", unit, "auto");
    const { code, text } = problem();
    assert.equal(code, "SHM_FORBIDDEN");
    await chronyd.stop();
    assert.ok(text.includes(`ipcrm -M 0x${keyOf(unit).toString(16)}"`));
    execFileSync("ipcrm", ["-M", `0x${keyOf(unit).toString(16)}`]);
    await startChronyd(this, [/"(refclock.*?)"/.exec(text)[1]]);
    assert.deepEqual(problem(), {});
  });

  const [seconds, micros, nanos] = [0x6b28fda9, 249_999, 249_999_999];
  const layouts = {
    96: [1, 2, seconds + 1, 0, micros, 0, seconds, 0, 999_999, 1, -19, 0, 1, nanos, 999_999_999],
    80: [1, 2, seconds + 1, micros, seconds, 999_999, 1, -19, 0, 1, nanos, 999_999_999],
  };
  for (const [size, expected] of Object.entries(layouts)) {
    it(`fills a segment of ${size} bytes`, () => {
      const segment = attachSegment(createSegment(keyOf(unit), +size, 0o600), +size);
      afterTest(segment.detach);
      closing(new ShmOutput(unit, "auto", undefined)).send(FIXED);
      assert.deepEqual([...segment.words.subarray(0, expected.length)], expected);
      closing(new ShmOutput(unit, "auto", -7)).send(FIXED);
      assert.equal(segment.words[expected.indexOf(-19)], -7);
    });
  }

  for (const [size, bits] of [
    [80, "64"],
    [96, "32"],
    [16, "auto"],
    [4096, "auto"],
  ]) {
    it(`leaves a segment of ${size} bytes alone when timeBits is ${bits}`, () => {
      const segment = attachSegment(createSegment(keyOf(unit), size, 0o600), size);
      afterTest(segment.detach);
      const output = closing(new ShmOutput(unit, bits, undefined));
      output.send(FIXED);
      assert.equal(output.problem().code, "SHM_WRONG_SIZE");
      assert.ok(segment.words.every((word) => word === 0));
    });
  }
});

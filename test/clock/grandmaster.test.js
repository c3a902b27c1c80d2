const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { chmodSync, chownSync, readdirSync } = require("node:fs");
const { join } = require("node:path");
const fc = require("fast-check");
const { Grandmaster } = require("../../dist/src/clock/ptp4l/grandmaster");
const { decodeResponse, encodeRequest } = require("../../dist/src/clock/ptp4l/management");
const { accuracyCode, utcPropertiesAfter } = require("../../dist/src/clock/ptp4l/quality");
const { UnixDatagram } = require("../../dist/src/clock/unix-datagram");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { missing } = require("../support/needs");
const { startPtp4l } = require("../support/ptp4l");
const { until } = require("../support/wait");

const NOBODY = 65534;
const ADDRESS = { ptpDomain: 0, majorSdoId: 0, minorSdoId: 0 };
const MIDNIGHT = Date.UTC(2027, 0, 1) / 1000;
const MARK = { utcSeconds: MIDNIGHT - 3600, isLeapSecond: false, taiMinusUtc: 37, leap: "none" };
const LOCKED = { state: "locked" };
const RESPONSE = Buffer.from(
  "0d12003e000000000000000000000000000000003a81b0fffea2048f00000002007f00000000000000000001000002000001000ac0010622ffff00253c20",
  "hex",
);

function grandmasterOf(ptp4lSocket, settings) {
  const quality = { clockAccuracy: 150, offsetScaledLogVariance: 0x4e5d };
  const grandmaster = new Grandmaster({ ptp4lSocket, ...ADDRESS, ...quality, ...settings });
  afterTest(() => grandmaster.close());
  return grandmaster;
}

/** Updates, as the node does each second, until `probe` is content. */
const updateUntil = (grandmaster, report, probe) => until(() => (grandmaster.update(report, MARK), probe()));

describe("PTP grandmaster", () => {
  it("is read back by pmc through lock, holdover, loss and close", async function () {
    const ptp4l = await startPtp4l(this);
    const grandmaster = grandmasterOf(ptp4l.socket);
    grandmaster.update(LOCKED, MARK);
    const locked = await ptp4l.announces({ clockClass: 6 });
    assert.deepEqual(locked, {
      clockClass: 6,
      clockAccuracy: 0x22,
      offsetScaledLogVariance: 0x4e5d,
      currentUtcOffset: 37,
      leap61: 0,
      leap59: 0,
      currentUtcOffsetValid: 1,
      ptpTimescale: 1,
      timeTraceable: 1,
      frequencyTraceable: 1,
      timeSource: 0x20,
    });
    await until(() => grandmaster.announced?.clockClass === 6);
    for (const [errorEstimate, clockAccuracy] of [
      [20e-9, 0x22],
      [3e-6, 0x25],
      [undefined, 0xfe],
    ]) {
      grandmaster.update({ state: "holdover", errorEstimate }, undefined);
      await ptp4l.announces({ ...locked, clockClass: 7, clockAccuracy });
    }
    grandmaster.update({ state: "lost" }, undefined);
    const degraded = { clockClass: 52, clockAccuracy: 0xfe, timeTraceable: 0, frequencyTraceable: 0 };
    await ptp4l.announces({ ...degraded, currentUtcOffset: 37, currentUtcOffsetValid: 1 });
    grandmaster.update(LOCKED, MARK);
    await ptp4l.announces(locked);
    await grandmaster.close();
    grandmaster.update(LOCKED, MARK);
    await ptp4l.announces(degraded);
    assert.deepEqual(
      readdirSync(ptp4l.directory).filter((name) => name.startsWith("gnss")),
      [],
    );
  });

  it("announces leap seconds, in another domain and profile", async function () {
    const ptp4l = await startPtp4l(this, { domain: 24, majorSdoId: 1 });
    const grandmaster = grandmasterOf(ptp4l.socket, { ptpDomain: 24, majorSdoId: 1 });
    grandmaster.update(LOCKED, { ...MARK, leap: "delete" });
    await ptp4l.announces({ leap61: 0, leap59: 1 });
    grandmaster.update(LOCKED, { ...MARK, leap: "insert" });
    await ptp4l.announces({ leap61: 1, leap59: 0, currentUtcOffset: 37 });
    grandmaster.update(LOCKED, { ...MARK, utcSeconds: MIDNIGHT, taiMinusUtc: 38 });
    await ptp4l.announces({ leap61: 0, currentUtcOffset: 38 });
  });

  it("sets a restarted ptp4l again, and says what is wrong meanwhile", async function () {
    const ptp4l = await startPtp4l(this);
    const grandmaster = grandmasterOf(ptp4l.socket);
    await updateUntil(grandmaster, LOCKED, () => grandmaster.announced?.clockClass === 6);
    await ptp4l.restart();
    await updateUntil(grandmaster, LOCKED, async () => (await ptp4l.pmc()).clockClass === 6);
    for (const [signal, code] of [
      ["SIGTERM", "PTP4L_NO_SOCKET"],
      ["SIGKILL", "PTP4L_STALE_SOCKET"],
    ]) {
      await ptp4l.stop(signal);
      await updateUntil(grandmaster, LOCKED, () => grandmaster.problem()?.code === code);
      assert.equal(grandmaster.announced, undefined);
      await ptp4l.start();
      await updateUntil(grandmaster, LOCKED, () => !grandmaster.problem());
      await ptp4l.announces({ clockClass: 6 });
    }
  });

  it("claims nothing before its first lock, but withdraws what a crashed run has claimed", async function () {
    const ptp4l = await startPtp4l(this);
    const early = grandmasterOf(ptp4l.socket);
    await updateUntil(early, { state: "converging" }, () => early.announced);
    await early.close();
    await ptp4l.announces({ clockClass: 248 });
    grandmasterOf(ptp4l.socket).update(LOCKED, MARK);
    await ptp4l.announces({ clockClass: 6 });
    grandmasterOf(ptp4l.socket).update({ state: "waiting" }, undefined);
    await ptp4l.announces({ clockClass: 52, currentUtcOffsetValid: 0 });
  });

  for (const hidden of ["the temporary folder", "/dev/shm"]) {
    it(`works for a user without privileges who has the socket's group, if ptp4l cannot see ${hidden}`, async function () {
      if (process.getuid() !== 0) missing(this, "the right to become another user");
      const temporary = scratchDirectory();
      const ptp4l = await startPtp4l(this, { hidden: hidden === "/dev/shm" ? hidden : temporary });
      chownSync(temporary, NOBODY, NOBODY);
      chmodSync(ptp4l.directory, 0o755);
      const settings = {
        ptp4lSocket: ptp4l.socket,
        ...ADDRESS,
        clockAccuracy: 150,
        offsetScaledLogVariance: 1,
      };
      const script = `
        const { Grandmaster } = require(${JSON.stringify(require.resolve("../../dist/src/clock/ptp4l/grandmaster"))});
        require(${JSON.stringify(require.resolve("koffi"))});
        process.setgroups([]), process.setgid(${NOBODY}), process.setuid(${NOBODY});
        const grandmaster = new Grandmaster(${JSON.stringify(settings)});
        const timer = setInterval(() => {
          const outcome = grandmaster.problem()?.code ?? grandmaster.announced?.clockClass;
          const isPending = !outcome || (outcome === "PTP4L_NO_ANSWER" && process.uptime() < 10);
          if (isPending) return grandmaster.update({ state: "locked" });
          console.log(String(outcome)), clearInterval(timer), grandmaster.close();
        }, 10);`;
      const outcome = () =>
        execFileSync(process.execPath, ["-e", script], { encoding: "utf8", env: { TMPDIR: temporary } });
      const leftOver = () =>
        [temporary, "/dev/shm"]
          .flatMap((folder) => readdirSync(folder))
          .filter((name) => name.startsWith("gnss-ptp"));
      const before = leftOver();
      assert.equal(outcome(), "PTP4L_FORBIDDEN\n");
      chownSync(ptp4l.socket, 0, NOBODY);
      assert.equal(outcome(), "6\n");
      assert.deepEqual(leftOver(), before);
    });
  }

  it("names the domain when ptp4l is silent", async function () {
    const ptp4l = await startPtp4l(this, { domain: 3 });
    const grandmaster = grandmasterOf(ptp4l.socket);
    grandmaster.update({ state: "waiting" }, undefined);
    assert.match((await until(() => grandmaster.problem())).text, /domainNumber is 0/);
  });

  it("reports a refusal, and skips answers to other requests", async () => {
    const path = join(scratchDirectory(), "read-only");
    const daemon = new UnixDatagram("The test", { path, mode: 0o600 });
    const grandmaster = grandmasterOf(path);
    afterTest(() => daemon.close());
    grandmaster.update(LOCKED, MARK);
    const refusal = Buffer.from(daemon.receiveNow());
    refusal.copy(refusal, 34, 20, 30);
    refusal.write("0200000200080006c001", 46, "hex");
    const own = join(
      path,
      "..",
      readdirSync(join(path, "..")).find((name) => name.startsWith("gnss")),
    );
    for (const answer of [Buffer.of(1), RESPONSE, refusal]) daemon.send(own, answer);
    assert.equal((await until(() => grandmaster.problem())).code, "PTP4L_REFUSED");
  });

  it("neither holds ptp4l up nor is misled by the answers that it forwards from the network", async () => {
    const directory = scratchDirectory();
    const daemon = new UnixDatagram("The test", { path: join(directory, "ptp4l"), mode: 0o600 });
    const grandmaster = grandmasterOf(join(directory, "ptp4l"));
    afterTest(() => daemon.close());
    grandmaster.update({ state: "waiting" }, undefined);
    const answer = Buffer.from(RESPONSE).fill(248, 54, 55);
    daemon.receiveNow().copy(answer, 30, 30, 32);
    const forAnother = Buffer.from(answer).fill(0xab, 34, 42).fill(13, 54, 55);
    const own = join(
      directory,
      readdirSync(directory).find((name) => name.startsWith("gnss")),
    );
    // Where ptp4l would block, this throws EAGAIN.
    for (let count = 0; count < 50; count++) daemon.send(own, forAnother);
    daemon.send(own, answer);
    assert.equal((await until(() => grandmaster.announced)).clockClass, 248);
  });

  it("reads the answer of linuxptp 4, and survives any other bytes", () => {
    const { sequence, settings } = decodeResponse(RESPONSE);
    assert.equal(
      encodeRequest(ADDRESS, sequence, settings).toString("hex"),
      "0d02003e00000000000000000000000000000000000000000000000000010002047fffffffffffffffffffff000001000001000ac0010622ffff00253c20",
    );
    for (let length = 0; length < 62; length++)
      assert.equal(decodeResponse(RESPONSE.subarray(0, length)), undefined);
    fc.assert(
      fc.property(
        fc.nat(61),
        fc.nat(255),
        (at, byte) => void decodeResponse(Buffer.from(RESPONSE).fill(byte, at, at + 1)),
      ),
    );
  });

  it("rounds the accuracy up", () => {
    const codes = [1, 100, 100.1, 1e6, 1e9, 1e10, 2e10].map(accuracyCode);
    assert.deepEqual(codes, [0x1d, 0x21, 0x22, 0x29, 0x2f, 0x30, 0x31]);
  });

  it("changes the UTC offset at midnight, with or without the sky", () => {
    const at = (mark, elapsed) => Object.values(utcPropertiesAfter({ ...MARK, ...mark }, elapsed));
    assert.deepEqual(at({ leap: "insert" }, 3600.5), [37, "insert"]);
    assert.deepEqual(at({ leap: "insert" }, 3601), [38, "none"]);
    assert.deepEqual(at({ leap: "delete" }, 3598.5), [37, "delete"]);
    assert.deepEqual(at({ leap: "delete" }, 3599), [36, "none"]);
    const leapSecond = { utcSeconds: MIDNIGHT - 1, isLeapSecond: true, taiMinusUtc: 38 };
    assert.deepEqual(at(leapSecond, 0), [37, "insert"]);
    assert.deepEqual(at(leapSecond, 1), [38, "none"]);
  });
});

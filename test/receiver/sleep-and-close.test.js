const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { ACTIONS } = require("../../dist/src/configure/actions");
const { Configurator } = require("../../dist/src/configure/configurator");
const { directReceiver } = require("../support/direct-receiver");
const { ubx } = require("../support/frames");
const { useVirtualTime } = require("../support/virtual-time");
const { until } = require("../support/wait");

const SET_RATE = { frame: encode("CFG-RATE", { measRate: 500, navRate: 1 }), expect: "ack" };
const BACKUP_MODE = { frame: ubx(0x02, 0x41, [0, 0, 0, 0, 2, 0, 0, 0]), expect: "none" };
const START_UP_MS = 400;

/** If it sleeps, the first bytes wake it, and it is deaf for a moment. */
function sleeperRig() {
  let deafUntil = 0;
  const rig = directReceiver("M8", (bytes) => {
    if (rig.isAsleep) deafUntil = performance.now() + START_UP_MS;
    rig.isAsleep = bytes.equals(BACKUP_MODE.frame);
    return performance.now() >= deafUntil;
  });
  rig.wakeUps = () => rig.written.filter((bytes) => bytes.every((byte) => byte === 0xff)).length;
  return rig;
}

describe("a receiver that sleeps", () => {
  let time, rig, send;
  beforeEach(async () => {
    time = useVirtualTime();
    rig = sleeperRig();
    send = async (command) => (await time.runUntil(rig.receiver.commands.send(command))).result;
    await time.runUntil(rig.receiver.whenReady(1000));
  });

  it("is woken before a command, at the start and after any silence", async () => {
    for (const wakeUps of [1, 2]) {
      rig.isAsleep = true;
      assert.deepEqual([await send(SET_RATE), rig.wakeUps()], ["acknowledged", wakeUps]);
      await time.pass(5000);
    }
  });

  it("is woken straight after it was sent to sleep, or said that it would", async () => {
    const goodbye = () => ((rig.isAsleep = true), rig.say(ubx(0x0a, 0x21, [0])));
    for (const fallAsleep of [
      () => send(BACKUP_MODE),
      () => rig.receiver.write(BACKUP_MODE.frame),
      goodbye,
    ]) {
      await send(SET_RATE);
      await fallAsleep();
      rig.say(encode("NAV-EOE", { iTOW: 0 }));
      assert.equal(rig.receiver.isAsleep, true);
      assert.equal(await send({ ...SET_RATE, timeoutMs: 100 }), "acknowledged");
      assert.equal(rig.receiver.isAsleep, false);
    }
  });

  it("gets no wake-up while it talks", async () => {
    for (let second = 0; second < 5; second++) {
      rig.say(rig.device.epoch(Date.UTC(2026, 0) + 1000 * second));
      await time.pass(1000);
    }
    assert.deepEqual([await send(SET_RATE), rig.wakeUps()], ["acknowledged", 0]);
  });
});

describe("a node's requests", () => {
  for (const [action, payload, cue] of [
    ["reset", "cold", 0x04],
    ["backup", undefined, 0x13],
  ]) {
    it(`end with the node, in the middle of a ${action}, while others keep the link open`, async () => {
      const rig = directReceiver("M8");
      const configurator = new Configurator(rig.receiver);
      const codes = [1, 2].map(() =>
        configurator.onTarget(ACTIONS[action]({ payload })).catch(({ code }) => code),
      );
      await until(() => rig.written.some((bytes) => bytes[2] === 0x06 && bytes[3] === cue));
      const closed = configurator.close();
      const writes = rig.written.length;
      await closed;
      assert.deepEqual(await Promise.all(codes), ["CLOSED", "CLOSED"]);
      assert.ok(rig.written.length <= writes + 1, `${rig.written.length - writes} more writes`);
    });
  }
});

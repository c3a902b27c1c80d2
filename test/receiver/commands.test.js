const assert = require("node:assert/strict");
const { CommandQueue } = require("../../dist/src/receiver/commands");
const { Framer } = require("../../dist/src/protocol/framing/framer");
const { afterTest } = require("../support/clean-up");
const { measx, nmea, splitFrames, ubx } = require("../support/frames");
const { Pty } = require("../support/pty");
const { seeded } = require("../support/seeded");
const { openReceiver } = require("../support/serial-receiver");
const { useVirtualTime } = require("../support/virtual-time");
const { until } = require("../support/wait");

const VERSION = ubx(0x0a, 0x04, Array(40).fill(0));
const verdict = (isAccepted, frame) => ubx(0x05, Number(isAccepted), [frame[2], frame[3]]);

/**
 * A receiver that answers in order, as real ones do. Each command carries its own number, whether it is to
 * be refused, and what is to befall its reply, so that a verdict taken from a neighbour shows as wrong.
 */
function unreliableDevice(transmit, lateMs) {
  let line = Promise.resolve();
  const reply = (frames, afterMs = 0) => {
    const due = afterMs && new Promise((resolve) => setTimeout(resolve, afterMs));
    line = line.then(() => due).then(() => transmit(Buffer.concat(frames)));
  };
  return (frame) => {
    if (frame[2] === 0x0a) return reply([VERSION]);
    const { isPoll, isAccepted, fate } = JSON.parse(frame.subarray(6, -2));
    const last = verdict(isAccepted, frame);
    const frames = isPoll && isAccepted ? [frame, measx(), last] : [last];
    if (fate === "dropped") return;
    reply(frames, { late: lateMs, slow: 5 }[fate]);
    if (fate === "doubled") reply([last], 3);
  };
}

function plan(count, random, fates) {
  return Array.from({ length: count }, (_, number) => ({
    number,
    isPoll: random() < 0.3,
    isAccepted: random() < 0.6,
    fate: fates[Math.floor(random() * fates.length)],
    id: [0x8a, 0x8a, 0x01][Math.floor(random() * 3)],
  }));
}

async function assertOutcomes(commands, steps, timeoutMs, lateMs = 0) {
  const frames = steps.map((step) => ubx(0x06, step.id, Buffer.from(JSON.stringify(step))));
  const outcomes = await Promise.all(
    steps.map(({ isPoll }, at) =>
      commands.send({ frame: frames[at], expect: isPoll ? "answer" : "ack", timeoutMs }),
    ),
  );
  const expected = steps.map(({ isPoll, isAccepted, fate }, at) => {
    // A reply that is two timeouts late holds up the next one for longer than that one's own timeout.
    const isHeldUp = lateMs > 2 * timeoutMs && steps[at - 1]?.fate === "late";
    if (isHeldUp && outcomes[at].result === "timeout") return "timeout";
    if (fate === "dropped" || fate === "late") return "timeout";
    return isAccepted ? (isPoll ? "answered" : "acknowledged") : "refused";
  });
  assert.deepEqual(
    outcomes.map(({ result }) => result),
    expected,
  );
  outcomes.forEach(({ answer }, at) => answer && assert.deepEqual(answer.raw, frames[at]));
}

function traffic(transmit) {
  const epoch = Buffer.concat([measx(), nmea("GNGGA,,,,,,0,00,99.99,,,,,,"), ubx(0x05, 0x01, [0x06, 0x24])]);
  const timer = setInterval(() => transmit(epoch), 40);
  afterTest(() => clearInterval(timer));
}

describe("command queue", () => {
  const FATES = ["prompt", "prompt", "slow", "dropped", "late", "doubled"];

  for (const lateMs of [1600, 2900, 4000]) {
    it(`ends 1,000 commands rightly amid 25 Hz traffic, with replies lost, doubled or ${lateMs} ms late`, async () => {
      const time = useVirtualTime();
      const hear = (bytes) => splitFrames(bytes).forEach((frame) => commands.hear(frame));
      const device = unreliableDevice(hear, lateMs);
      const commands = new CommandQueue({ write: async (frame) => void device(frame), isReady: () => true });
      traffic(hear);
      await time.runUntil(assertOutcomes(commands, plan(1000, seeded(lateMs), FATES), 1500, lateMs));
    });
  }

  it("does the same over a serial port", async function () {
    const pty = new Pty(this);
    const transmit = (bytes) => pty.write(bytes);
    const [device, framer] = [unreliableDevice(transmit), new Framer()];
    pty.onData = (bytes) => framer.push(bytes).forEach(({ raw }) => device(raw));
    const receiver = await openReceiver(pty.path, 115200);
    traffic(transmit);
    const steps = plan(1000, seeded(1), ["prompt", "prompt", "prompt", "doubled"]);
    steps[500].fate = "dropped";
    await assertOutcomes(receiver.commands, steps, 1500);
  });

  it("does not take the verdict on another program's command", async function () {
    const pty = new Pty(this);
    const receiver = await openReceiver(pty.path, 115200);
    const [device, framer] = [unreliableDevice((bytes) => pty.write(bytes), 300), new Framer()];
    pty.onData = (bytes) => framer.push(bytes).forEach(({ raw }) => device(raw));
    await receiver.write(ubx(0x06, 0x8a, Buffer.from('{"isAccepted":true,"fate":"late"}')));
    await until(() => pty.received.length > 0);
    await assertOutcomes(receiver.commands, [{ id: 0x8a, isAccepted: false }], 5000);
  });

  it("passes on the reason of a link that takes no commands", async () => {
    const write = () => Promise.reject(Object.assign(new Error("gpsd is read-only"), { code: "READ_ONLY" }));
    const commands = new CommandQueue({ write, isReady: () => true });
    for (const id of [0x08, 0x09])
      await assert.rejects(commands.send({ frame: ubx(0x06, id, [1]), expect: "ack" }), /gpsd is read-only/);
  });

  it("repeats a command only if it was told that this is safe", async () => {
    const time = useVirtualTime();
    const written = [];
    const commands = new CommandQueue({
      write: async (frame) => void written.push(frame[3]),
      isReady: () => true,
    });
    await time.runUntil(commands.send({ frame: ubx(0x06, 0x09, [1]), expect: "ack" }));
    await time.runUntil(commands.send({ frame: ubx(0x06, 0x08, [1]), expect: "ack", retries: 2 }));
    assert.deepEqual(
      written.filter((id) => id !== 0x04),
      [0x09, 0x08, 0x08, 0x08],
    );
  });
});

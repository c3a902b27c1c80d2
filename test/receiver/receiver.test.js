const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { LinkWatch, BAUD_RATES } = require("../../dist/src/receiver/link-watch");
const { Receiver } = require("../../dist/src/receiver/receiver");
const { serialTransport } = require("../../dist/src/link/serial");
const { afterTest } = require("../support/clean-up");
const { ACK } = require("../support/frames");
const { Pty } = require("../support/pty");
const { pause, until } = require("../support/wait");

function receiverOn(transport) {
  const receiver = new Receiver({ name: "test", transport, baud: 9600, silenceMs: 0 });
  afterTest(() => receiver.close());
  return receiver;
}

describe("receiver", () => {
  it("survives an unplug in mid-frame with a command pending (fault 1)", async function () {
    const pty = new Pty(this);
    const receiver = receiverOn(serialTransport(pty.path));
    const frames = [];
    receiver.attach({ frame: ({ raw }) => frames.push(raw) });
    await receiver.whenReady(5000);
    const command = { frame: encode("CFG-VALSET", { layers: 1 }), expect: "ack", timeoutMs: 10_000 };
    const pending = receiver.commands.send(command);
    await pty.write(ACK.subarray(0, 5));
    await until(() => pty.received.includes(command.frame));
    pty.unplug();
    assert.equal((await pending).result, "link-down");
    await until(() => receiver.state.error?.code === "PORT_MISSING");

    await pause(3000);
    pty.plug();
    await receiver.whenReady(15_000);
    pty.onData = (bytes) => bytes.includes(command.frame) && pty.write(Buffer.concat([ACK.subarray(5), ACK]));
    assert.equal((await receiver.commands.send(command)).result, "acknowledged");
    assert.deepEqual(frames, [ACK]);
  });

  it("never meets its previous self on a port that is slow to open and close (fault 3)", async () => {
    const port = { holders: 0, refusals: 0, opens: 0 };
    const binding = () => ({
      async open() {
        if (port.holders++ > 0) port.refusals++;
        port.opens++;
        await pause(100);
        return { read: () => new Promise(() => {}), close: () => pause(500).then(() => port.holders--) };
      },
    });
    const transport = serialTransport("COM1", binding);
    for (const closeAfterMs of [200, 20]) {
      const receiver = receiverOn(transport);
      receiver.attach({});
      await pause(closeAfterMs);
      await receiver.close();
    }
    const receiver = receiverOn(transport);
    const detach = receiver.attach({});
    await receiver.whenReady(1000);
    detach();
    receiver.attach({});
    await receiver.whenReady(2000);
    assert.deepEqual(port, { holders: 1, refusals: 0, opens: 4 });
  });
});

describe("link watch", () => {
  it("tries every rate, then says whether it heard anything", () => {
    for (const heardNoise of [false, true]) {
      const watch = new LinkWatch(() => BAUD_RATES, 10_000);
      watch.opened(0);
      if (heardNoise) watch.heard(1, 0, 100);
      const advice = BAUD_RATES.map((_, index) => watch.check(1300 * (index + 1)));
      assert.deepEqual(
        advice.slice(0, -1).map(({ baud }) => baud),
        BAUD_RATES.slice(1),
      );
      assert.deepEqual(advice.at(-1), { action: "search-failed", baud: 9600, heardNoise });
    }
  });

  it("keeps a rate that has worked through silence, but not through noise", () => {
    const watch = new LinkWatch(() => [38400, ...BAUD_RATES], 10_000);
    watch.opened(0);
    watch.heard(100, 1, 0);
    assert.deepEqual(
      [4000, 6000, 7000, 10_100].map((now) => watch.check(now)?.action),
      [undefined, "probe", undefined, "silent"],
    );
    watch.opened(10_200);
    assert.equal(watch.check(12_000), undefined);
    watch.heard(12_000, 0, 500);
    assert.deepEqual(watch.check(15_000), { action: "try-baud", baud: 9600 });
  });
});

const assert = require("node:assert/strict");
const { BoardClock } = require("../../dist/src/sentiboard/clock/board-clock");
const { EnvelopeParser } = require("../../dist/src/sentiboard/data/parser");
const { PortMessages } = require("../../dist/src/sentiboard/data/port-messages");
const { Traffic } = require("../../dist/src/sentiboard/data/traffic");
const { findPortId, splitPortList, TRIGGERS } = require("../../dist/src/sentiboard/ports");
const { SimulatedBoard } = require("../../dist/src/sentiboard/simulator/data-board");
const { useVirtualTime } = require("../support/virtual-time");

describe("SentiBoard ports", () => {
  it("are found by topic, label or id", () => {
    const names = splitPortList(" UART 1, rs232_2;RS232 1\tspi2 oc7\n8 id200 uart4 256");
    assert.deepEqual(names.map(findPortId), [4, 5, 1, 7, 68, 8, 200, undefined, undefined]);
  });

  it("share their triggers", () => {
    assert.deepEqual(TRIGGERS.find(({ id }) => id === 68).connectors, ["UART 2", "RS232 1"]);
  });
});

describe("SentiBoard traffic", () => {
  it("gives each port's rate, and 0 once it has stopped", () => {
    const traffic = new Traffic();
    const rates = (quietFor) => Object.values(traffic.report(quietFor).ports).map(({ rate }) => rate);
    const run = (from, to, withSlowPort) => {
      for (let tick = from * 100; tick < to * 100; tick++) {
        traffic.frame(6, 10, tick / 100);
        if (withSlowPort && tick % 500 === 0) traffic.frame(4, 10, tick / 100);
      }
    };
    run(0, 1, true);
    assert.deepEqual(rates(), [undefined, undefined]);
    run(1, 14, true);
    assert.deepEqual(rates(), [100, 0.2]);
    run(14, 30, false);
    assert.deepEqual(
      [rates(), rates(3)],
      [
        [100, 0],
        [0, 0],
      ],
    );
  });
});

describe("SentiBoard batches", () => {
  function sizesOf(samples, batch = { size: 100, seconds: 1 }) {
    const sizes = [];
    const messages = new PortMessages(
      { name: "b", transport: { kind: "recording" } },
      { ports: [6], batchPorts: [6], batch },
      ({ sentiboard }) => sizes.push(sentiboard.samples.length),
    );
    for (const { id = 6, bytes = 1, ...stamps } of samples)
      messages.take({ id, data: Buffer.alloc(bytes), stamps });
    return sizes;
  }

  it("close on the time of a port that is not sent", () => {
    assert.deepEqual(sizesOf([{ toa: 0 }, { toa: 0.5 }, { id: 4, toa: 1 }]), [2]);
  });

  it("stay whole while two live ports overlap, and come out when the board falls silent", async () => {
    const time = useVirtualTime();
    const sizes = { spi1: [], spi2: [] };
    const messages = new PortMessages(
      { name: "b", transport: { kind: "live" } },
      { ports: [], batchPorts: [6, 7], batch: { size: 100, seconds: 1 } },
      ({ topic, sentiboard }) => sizes[topic].push(sentiboard.samples.length),
    );
    for (let tick = 0; tick < 28; tick++) {
      for (const id of tick < 4 ? [6] : [6, 7])
        messages.take({ id, data: Buffer.alloc(1), stamps: { toa: tick / 8 } });
      await time.pass(125);
    }
    await time.pass(1000);
    assert.deepEqual(sizes, { spi1: [8, 8, 8, 4], spi2: [8, 8, 8] });
  });

  it("never span a restart", () => {
    assert.deepEqual(sizesOf([{ toa: 42.9 }, { toa: 43, restarted: true }]), [1]);
  });

  it("close at a mebibyte", () => {
    assert.deepEqual(sizesOf(Array(20).fill({ toa: 0, bytes: 60_000 })), [18]);
  });
});

describe("simulated SentiBoard", () => {
  it("lets its IMU be timed to a microsecond across a wrap", () => {
    const start = Date.UTC(2026, 5, 1);
    const board = new SimulatedBoard(start, { imuRate: 100, driftPpm: -45 });
    const [parser, clock] = [new EnvelopeParser(), new BoardClock()];
    let timed = 0;
    for (let ms = 0; ms <= 50_000; ms += 250) {
      for (const frame of parser.push(board.advance(start + ms))) {
        const { time } = clock.stamp(frame);
        if (frame.id !== 6 || !time) continue;
        timed++;
        assert.ok(Math.abs(Number(time.slice(17, -1)) - frame.data.readUInt32LE() / 100) < 1e-6, time);
      }
    }
    assert.ok(timed > 4500, `${timed} samples had a time`);
    assert.equal(clock.state.driftPpm.toFixed(2), "-45.00");
  });
});

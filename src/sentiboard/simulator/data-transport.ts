import { hostTime } from "../../common/timing";
import { guardSink, type Transport } from "../../link/transport";
import { SimulatedBoard, type SimulatedBoardOptions } from "./data-board";

const TICK_MS = 20;
/** After a longer pause, such as the host's sleep, it does not catch up. */
const LONGEST_BACKLOG_MS = 5000;

/** Runs a simulated board's data port in real time. Its counter goes on over a reconnect. */
export function simulatedDataTransport(options: SimulatedBoardOptions): Transport {
  // An oscillator knows nothing of steps in the host's clock.
  const origin = Date.now() - performance.now();
  const now = (): number => origin + performance.now();
  const board = new SimulatedBoard(now(), options);
  return {
    kind: "simulator",
    label: "simulated SentiBoard",
    open(receiver) {
      const sink = guardSink(receiver);
      let lastTick = now();
      board.skipTo(lastTick);
      const timer = setInterval(() => {
        if (now() - lastTick > LONGEST_BACKLOG_MS) board.skipTo(now());
        lastTick = now();
        const bytes = board.advance(lastTick);
        if (bytes.length > 0) void sink.data(bytes, hostTime());
      }, TICK_MS);
      return Promise.resolve({
        write: () => (sink.isOpen() ? Promise.resolve() : Promise.reject(new Error("the link is closed"))),
        close() {
          sink.mute();
          clearInterval(timer);
          return Promise.resolve();
        },
      });
    },
  };
}

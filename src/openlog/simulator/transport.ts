import { Alarm, hostTime } from "../../common/timing";
import { guardSink, type Transport } from "../../link/transport";
import type { SimulatedOpenLog } from "./device";

const TICK_MS = 10;

/** What a UART makes of bytes at another rate. */
const garbled = (bytes: Buffer): Buffer => Buffer.alloc(bytes.length, 0xf8);

/** Switches the unit on, and gives a line to it that runs at its baud rate. The banner is gone before the port opens. */
export function openLogTransport(unit: SimulatedOpenLog): Transport {
  unit.powerOn();
  return {
    kind: "simulator",
    label: "The simulated OpenLog",
    open(receiver, options) {
      const sink = guardSink(receiver);
      const outbox: { bytes: Buffer; baud: number }[] = [];
      let hostBaud = options.baud;
      const tick = new Alarm(() => {
        unit.advance(performance.now());
        for (let ms = TICK_MS; ms > 0 && outbox.length > 0;) {
          const { bytes, baud } = outbox[0];
          const part = bytes.subarray(0, Math.ceil((ms * baud) / 10_000));
          if (part.length === bytes.length) outbox.shift();
          else outbox[0].bytes = bytes.subarray(part.length);
          ms -= (part.length * 10_000) / baud;
          void sink.data(baud === hostBaud ? part : garbled(part), hostTime());
        }
        plan();
      });
      const plan = (): void => {
        if (sink.isOpen() && !tick.isSet && (outbox.length > 0 || unit.dueAt !== undefined))
          tick.set(TICK_MS);
      };
      unit.output = (bytes, baud) => {
        if (sink.isOpen()) outbox.push({ bytes, baud });
        plan();
      };
      return Promise.resolve({
        write(bytes) {
          unit.receive(unit.baud === hostBaud ? bytes : garbled(bytes), performance.now());
          plan();
          return Promise.resolve();
        },
        setBaud(baud) {
          hostBaud = baud;
          return Promise.resolve();
        },
        close() {
          sink.mute();
          tick.clear();
          return Promise.resolve();
        },
      });
    },
  };
}

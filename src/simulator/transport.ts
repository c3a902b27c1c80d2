import { GnssError } from "../common/errors";
import { Alarm, hostTime } from "../common/timing";
import { guardSink, type Transport } from "../link/transport";
import { canSimulate } from "./engine";
import type { ModelName } from "./models";
import type { Motion } from "./motion";
import { SimulatedReceiver } from "./simulated-receiver";

/** Runs a simulated receiver in real time. It keeps its settings over a reconnect, as a powered one does. */
export function simulatorTransport(model: ModelName, motion: Motion = "parked"): Transport {
  const device = new SimulatedReceiver(model, "UART1", {}, motion);
  return {
    kind: "simulator",
    label: `simulated ${model}`,
    open(receiver) {
      const sink = guardSink(receiver);
      const emit = (bytes: Buffer): void => void (bytes.length > 0 && sink.data(bytes, hostTime()));
      let lastEpoch = 0;
      const epochs = new Alarm(() => {
        const now = Date.now();
        if (!canSimulate(now)) return sink.closed(clockNotSet(now));
        const epoch = now - (now % device.periodMs);
        epochs.set(epoch + device.periodMs - now);
        // A timer may ring a moment early.
        if (epoch !== lastEpoch) emit(device.epoch(epoch));
        lastEpoch = epoch;
      });
      epochs.set(0);
      return Promise.resolve({
        write(bytes) {
          if (!sink.isOpen()) return Promise.reject(new Error("the link is closed"));
          const { periodMs } = device;
          setImmediate(emit, device.receive(bytes, Date.now()));
          if (device.periodMs !== periodMs) epochs.set(device.periodMs - (Date.now() % device.periodMs));
          return Promise.resolve();
        },
        close() {
          sink.mute();
          epochs.clear();
          return Promise.resolve();
        },
      });
    },
  };
}

function clockNotSet(now: number): GnssError {
  const year = new Date(now).getUTCFullYear();
  const message = `This computer's clock says ${year}, and the simulator covers 1980 to 2079. Set the clock.`;
  return new GnssError("CLOCK_NOT_SET", message);
}

import { GnssError, messageOf } from "../common/errors";

/** The part of serialport's binding that we use. Unlike its stream, it never parks a write for a later open. */
export interface SerialBinding {
  open(options: { path: string; baudRate: number }): Promise<OpenPort>;
  list(): Promise<{ path: string; manufacturer?: string; vendorId?: string; pnpId?: string }[]>;
}

export interface OpenPort {
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(bytes: Buffer): Promise<void>;
  update(options: { baudRate: number }): Promise<void>;
  /** Rejects on macOS. */
  getBaudRate?(): Promise<{ baudRate: number }>;
  close(): Promise<void>;
  /** Not on Windows. */
  poller?: { poll(events?: number): void; listenerCount(event: string): number };
}

const POLL_EVENTS = { readable: 1, writable: 2 };
/** A UART still works when its divider misses the rate by this share. */
const RATE_TOLERANCE = 0.04;

/**
 * serialport's poller watches only for the event last asked of it, so a write that has to wait stops
 * all reading, and a read that has to wait strands the write. This makes it watch for both.
 */
export function pollBothWays({ poller }: OpenPort): void {
  if (!poller) return;
  const poll = poller.poll.bind(poller);
  poller.poll = (events = 0) => {
    for (const [name, flag] of Object.entries(POLL_EVENTS))
      if (poller.listenerCount(name) > 0) events |= flag;
    poll(events);
  };
}

/** Leaves the port as it was if the driver picks another rate, which serialport counts as success. */
export async function changeRate(port: OpenPort, baudRate: number): Promise<void> {
  const readRate = async () => (await port.getBaudRate?.().catch(() => undefined))?.baudRate;
  const before = await readRate();
  await port.update({ baudRate });
  const actual = await readRate();
  if (!actual || Math.abs(actual / baudRate - 1) <= RATE_TOLERANCE) return;
  if (before) await port.update({ baudRate: before });
  throw new Error(`its driver chose ${actual} baud instead`);
}

/** Loaded on first use, so that a missing native binary disables serial ports and nothing else. */
export function loadSerialBinding(): SerialBinding {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return (require("serialport") as typeof import("serialport")).SerialPort.binding;
  } catch (error) {
    throw new GnssError(
      "SERIAL_UNAVAILABLE",
      `Serial ports are off because the serialport package did not load (${messageOf(error).split("\n")[0]}). ` +
        'Run "npm rebuild" in the Node-RED user directory, then restart Node-RED. Other sources still work.',
      { cause: error },
    );
  }
}

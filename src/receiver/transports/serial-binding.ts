import { GnssError, messageOf } from "../../common/errors";

/** The part of serialport's binding that we use. Unlike its stream, it never parks a write for a later open. */
export interface SerialBinding {
  open(options: { path: string; baudRate: number }): Promise<OpenPort>;
  list(): Promise<{ path: string; manufacturer?: string; vendorId?: string; pnpId?: string }[]>;
}

export interface OpenPort {
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(bytes: Buffer): Promise<void>;
  update(options: { baudRate: number }): Promise<void>;
  close(): Promise<void>;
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

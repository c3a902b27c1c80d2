import { GnssError } from "../common/errors";

export const MAX_WAITING_WRITES = 1000;
const MAX_WAITING_BYTES = 1 << 20;

/** Bounds the bytes that wait for a device. */
export class WriteBudget {
  private waitingBytes = 0;

  constructor(private readonly label: string) {}

  async spend(bytes: Buffer, write: () => Promise<void>): Promise<void> {
    if (this.waitingBytes + bytes.length > MAX_WAITING_BYTES) {
      const message = `More than 1 MiB would be waiting for ${this.label}. Send less at a time, or raise the baud rate.`;
      throw new GnssError("QUEUE_FULL", message);
    }
    this.waitingBytes += bytes.length;
    try {
      await write();
    } finally {
      this.waitingBytes -= bytes.length;
    }
  }
}

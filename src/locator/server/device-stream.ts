import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import { GnssError } from "../../common/errors";
import type { ReadBudget } from "./read-budget";

/** Twice the largest request, so that one which is a little too large still gets its refusal. */
export const MAX_PACKET_BYTES = 16_384;

/** Stands between a socket and the broker, which would itself read without end and take packets of 256 MB. */
export class DeviceStream extends Duplex {
  private holds = 0;
  private wantsData = true;
  /** Of the MQTT packet being read: its header's bytes so far, the length they give, and the bytes to come. */
  private headerBytes = 0;
  private length = 0;
  private bodyLeft = 0;

  constructor(
    private readonly socket: Socket,
    budget: ReadBudget,
  ) {
    super();
    socket.on("data", (bytes: Buffer) => {
      const release = this.hold();
      budget.spend(bytes.length, () => {
        if (!this.destroyed) this.receive(bytes);
        release();
      });
    });
    // These wait behind the last bytes, which may be a request.
    socket.on("end", () => budget.spend(0, () => this.push(null)));
    socket.on("close", () => budget.spend(0, () => setImmediate(() => this.destroy())));
    socket.on("error", () => undefined);
  }

  /** Reads no more from the device until the returned function is called. */
  hold(): () => void {
    this.holds++;
    this.updateFlow();
    return () => {
      this.holds--;
      this.updateFlow();
    };
  }

  override _read(): void {
    this.wantsData = true;
    this.updateFlow();
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    this.socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk)), () => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.socket.destroy();
    done(error);
  }

  private receive(bytes: Buffer): void {
    if (!this.packetsFit(bytes)) {
      const message = `it sent a packet of over ${MAX_PACKET_BYTES} bytes. Send fewer epochs.`;
      return void this.destroy(new GnssError("TOO_LARGE", message));
    }
    this.wantsData = this.push(bytes);
    this.updateFlow();
  }

  private updateFlow(): void {
    if (this.wantsData && this.holds === 0) this.socket.resume();
    else this.socket.pause();
  }

  /** A packet is a byte for its type, its length in groups of seven bits, and its body. */
  private packetsFit(bytes: Buffer): boolean {
    let at = this.bodyLeft;
    while (at < bytes.length) {
      const [byte, place] = [bytes[at++], this.headerBytes++];
      if (place === 0) continue;
      this.length += (byte & 0x7f) * 128 ** (place - 1);
      if (this.length > MAX_PACKET_BYTES || place > 4) return false;
      if (byte & 0x80) continue;
      at += this.length;
      [this.headerBytes, this.length] = [0, 0];
    }
    this.bodyLeft = at - bytes.length;
    return true;
  }
}

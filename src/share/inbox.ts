import type { Readable } from "node:stream";
import { asGnssError, GnssError } from "../common/errors";
import type { Frame } from "../protocol/frame";
import { LiveFramer } from "../protocol/framing/live-framer";
import type { Receiver } from "../receiver/receiver";
import { frameBytes } from "./frame-bytes";
import { WriteLock, type Writer } from "./write-lock";

/** Beyond this the client's socket is not read, which holds the client to the receiver's pace. */
const MAX_WAITING_BYTES = 65536;
/** Covers the moment after a deploy. */
const LINK_WAIT_MS = 3000;

export interface InboxOptions {
  receiver: Receiver;
  writer: Writer;
  socket: Readable;
  /** Gives up what still waits. */
  signal: AbortSignal;
  discarded(bytes: number, why: GnssError): void;
}

/** Takes one client's bytes to the receiver, in whole frames and under the write lock. */
export class Inbox {
  framesWritten = 0;

  private readonly framer = new LiveFramer<void>((frames) => this.take(frames));
  private readonly lock: WriteLock;
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private noiseReported = 0;
  private writing?: Promise<void>;

  constructor(private readonly options: InboxOptions) {
    this.lock = WriteLock.of(options.receiver);
  }

  push(bytes: Buffer): void {
    this.take(this.framer.push(bytes));
  }

  /** Resolves when the last frames of a client that has left are written or discarded. */
  async end(): Promise<void> {
    this.take(this.framer.end());
    await this.writing;
    this.lock.release(this.options.writer);
  }

  private take(frames: Frame[]): void {
    this.reportNoise();
    for (const bytes of frames.map(frameBytes)) {
      this.waiting.push(bytes);
      this.waitingBytes += bytes.length;
    }
    if (this.waitingBytes > MAX_WAITING_BYTES) this.options.socket.pause();
    if (this.waiting.length > 0) this.writing ??= this.writeAll();
  }

  private reportNoise(): void {
    const noise = this.framer.skippedBytes - this.noiseReported;
    if (noise <= 0) return;
    this.noiseReported += noise;
    const message = "Only whole UBX, NMEA and RTCM 3 frames with a right checksum are passed on.";
    this.options.discarded(noise, new GnssError("NOT_A_FRAME", message));
  }

  private async writeAll(): Promise<void> {
    const { receiver, writer, socket, signal } = this.options;
    while (this.waiting.length > 0) {
      try {
        await this.lock.hold(writer, signal, async () => {
          await receiver.whenReady(LINK_WAIT_MS, signal);
          // One frame a write, so that the flow's own commands get their turn in between.
          await receiver.write(this.waiting[0]);
        });
        this.waitingBytes -= this.waiting.shift()!.length;
        this.framesWritten++;
      } catch (error) {
        // The frames behind this one have waited as long, and may depend on it.
        this.options.discarded(this.waitingBytes, asGnssError(error));
        this.waiting = [];
        this.waitingBytes = 0;
      }
      if (this.waitingBytes <= MAX_WAITING_BYTES) socket.resume();
    }
    this.writing = undefined;
  }
}

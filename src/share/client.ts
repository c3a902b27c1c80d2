import type { Socket } from "node:net";
import { GnssError } from "../common/errors";
import type { Receiver } from "../receiver/receiver";
import { Inbox } from "./inbox";
import { Outbox } from "./outbox";
import type { ShareSettings } from "./settings";
import { UbxtoolLines } from "./ubxtool-lines";

/** Any web page can make a browser post bytes to a local port, and those bytes could be commands. */
const HTTP_REQUEST = /^(GET|HEAD|POST|OPTIONS) \//;

const READ_ONLY = new GnssError(
  "SHARE_READ_ONLY",
  'This share is read-only. To let clients write to the receiver, untick "Read-only" in the node.',
);

export interface ClientTotals {
  bytesSent: number;
  framesWritten: number;
  bytesDiscarded: number;
}

export interface ClientOwner {
  readonly receiver: Receiver;
  readonly settings: ShareSettings;
  readonly signal: AbortSignal;
  warn(kind: string, text: string): void;
  /** Called once. There is a reason if we ended the connection. */
  left(client: Client, reason?: DropReason): void;
}

export type DropReason = "too-slow" | "http";

/** One connection to a share. */
export class Client {
  private readonly outbox: Outbox;
  private readonly inbox?: Inbox;
  private bytesDiscarded = 0;
  private hasSpoken = false;
  private ubxtool?: UbxtoolLines;
  private dropReason?: DropReason;

  constructor(
    readonly label: string,
    private readonly socket: Socket,
    private readonly owner: ClientOwner,
  ) {
    const { receiver, settings, signal } = owner;
    this.outbox = new Outbox(socket, (why) =>
      this.drop("too-slow", `${why}. Pass fewer protocols, or replay more slowly.`),
    );
    if (!settings.readOnly) {
      const writer = { label, holdMs: settings.writeLockTimeout * 1000 };
      const discarded = (bytes: number, why: GnssError): void => this.discard(bytes, why);
      this.inbox = new Inbox({ receiver, writer, socket, signal, discarded });
    }
    socket.on("data", (bytes) => this.hear(bytes));
    socket.on("end", () => socket.destroy());
    socket.on("close", () => void this.leave());
  }

  get totals(): ClientTotals {
    const { outbox, inbox, bytesDiscarded } = this;
    return { bytesSent: outbox.bytesSent, framesWritten: inbox?.framesWritten ?? 0, bytesDiscarded };
  }

  send(bytes: Buffer): void {
    this.outbox.send(bytes);
  }

  close(): void {
    this.socket.destroy();
  }

  private hear(received: Buffer): void {
    if (!this.hasSpoken) this.recognise(received);
    this.hasSpoken = true;
    const bytes = this.ubxtool?.push(received) ?? received;
    if (this.dropReason) this.bytesDiscarded += bytes.length;
    else if (this.inbox) this.inbox.push(bytes);
    else if (bytes.length > 0) this.discard(bytes.length, READ_ONLY);
  }

  private recognise(firstBytes: Buffer): void {
    if (UbxtoolLines.startsWithGreeting(firstBytes)) this.ubxtool = new UbxtoolLines();
    else if (HTTP_REQUEST.test(firstBytes.toString("latin1", 0, 9)))
      this.drop("http", "it sent an HTTP request. Connect with plain TCP, not a browser or Ntrip.");
  }

  private discard(bytes: number, { code, message }: GnssError): void {
    this.bytesDiscarded += bytes;
    this.owner.warn(code, `Discarded ${this.bytesDiscarded} bytes from ${this.label} so far. ${message}`);
  }

  private drop(reason: DropReason, why: string): void {
    this.dropReason = reason;
    this.owner.warn(reason, `Dropped ${this.label}: ${why}`);
    this.close();
  }

  private async leave(): Promise<void> {
    this.outbox.close();
    await this.inbox?.end();
    this.owner.left(this, this.dropReason);
  }
}

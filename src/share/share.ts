import type { Socket } from "node:net";
import { stoppedBefore, type GnssError } from "../common/errors";
import type { Frame } from "../protocol/frame";
import type { Receiver } from "../receiver/receiver";
import { addressLabel } from "./address";
import { Client, type ClientOwner, type ClientTotals, type DropReason } from "./client";
import { frameBytes } from "./frame-bytes";
import { keepListening } from "./listener";
import type { ShareSettings } from "./settings";

export interface ClientEvent extends Partial<ClientTotals> {
  event: "connect" | "disconnect" | "drop";
  client: string;
  /** How many are connected now. */
  clients: number;
  reason?: DropReason | "too-many";
}

export interface ShareOutput {
  /** The address, the link or the number of clients has changed. */
  changed(): void;
  event(event: ClientEvent): void;
  /** The address cannot be listened on. It will be tried again. */
  failed(error: GnssError): void;
  /** May come often; warnings of one kind say much the same. */
  warn(kind: string, text: string): void;
}

/** Serves a receiver's frames to other programs, and passes theirs to it. */
export class Share {
  listener: "starting" | "listening" | GnssError = "starting";

  private readonly clients = new Set<Client>();
  private readonly stopping = new AbortController();
  private readonly owner: ClientOwner;
  private batch: Buffer[] = [];
  private connections = 0;
  private listening?: Promise<void>;
  private detach?: () => Promise<void>;

  constructor(
    private readonly receiver: Receiver,
    private readonly settings: ShareSettings,
    private readonly output: ShareOutput,
  ) {
    const { signal } = this.stopping;
    this.owner = {
      receiver,
      settings,
      signal,
      warn: (kind, text) => void (signal.aborted || output.warn(kind, text)),
      left: (client, reason) => this.remove(client, reason),
    };
  }

  get clientCount(): number {
    return this.clients.size;
  }

  start(): void {
    const { settings, output } = this;
    this.detach = this.receiver.attach({
      frame: (frame) => this.pass(frame),
      state: () => output.changed(),
      sendsCommands: !settings.readOnly,
    });
    this.listening = keepListening(
      settings.listen,
      settings,
      {
        listening: () => this.setListener("listening"),
        failed: (error) => this.setListener(error),
        connected: (socket) => this.admit(socket),
      },
      this.stopping.signal,
    );
  }

  async close(): Promise<void> {
    this.stopping.abort(stoppedBefore("the frames were written"));
    for (const client of this.clients) client.close();
    this.clients.clear();
    await Promise.all([this.listening, this.detach?.()]);
  }

  private setListener(state: "listening" | GnssError): void {
    const before = this.listener;
    this.listener = state;
    this.output.changed();
    if (state === "listening" || (typeof before !== "string" && before.code === state.code)) return;
    this.output.failed(state);
  }

  private pass(frame: Frame): void {
    if (this.clients.size === 0 || !this.settings.protocols.includes(frame.protocol)) return;
    // The frames of one read go out in one write.
    if (this.batch.push(frameBytes(frame)) === 1) queueMicrotask(() => this.flush());
  }

  private flush(): void {
    const bytes = Buffer.concat(this.batch);
    this.batch = [];
    for (const client of this.clients) client.send(bytes);
  }

  private admit(socket: Socket): void {
    // Each error is followed by "close".
    socket.on("error", () => undefined);
    if (this.stopping.signal.aborted) return void socket.destroy();
    const { maxClients } = this.settings;
    const label = this.labelOf(socket);
    if (this.clients.size < maxClients) {
      this.clients.add(new Client(label, socket, this.owner));
      return this.announce({ event: "connect", client: label });
    }
    socket.destroy();
    this.output.warn(
      "too-many",
      `Turned ${label} away: the limit of ${maxClients} is reached. Raise "Client limit".`,
    );
    this.announce({ event: "drop", client: label, reason: "too-many" });
  }

  private labelOf({ remoteAddress, remotePort }: Socket): string {
    if (!remoteAddress || !remotePort) return `${addressLabel(this.settings.listen)}#${++this.connections}`;
    return addressLabel({ host: remoteAddress.replace(/^::ffff:(?=\d+\.)/, ""), port: remotePort });
  }

  private remove(client: Client, reason?: DropReason): void {
    if (!this.clients.delete(client)) return;
    const ending = reason ? ({ event: "drop", reason } as const) : ({ event: "disconnect" } as const);
    this.announce({ ...ending, client: client.label, ...client.totals });
  }

  private announce(event: Omit<ClientEvent, "clients">): void {
    this.output.changed();
    this.output.event({ ...event, clients: this.clients.size });
  }
}

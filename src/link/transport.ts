import type { GnssError } from "../common/errors";

/** Where a link delivers. Neither function is called once `Link.close` has been. */
export interface LinkSink {
  /** A recording reads no further until the returned promise settles; live links cannot wait. */
  data(bytes: Buffer, receivedAt: number): void | Promise<void>;
  /** Called at most once. Without an error, a recording has reached its end. */
  closed(error?: GnssError): void;
}

export interface Link {
  write(bytes: Buffer): Promise<void>;
  /** Frees everything. It never rejects, and may be called again. */
  close(): Promise<void>;
  /** Only on links that have a baud rate. */
  setBaud?(baud: number): Promise<void>;
}

/** One way to reach a device. It knows nothing of frames, and reconnecting means opening it again. */
export interface Transport {
  readonly kind: "live" | "recording" | "simulator";
  /** The path or address, for people. */
  readonly label: string;
  /** Only on an I2C bus, where the port of the device is therefore known. */
  readonly i2cAddress?: number;
  /** Each opening costs memory for good, so mere silence is seldom answered with one. */
  readonly leaksWhenOpened?: boolean;
  /** Rejects with a GnssError. Nothing reaches `sink` before the caller has the link. */
  open(sink: LinkSink, options: OpenOptions): Promise<Link>;
}

export interface OpenOptions {
  signal: AbortSignal;
  baud?: number;
}

/** A sink that keeps the promises of `LinkSink`, with the switch that a link's `close` turns off. */
export function guardSink(sink: LinkSink): LinkSink & { isOpen(): boolean; mute(): void } {
  let isOpen = true;
  return {
    isOpen: () => isOpen,
    mute: () => void (isOpen = false),
    data: (bytes, receivedAt) => (isOpen ? sink.data(bytes, receivedAt) : undefined),
    closed(error) {
      if (!isOpen) return;
      isOpen = false;
      sink.closed(error);
    },
  };
}

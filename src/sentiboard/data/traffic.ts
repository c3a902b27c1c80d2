import { known, roundTo } from "../../common/values";
import { topicOf } from "../ports";
import type { FaultCounter } from "./parser";

const WINDOW_S = 2;
/** A port has stopped once it has missed this many of its messages, and a whole window. */
const MISSED_MESSAGES = 3;

export interface PortReport {
  id: number;
  frames: number;
  /** Of the sensor's own data. */
  bytes: number;
  /** Frames with a sound header that were cut off or failed their checksum. */
  errors: number;
  /** Frames a second on the board's clock; absent until it has been measured. */
  rate?: number;
}

export interface TrafficReport {
  ports: Record<string, PortReport>;
  /** Bytes that were neither part of a good frame nor padding. */
  skippedBytes: number;
}

interface Port extends PortReport {
  lastAt: number;
  window?: { from: number; frames: number };
}

/** Counts what each port of a board sends. */
export class Traffic implements FaultCounter {
  private readonly ports = new Map<number, Port>();
  private skippedBytes = 0;
  private now = 0;

  /** `at` is in seconds on the board's clock. */
  frame(id: number, bytes: number, at: number): void {
    const port = this.port(id);
    port.frames++;
    port.bytes += bytes;
    this.now = port.lastAt = at;
    const { window } = port;
    const span = window ? at - window.from : -Infinity;
    if (window && span >= WINDOW_S) port.rate = (port.frames - window.frames) / span;
    if (Math.abs(span) >= WINDOW_S) port.window = { from: at, frames: port.frames };
  }

  corrupt(id: number): void {
    this.port(id).errors++;
  }

  noise(bytes: number): void {
    this.skippedBytes += bytes;
  }

  /** `quietFor` is the time in seconds since the last frame, which the board's clock cannot tell. */
  report(quietFor = 0): TrafficReport {
    const entries = [...this.ports.values()].map(({ id, frames, bytes, errors, rate, lastAt }) => {
      const patience = Math.max(WINDOW_S, MISSED_MESSAGES / (rate ?? 1));
      const hasStopped = Math.abs(this.now - lastAt) + quietFor > patience;
      const shown = rate === undefined ? undefined : hasStopped ? 0 : roundTo(rate, 2);
      return [topicOf(id), known({ id, frames, bytes, errors, rate: shown })] as const;
    });
    return { ports: Object.fromEntries(entries), skippedBytes: this.skippedBytes };
  }

  private port(id: number): Port {
    let port = this.ports.get(id);
    if (!port) this.ports.set(id, (port = { id, frames: 0, bytes: 0, errors: 0, lastAt: 0 }));
    return port;
  }
}

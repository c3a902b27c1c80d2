import type { GnssError } from "../common/errors";

export interface LinkEvents {
  received(packet: Buffer): void;
  failed(error: GnssError): void;
}

export interface Link {
  /** Never throws: a failure is an event. */
  send(packet: Buffer): void;
  close(): void;
}

/** One way to reach chronyd. */
export interface Route {
  name: string;
  /** What to check if nothing comes back. */
  whenSilent: string;
  open(events: LinkEvents): Link | Promise<Link>;
}

/** The codes of failures that another address, or a later try, may not meet. */
export const UNREACHABLE: ReadonlySet<unknown> = new Set([
  "TIMEOUT",
  "NOT_RUNNING",
  "NO_SOCKET",
  "UNREACHABLE",
  "HOST_UNKNOWN",
]);

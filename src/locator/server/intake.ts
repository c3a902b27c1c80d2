import type { GnssError } from "../../common/errors";

export interface IncomingRequest {
  device: string;
  payload: Buffer;
  /** In ms of UTC. It is the time of a measurement that states none. */
  receivedAt: number;
  /** In seconds, if the request may have waited in a broker and `receivedAt` is only a guess. */
  timeUncertainty?: number;
  /** Publishes JSON text to the device. */
  answer(text: string): void | Promise<void>;
}

export interface RequestHandler {
  /** How many requests it takes at a time. An intake holds back the rest. */
  readonly capacity: number;
  /**
   * Resolves once the position or the refusal has left the node and `answer` has finished. Rejects if
   * `answer` fails or the node stops first (`CLOSED`); the request must then come again.
   */
  handle(request: IncomingRequest): Promise<void>;
  /** As `handle`, for a request that is not to be solved. */
  refuse(request: IncomingRequest, error: GnssError): Promise<void>;
}

export type IntakeState =
  | { phase: "starting" }
  | { phase: "ready"; devices?: number; isSlowed?: boolean; refusesAll?: boolean }
  | { phase: "failed"; error: GnssError };

export interface IntakeEvents {
  /** `state` has changed. */
  changed(): void;
  /** Said once a minute at most for each kind. */
  warn(kind: string, text: string): void;
}

/** Where requests come from: the embedded broker or an external one. */
export interface Intake {
  readonly state: IntakeState;
  start(): void;
  /** `isRemoved` is true if the node was deleted or disabled, and so will not start again soon. */
  close(isRemoved?: boolean): Promise<void>;
}

export interface IntakeOptions {
  host: string;
  port: number;
  /** Options for `node:tls`; absent for plain TCP. */
  tls?: object;
  /** Where this node keeps what must survive a restart. */
  directory?: string;
}

export const FIXED_REQUEST_TOPIC = "CloudLocate/GNSS/request";
export const requestTopic = (device: string): string => `CloudLocate/${device}/GNSS/request`;
export const responseTopic = (device: string): string => `CloudLocate/${device}/GNSS/response`;

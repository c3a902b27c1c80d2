import type { Node, NodeStatus } from "node-red";
import type { GnssError } from "../../src/common/errors";
import { Alarm } from "../../src/common/timing";
import type { LinkState } from "../../src/link/link-state";

export type Status = Required<Pick<NodeStatus, "fill" | "shape" | "text">>;

export const good = (text: string): Status => ({ fill: "green", shape: "dot", text });
export const busy = (text: string): Status => ({ fill: "blue", shape: "dot", text });
export const waiting = (text: string): Status => ({ fill: "yellow", shape: "ring", text });
export const doubtful = (text: string): Status => ({ fill: "yellow", shape: "dot", text });
export const bad = (text: string): Status => ({ fill: "red", shape: "ring", text });
export const idle = (text: string): Status => ({ fill: "grey", shape: "ring", text });

/** Node-RED asks for under 20 characters. */
export const LONGEST_STATUS = 19;

/** Of texts that say less and less, the first that is short enough. */
export function fitting(...texts: string[]): string {
  return texts.find((text) => text.length <= LONGEST_STATUS) ?? texts[texts.length - 1];
}

/** For codes that do not read well as they are. */
const SHORT_TEXTS: Record<string, string | undefined> = {
  PORT_FORBIDDEN: "no permission",
  PORT_BUSY: "port in use",
  SILENT: "no data",
  WRONG_BAUD: "wrong baud rate",
  NOT_GNSS: "not GNSS data",
  LINK_LOST: "disconnected",
  TLS_UNTRUSTED: "TLS not trusted",
  SUBSCRIPTION_REFUSED: "topic refused",
  MEASUREMENTS_DISAGREE: "signals disagree",
  TIMEOUT: "no answer",
};

export function errorStatus({ code }: GnssError): Status {
  return bad(SHORT_TEXTS[code] ?? code.toLowerCase().replaceAll("_", " "));
}

/** `label` stands in place of "connected" and the baud rate. */
export function linkStatus(state: LinkState, label?: string): Status {
  switch (state.phase) {
    case "idle":
      return idle("not connected");
    case "connecting":
      return waiting("connecting");
    case "listening":
      return waiting(state.findingBaud ? "finding baud rate" : "waiting for data");
    case "connected": {
      const text = label ?? (state.baud ? `${state.baud} baud` : "connected");
      const faults = `${state.corruptFrames} bad`;
      const shorter = label ? [label] : [`${faults} frames`, faults];
      return good(state.corruptFrames > 0 ? fitting(`${text}, ${faults}`, ...shorter) : text);
    }
    case "ended":
      return { fill: "grey", shape: "dot", text: "end of file" };
    case "failed":
      return errorStatus(state.error);
  }
}

const WINDOW_MS = 1000;
const UPDATES_PER_WINDOW = 8;

/** Sends changes only, and a few a second at most: each one reaches every editor and Status node. */
export class StatusLine {
  private shown?: Status;
  private wanted?: Status;
  private fault?: Status;
  private updates = 0;
  private isClosed = false;
  private readonly window = new Alarm(() => {
    this.updates = 0;
    this.update();
  });

  constructor(private readonly node: Node) {}

  show(status: Status): void {
    this.wanted = status;
    this.update();
  }

  /** Shows `fault` in place of any status but a red one, until it is called with undefined. */
  override(fault: Status | undefined): void {
    this.fault = fault;
    this.update();
  }

  /** Returns a function that sends the present status again, unless another has been sent by then. */
  repeater(): () => void {
    const { shown } = this;
    return () => {
      if (this.shown !== shown || !this.wanted) return;
      this.shown = undefined;
      this.update();
    };
  }

  close(): void {
    this.isClosed = true;
    this.window.clear();
  }

  private update(): void {
    const { shown, wanted, fault } = this;
    const status = wanted?.fill === "red" ? wanted : (fault ?? wanted);
    const isSame =
      shown?.text === status?.text && shown?.fill === status?.fill && shown?.shape === status?.shape;
    if (isSame || this.isClosed || this.updates >= UPDATES_PER_WINDOW) return;
    if (this.updates++ === 0) this.window.set(WINDOW_MS);
    this.shown = status;
    this.node.status({ ...status });
  }
}

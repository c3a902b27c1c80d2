import { GnssError } from "../common/errors";
import { Turns } from "../common/turns";
import type { Frame } from "../protocol/frame";

const CFG_CLASS = 0x06;
const DEFAULT_TIMEOUT_MS = 1500;
const MAX_WAITING = 2000;

export interface Command {
  frame: Buffer;
  /** A setting is acknowledged; a poll is answered. */
  expect: "ack" | "answer";
  /** Only for what is safe to repeat. */
  retries?: number;
  timeoutMs?: number;
}

export type Outcome =
  | { result: "answered"; answer: Frame }
  | { result: "acknowledged" | "refused" | "timeout" | "link-down"; answer?: undefined };

export interface CommandLink {
  write(bytes: Buffer): Promise<void>;
  isReady(): boolean;
}

/** Sends UBX commands one at a time, and finds each one's outcome among the periodic traffic. */
export class CommandQueue {
  private readonly turns = new Turns(MAX_WAITING, "commands");
  private current?: { command: Command; answer?: Frame; finish(outcome: Outcome): void };
  private linkNumber = 0;

  constructor(private readonly link: CommandLink) {}

  send(command: Command): Promise<Outcome> {
    const { linkNumber } = this;
    return this.turns.take(async () => {
      for (let attempt = 0; ; attempt++) {
        if (linkNumber !== this.linkNumber || !this.link.isReady()) return { result: "link-down" };
        const outcome = await this.attempt(command);
        if (outcome.result !== "timeout" || attempt >= (command.retries ?? 0)) return outcome;
      }
    });
  }

  hear(frame: Frame): void {
    const { current } = this;
    if (!current || frame.protocol !== "ubx") return;
    const { frame: sent, expect } = current.command;
    const number = sent.readUInt16BE(2);
    if (frame.name.startsWith("ACK-") && frame.raw.readUInt16BE(6) === number) {
      if (frame.name === "ACK-NAK") current.finish({ result: "refused" });
      else if (expect === "ack") current.finish({ result: "acknowledged" });
      else if (current.answer) current.finish({ result: "answered", answer: current.answer });
    } else if (expect === "answer" && frame.raw.readUInt16BE(2) === number) {
      // The ACK that follows a CFG answer must not be left for the next command.
      if (sent[2] === CFG_CLASS) current.answer = frame;
      else current.finish({ result: "answered", answer: frame });
    }
  }

  linkLost(): void {
    this.linkNumber++;
    this.current?.finish({ result: "link-down" });
  }

  private attempt(command: Command): Promise<Outcome> {
    return new Promise((resolve) => {
      const finish = (outcome: Outcome): void => {
        if (this.current?.finish !== finish) return;
        clearTimeout(timer);
        this.current = undefined;
        resolve(outcome);
      };
      const timer = setTimeout(() => {
        const answer = this.current?.answer;
        finish(answer ? { result: "answered", answer } : { result: "timeout" });
      }, command.timeoutMs ?? DEFAULT_TIMEOUT_MS);
      this.current = { command, finish };
      this.link.write(command.frame).catch(() => finish({ result: "link-down" }));
    });
  }
}

/** The error for a command that got no verdict from the receiver. */
export function noVerdict(result: "timeout" | "link-down", what: string): GnssError {
  return result === "timeout"
    ? new GnssError(
        "TIMEOUT",
        `The receiver did not answer ${what}. Check that its RX is wired and takes UBX, and that its output is not overloaded.`,
      )
    : new GnssError(
        "LINK_DOWN",
        `The link went down during ${what}. Send it again once the receiver is back.`,
      );
}
